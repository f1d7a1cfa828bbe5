"""Finding the sounds that visits have filed, among the files that are there now. A sound goes before its name."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pcgviewer.store.earlier_visits import fingerprint
from pcgviewer.store.records import FiledSound, VisitRecord, relative_name
from pcgviewer.store.sounds import Sound, is_header
from pcgviewer.store.typed_json import encode


class SoundFinder:
    """``free`` are the recordings that no visit has claimed."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._listed = dict.fromkeys(paths)
        self.free = set(self._listed)
        self._sound, self._fingerprint = cache(Sound), cache(fingerprint)

    def holds(self, path: Path, filed: FiledSound) -> bool:
        if filed.file_sha256:
            return self._sound(path).matches(filed.id)
        if self._fingerprint(path) != filed.fingerprint or not path.exists():
            return False
        return not (is_header(path) and filed.samples_sha256) or self._sound(path).matches(filed.id)

    def placed(self, records: Sequence[VisitRecord]) -> list[VisitRecord]:
        """Return the records with the path of each sound. One that another visit has claimed is given up."""
        found: dict[tuple[int, str], Path] = {}
        takes = [(place, name) for place, record in enumerate(records) for name in record.sounds]
        takes.sort(key=lambda each: not records[each[0]].facts.get(f"filed/{each[1]}"))
        for find in (self._unmoved, self._renamed, self._converted):
            for place, name in (each for each in takes if each not in found):
                filed = records[place].sounds[name]
                if path := find(filed.path_from(records[place].folder), filed):
                    found[place, name] = path
                    self.free.discard(path)
        return [
            self._with_paths(r, {n: found[i, n] for n in r.sounds if (i, n) in found}) for i, r in enumerate(records)
        ]

    def _with_paths(self, record: VisitRecord, paths: dict[str, Path]) -> VisitRecord:
        changes: dict[str, Any] = {}
        for name, filed in record.sounds.items():
            was = filed.path_from(record.folder)
            if name not in paths and was in self._listed and self.holds(was, filed):
                changes[f"sound/{name}"] = None
            elif paths.get(name, was) != was:
                changes[f"sound/{name}"] = encode(replace(filed, file=relative_name(paths[name], record.folder)))
        renamed = frozenset(name for name in paths if f"sound/{name}" in changes)
        return replace(record.with_facts(record.facts.changed(changes, "")), paths=paths, renamed=renamed)

    def _unmoved(self, path: Path, filed: FiledSound) -> Path | None:
        """It may lie in a folder that is not listed."""
        return path if (path in self.free or path not in self._listed) and self.holds(path, filed) else None

    def _renamed(self, was: Path, filed: FiledSound) -> Path | None:
        if filed.file_sha256 and not filed.size_bytes:
            return None  # one empty file is as good as another
        if filed.file_sha256 and not is_header(was):
            alike = self._by_size.get(filed.size_bytes, [])
        else:
            alike = [path for path in self._listed if path.parent == was.parent and is_header(path) == is_header(was)]
        nearest = sorted((path for path in alike if path in self.free), key=lambda path: path.parent != was.parent)
        return next((path for path in nearest if self.holds(path, filed)), None)

    def _converted(self, was: Path, filed: FiledSound) -> Path | None:
        others = (path for path in self._by_stem.get(was.with_suffix(""), []) if path in self.free and path != was)
        return next((path for path in others if filed.samples_sha256 and self._sound(path).matches(filed.id)), None)

    @cached_property
    def _by_size(self) -> dict[int, list[Path]]:
        by_size: dict[int, list[Path]] = {}
        for path in filter(self.free.__contains__, self._listed):
            with suppress(OSError):
                by_size.setdefault(path.stat().st_size, []).append(path)
        return by_size

    @cached_property
    def _by_stem(self) -> dict[Path, list[Path]]:
        by_stem: dict[Path, list[Path]] = {}
        for path in filter(self.free.__contains__, self._listed):
            by_stem.setdefault(path.with_suffix(""), []).append(path)
        return by_stem
