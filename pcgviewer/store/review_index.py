"""Finding the reviews of a folder's recordings: by name, and by checksum where a name has changed."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Review
from pcgviewer.store.lineage import Version, latest, read_version
from pcgviewer.store.review_file import audio_sha256, read_review
from pcgviewer.store.review_headers import Header, places_of, read_header
from pcgviewer.store.review_names import audio_name_and_key, is_review_name, reviewer_key
from pcgviewer.store.work_store import data_folder, fallback_folder, short_stem

# A name of this many characters may have been too long for a review's.
_LONG_NAME = 50


class DivergedReviews(PcgError):
    """One person has two reviews of a recording, and neither was made from the other."""


class ReviewIndex:
    """One listing of a folder and of the data folder. Where every review has its audio's name, no file is opened.

    A *stray* is a review that has no audio of its name beside it. It belongs to any recording with its checksum.
    With ``thorough``, so does one whose name has passed to other audio, which takes a look into every review to find.
    Methods work out the checksum if they need it. Given one, they also find a review that was left in another folder.
    """

    def __init__(self, folder: Path, thorough: bool = False) -> None:
        self._folder, self._fallback, self._thorough = folder, fallback_folder(folder), thorough
        names = _names_in(folder)
        self._audio_names = {name: name for name in names}
        self._audio_names |= {short_stem(name): name for name in names if len(name) >= _LONG_NAME}
        self._named: dict[str, list[tuple[str, Path, str]]] = defaultdict(list)
        self._strays: list[Path] = []
        self._checksums: dict[str, str] = {}
        for place, listed in ((folder, names), (self._fallback, _names_in(self._fallback))):
            for name in filter(is_review_name, listed):
                audio_name, key = audio_name_and_key(name)
                if audio_name in self._audio_names:
                    self._named[self._audio_names[audio_name]].append((key, place, name))
                else:
                    self._strays.append(place / name)

    def files(self, audio: Path, sha256: str = "") -> dict[str, Path]:
        """Each reviewer's latest review, by ``reviewer_key``. Of diverged ones it is the one that was edited last."""
        return {key: _latest_paths(paths)[0] for key, paths in self.candidates(audio, sha256).items()}

    def file(self, audio: Path, key: str, sha256: str = "") -> Path | None:
        """One reviewer's latest review. Raises ``DivergedReviews``."""
        paths = _latest_paths(self.candidates(audio, sha256).get(key, []))
        if len(paths) > 1:
            raise DivergedReviews(
                f"{audio.name} has reviews by one person that have diverged: {' and '.join(map(str, paths))}. "
                "Open it in the window to choose between them."
            )
        return paths[0] if paths else None

    def candidates(self, audio: Path, sha256: str = "") -> dict[str, list[Path]]:
        """Every copy of each reviewer's review, outdated or not. One of other audio comes only if none is of this."""
        if sha256:
            self._checksums[audio.name] = sha256
        found: dict[str, list[Path]] = defaultdict(list)
        for key, place, name in self._named.get(audio.name, ()):
            found[key].append(place / name)
        known = self._checksums.get(audio.name)
        misnamed = bool(known) and any(_is_of_other_audio(p, known or "") for paths in found.values() for p in paths)
        for path in self._found_by_checksum(audio, self._thorough or misnamed):
            with suppress(PcgError):  # a stray that cannot be read must not stand in the way
                found[_key_of(path, read_review(path))].append(path)
        for key, paths in found.items():
            if len(paths) > 1:
                found[key] = [path for path in paths if not _is_of_other_audio(path, self._checksum(audio))] or paths
        return dict(found)

    def same_sound(self, sha256: str, samples_sha256: str) -> list[Path]:
        """Every review of these bytes or these samples that is known anywhere, whatever recording it belongs to."""
        places = [*places_of(sha256), *places_of(samples_sha256)]
        paths = dict.fromkeys([*self._named_paths(), *self._strays, *self._elsewhere, *places])
        headers = ((path, read_header(path)) for path in paths)
        return [path for path, h in headers if h and (h.audio_sha256 == sha256 or h.samples_sha256 == samples_sha256)]

    def _found_by_checksum(self, audio: Path, thorough: bool) -> list[Path]:
        if not (thorough or audio.name in self._checksums or self._may_have_a_stray(audio)):
            return []
        checksum = self._checksum(audio)
        paths = [*self._strays_by_checksum.get(checksum, ()), *(self._all_named.get(checksum, ()) if thorough else ())]
        paths = [path for path in paths if self._is_free_for(audio, path, checksum)]
        paths += [path for path in places_of(checksum) if self._was_left_behind(path, checksum)]
        # Two patients' WFDB headers can be the same to the byte.
        return [path for path in paths if audio.suffix.lower() != ".hea" or self._is_here(path)]

    def _may_have_a_stray(self, audio: Path) -> bool:
        """Whether it is worth reading all of the audio to find out."""
        sizes, names, unknown_here = self._stray_clues
        if unknown_here or audio.name in names:
            return True
        with suppress(OSError):
            return bool(sizes) and audio.stat().st_size in sizes
        return False

    def _is_free_for(self, audio: Path, path: Path, checksum: str) -> bool:
        """Of two copies of a sound in one folder, each keeps the review that bears its name."""
        name = self._audio_names.get(audio_name_and_key(path.name)[0])
        if name == audio.name:
            return not self._is_here(path)
        return name is None or self._checksum(self._folder / name) != checksum

    def _was_left_behind(self, path: Path, checksum: str) -> bool:
        header, name = read_header(path), audio_name_and_key(path.name)[0]
        if not header or header.audio_sha256 != checksum or self._is_here(path):
            return False
        return not any(name in (each, short_stem(each)) for each in _names_in(path.parent))

    def _is_here(self, path: Path) -> bool:
        return path.parent in (self._folder, self._fallback) or fallback_folder(path.parent) == self._fallback

    def _checksum(self, audio: Path) -> str:
        if audio.name not in self._checksums:
            self._checksums[audio.name] = ""
            with suppress(PcgError):
                self._checksums[audio.name] = audio_sha256(audio)
        return self._checksums[audio.name]

    def _named_paths(self) -> Iterator[Path]:
        return (place / name for reviews in self._named.values() for _, place, name in reviews)

    @cached_property
    def _elsewhere(self) -> list[Path]:
        """Those in the data folder that stand in for other folders, any of which may be this one by an older name."""
        root = data_folder("reviews")
        folders = [root / name for name in _names_in(root) if name != self._fallback.name]
        return [folder / name for folder in folders for name in _names_in(folder) if is_review_name(name)]

    @cached_property
    def _stray_headers(self) -> dict[Path, Header]:
        return {path: header for path in (*self._strays, *self._elsewhere) if (header := read_header(path))}

    @cached_property
    def _strays_by_checksum(self) -> dict[str, list[Path]]:
        return _by_checksum(self._stray_headers.items())

    @cached_property
    def _all_named(self) -> dict[str, list[Path]]:
        return _by_checksum((path, read_header(path)) for path in self._named_paths())

    @cached_property
    def _stray_clues(self) -> tuple[set[int], set[str], bool]:
        """The sizes of their audio; for those of format 1, its names; and whether any of those lies in this folder."""
        sizes = {header.size_bytes for header in self._stray_headers.values() if header.size_bytes is not None}
        unsized = {path for path, header in self._stray_headers.items() if header.size_bytes is None}
        return sizes, {audio_name_and_key(path.name)[0] for path in unsized}, not unsized.isdisjoint(self._strays)


def review_follows(later: Version, earlier: Version) -> bool:
    """Files of format 1 have no list of their ancestors, so their logs must speak. Equal work is no divergence."""
    if later.follows(earlier) or earlier.follows(later):
        return later.follows(earlier)
    try:
        new, old = (replace(read_review(v.path), machine_verdict=None, classifier=None) for v in (later, earlier))
    except PcgError:
        return False
    continued = (
        earlier.history is later.history is None and len(new.log) > len(old.log) and new.log[: len(old.log)] == old.log
    )
    return continued or new == old


def last_edited_first(paths: Iterable[Path]) -> list[Path]:
    """By their logs. It only orders what is shown, and never decides what is kept."""

    def edited(path: Path) -> float:
        with suppress(PcgError, ValueError, IndexError, OverflowError, OSError):
            return datetime.fromisoformat(read_review(path).log[-1].when).timestamp()
        return 0.0

    paths = list(paths)
    return sorted(paths, key=edited, reverse=True) if len(paths) > 1 else paths


def _latest_paths(paths: list[Path]) -> list[Path]:
    if len(paths) < 2:
        return paths
    return last_edited_first(version.path for version in latest(map(read_version, paths), review_follows))


def _key_of(path: Path, review: Review) -> str:
    return audio_name_and_key(path.name)[1] or reviewer_key(review.reviewer)


def _is_of_other_audio(path: Path, checksum: str) -> bool:
    header = read_header(path)
    return header is not None and header.audio_sha256 != checksum


def _by_checksum(headers: Iterable[tuple[Path, Header | None]]) -> dict[str, list[Path]]:
    paths: dict[str, list[Path]] = defaultdict(list)
    for path, header in headers:
        if header:
            paths[header.audio_sha256].append(path)
    return paths


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError):
        return os.listdir(folder)  # noqa: PTH208 (names only, for speed)
    return []
