"""Finding and keeping the visit files of folders, under the same promises as a review."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.store.lineage import file_digest, read_version
from pcgviewer.store.visit_file import VISIT_SUFFIX, encode_visit, fingerprint, read_visit
from pcgviewer.store.work_store import KEPT_ENDING, WorkStore, data_folder, fallback_folder
from pcgviewer.visits.names import parse_name
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey

_KIND = "visits"
_UID = re.compile(r"(?<![0-9a-z])[0-9a-f]{12}(?![0-9a-z_])")
_SAFE_PREFIX = re.compile(r"\w[\w .-]{0,49}")


class _Copies(WorkStore[Visit]):
    """The files of one visit."""

    def __init__(self, folder: Path, name: str, found: Sequence[Path] = ()) -> None:
        away = fallback_folder(folder, _KIND) / name
        super().__init__(folder / name, away, lambda path: read_visit(path, folder), encode_visit)
        self._found = list(found)
        self.digest_beside = ""

    def candidates(self) -> list[Path]:
        return self._found

    def note_beside(self) -> None:
        self.digest_beside = file_digest(self.beside)


class VisitStore:
    def __init__(self) -> None:
        self._copies: dict[VisitKey, _Copies] = {}

    def load(self, folder: Path, warn: Warn = no_warning) -> list[Visit]:
        found: dict[str, list[Path]] = {}
        for path in (*_visit_files(folder), *self._kept_for(folder)):
            # A syncing program's "conflicted copy" has the same uid in a longer name.
            found.setdefault((_UID.findall(path.name) or [path.name])[-1], []).append(path)
        visits: dict[VisitKey, Visit] = {}
        for paths in found.values():
            paths.sort(key=lambda path: (path.parent != folder, len(path.name)))
            name = KEPT_ENDING.sub("", paths[0].name)
            copies = _Copies(folder, name, paths)
            try:
                copies.note_beside()
                visit = copies.load()
            except PcgError as error:
                warn(f"{error} It is left as it is, and is not used.")
                copies = _Copies(folder, name, [path for path in paths if _is_readable(path)])
                copies.note_beside()
                visit = copies.load()
            if visit and visit.key in visits:
                warn(f"{name} is a copy of {self._copies[visit.key].beside.name}, and is not used.")
            elif visit:
                visits[visit.key], self._copies[visit.key] = visit, copies
        return list(visits.values())

    def save(self, visit: Visit) -> str:
        """Returns what the person must be told, if the visit could not go in its folder."""
        if visit.key not in self._copies:
            self._copies[visit.key] = _Copies(visit.key.folder, _file_name(visit))
        copies = self._copies[visit.key]
        refusal = copies.save(visit)
        copies.note_beside()
        return f"{refusal} The patient's record is kept in {copies.fallback.parent} instead." if refusal else ""

    def changed_elsewhere(self, visit: Visit) -> bool:
        """Whether its folder has a record of the visit that we have not seen, as when a colleague has it open too."""
        copies = self._copies.get(visit.key)
        path, seen = (copies.beside, copies.digest_beside) if copies else (visit.key.folder / _file_name(visit), "")
        return file_digest(path) not in ("", seen) and _is_readable(path)

    def rivals(self) -> dict[VisitKey, list[Path]]:
        """The visits that were changed in two places, each with its copies. The first is the one that was loaded."""
        return {key: [each.path, *each.rivals] for key, each in self._copies.items() if each.path and each.rivals}

    def choose(self, key: VisitKey, path: Path) -> list[Path]:
        """Settle such a visit in favour of one copy. Returns the names under which the others are kept."""
        kept = self._copies[key].choose(path)
        self._copies[key].note_beside()
        return kept

    def _kept_for(self, folder: Path) -> list[Path]:
        """What went to the data folder: for this folder, or for its recordings when they lay in another."""
        own = fallback_folder(folder, _KIND) if self._kept_away else None
        beside = _visit_files(folder) if self._kept_away else []
        found = []
        for path, visit in self._kept_away:
            # Its recordings may have new names too, and then only the record that it was made from tells.
            related = (_related(path, other) for other in beside if visit.key.uid and visit.key.uid in other.name)
            if path.parent == own or any(_is_in(folder, take) for take in visit.takes[:2]) or any(related):
                found.append(path)
        return found

    @cached_property
    def _kept_away(self) -> list[tuple[Path, Visit]]:
        found = []
        for folder in sorted(data_folder(_KIND).glob("*")):
            for path in _visit_files(folder):
                try:
                    found.append((path, read_visit(path, Path())))
                except PcgError:  # its own folder is told of the damage
                    found.append((path, Visit(VisitKey(folder, ""), Patient(""))))
        return found


def _is_readable(path: Path) -> bool:
    with suppress(PcgError):
        return bool(read_visit(path, path.parent))
    return False


def _related(one: Path, other: Path) -> bool:
    return bool(set(read_version(one).lineage) & set(read_version(other).lineage) - {""})


def _is_in(folder: Path, take: Take) -> bool:
    return bool(take.fingerprint) and take.fingerprint == fingerprint(folder / take.path)


def _file_name(visit: Visit) -> str:
    """It starts as the recordings' names do, so that it sorts and is copied with them. It tells nothing they do not."""
    named = parse_name(visit.takes[0].path.stem).patient if visit.takes else ""
    return f"{named}_{visit.key.uid}{VISIT_SUFFIX}" if _SAFE_PREFIX.fullmatch(named) else visit.key.uid + VISIT_SUFFIX


def _visit_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        names = [name for name in os.listdir(folder) if ".visit" in name and not name.startswith(".")]  # noqa: PTH208 (names only)
        return [folder / name for name in sorted(names) if KEPT_ENDING.sub("", name).endswith(".json")]
    return []
