"""Finding the reviews of a folder's recordings: by name, and by checksum where a name has changed."""

import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.own_files import RECORD_SUFFIXES, is_review, may_be_own
from pcgviewer.model.review import Review, SoundId
from pcgviewer.store.lineage import Version, latest, read_version
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_headers import Header, places_of, read_header
from pcgviewer.store.review_names import audio_name_and_key, reviewer_key
from pcgviewer.store.sounds import Sound, is_header
from pcgviewer.store.work_store import data_folder, fallback_folder, short_stem

# A name of this many characters may have been too long for a review's.
_LONG_NAME = 50


class ReviewIndex:
    """One listing of a folder and of the data folder, with the head of each review in them.

    A review belongs to the recording whose name it bears, unless that is other sound, and else to any recording with
    its checksum. Given the checksum, the methods also find a review that was left in another folder.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._fallback = folder, fallback_folder(folder)
        names = _names_in(folder)
        self._audio_names = dict(zip(names, names, strict=True))
        self._audio_names |= {short_stem(name): name for name in names if len(name) >= _LONG_NAME}
        self._here = [*_reviews_among(folder, names), *_reviews_among(self._fallback, _names_in(self._fallback))]
        self._named: dict[str, list[Path]] = defaultdict(list)
        self._checksums: dict[str, str] = {}
        for path in self._here:
            name = audio_name_and_key(path.name)[0]
            self._named[self._audio_names.get(name, name)].append(path)

    def earlier_reviews(self, audio: Path) -> dict[Path, Header]:
        """Return the reviews of formats 1 and 2 that were saved for audio of this name, also if they were set aside."""
        return self._earlier.get(audio.name, {})

    def files(self, audio: Path, sha256: str = "") -> dict[str, Path]:
        """Each reviewer's latest review, by ``reviewer_key``. Of diverged ones it is the one that was edited last."""
        return {key: _latest_paths(paths)[0] for key, paths in self.candidates(audio, sha256).items()}

    def candidates(self, audio: Path, sha256: str = "") -> dict[str, list[Path]]:
        """Every copy of each reviewer's review, outdated or not. One of other audio comes only if none is of this."""
        if sha256:
            self._checksums[audio.name] = sha256
        found: dict[str, list[Path]] = defaultdict(list)
        named = self._named.get(audio.name, [])
        for path in dict.fromkeys([*named, *self._found_by_checksum(audio)]):
            with suppress(PcgError):  # a stray that cannot be read must not stand in the way
                header = read_header(path) if path in named or read_review(path) else None
                found[reviewer_key(header.reviewer) if header else audio_name_and_key(path.name)[1]].append(path)
        for key, paths in found.items():
            if len(paths) > 1:
                found[key] = [path for path in paths if not _is_of_other_audio(path, self._checksum(audio))] or paths
        return dict(found)

    def same_sound(self, sound: SoundId) -> list[Path]:
        """Every review of these bytes or these samples that is known anywhere, whatever recording it belongs to."""
        paths = dict.fromkeys([*self._headers, *places_of(sound.file_sha256), *places_of(sound.samples_sha256)])
        return [path for path in paths if (header := read_header(path)) and header.sound.is_same(sound)]

    def holds_sound_of(self, review: Review) -> bool:
        """Return whether the review's sound is in this folder under another name, and has no review there."""
        if review.audio and is_header(Path(review.audio.name)):
            return False
        paths = (self._folder / name for name in set(self._audio_names.values()) if not may_be_own(name))
        sized = (path for path in paths if not review.audio or _size(path) == review.audio.size_bytes)
        holders = (path for path in sized if self._checksum(path) == review.audio_sha256)
        return any(not self._has_own(path, review.reviewer, review.audio_sha256) for path in holders)

    def _has_own(self, audio: Path, reviewer: str, checksum: str) -> bool:
        headers = filter(None, map(read_header, self._named.get(audio.name, [])))
        return (reviewer_key(reviewer), checksum) in ((reviewer_key(h.reviewer), h.audio_sha256) for h in headers)

    def _found_by_checksum(self, audio: Path) -> list[Path]:
        """The audio is read only if some review may be of it."""
        sizes = self._sizes
        if audio.name not in self._checksums and not (sizes and (None in sizes or _size(audio) in sizes)):
            return []
        checksum = self._checksum(audio)
        paths = [path for path in self._by_checksum.get(checksum, ()) if self._is_free_for(audio, path, checksum)]
        paths += [path for path in places_of(checksum) if self._was_left_behind(path, checksum)]
        paths = [path for path in paths if not self._is_of_a_copy(audio, path)]
        # Two patients' WFDB headers can be the same to the byte.
        return [path for path in paths if not is_header(audio) or self._is_here(path)]

    def _is_free_for(self, audio: Path, path: Path, checksum: str) -> bool:
        """Of two copies of a sound in one folder, each keeps the review that bears its name."""
        name = self._audio_names.get(audio_name_and_key(path.name)[0] or self._headers[path].audio_name)
        return name in (None, audio.name) or self._checksum(self._folder / str(name)) != checksum

    def _is_of_a_copy(self, audio: Path, path: Path) -> bool:
        """Work on a copy under another name, which may be another patient's, never rivals a recording's own review."""
        header = read_header(path)
        if not header or (audio_name_and_key(path.name)[0] or header.audio_name) in (
            audio.name,
            short_stem(audio.name),
        ):
            return False
        return self._has_own(audio, header.reviewer, header.audio_sha256)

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
                self._checksums[audio.name] = Sound(audio).file_sha256
        return self._checksums[audio.name]

    @cached_property
    def _headers(self) -> dict[Path, Header]:
        """Also of those that stand in for other folders, any of which may be this one by an older name."""
        root = data_folder("reviews")
        others = [root / name for name in _names_in(root) if name != self._fallback.name]
        paths = [*self._here, *(path for folder in others for path in _reviews_among(folder, _names_in(folder)))]
        return {path: header for path in paths if (header := read_header(path))}

    @cached_property
    def _earlier(self) -> dict[str, dict[Path, Header]]:
        found: dict[str, dict[Path, Header]] = defaultdict(dict)
        for path in self._here:
            if (header := self._headers.get(path)) and header.version < 3:
                found[audio_name_and_key(path.name)[0] or header.audio_name][path] = header
        return found

    @cached_property
    def _sizes(self) -> set[int | None]:
        return {header.size_bytes for header in self._headers.values()}

    @cached_property
    def _by_checksum(self) -> dict[str, list[Path]]:
        paths: dict[str, list[Path]] = defaultdict(list)
        for path, header in self._headers.items():
            paths[header.audio_sha256].append(path)
        return paths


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


def _is_of_other_audio(path: Path, checksum: str) -> bool:
    header = read_header(path)
    return header is not None and header.audio_sha256 != checksum


def _reviews_among(folder: Path, names: Iterable[str]) -> list[Path]:
    possible = (
        folder / name for name in names if name[0] != "." and may_be_own(name) and not name.endswith(RECORD_SUFFIXES)
    )
    return list(filter(is_review, possible))


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return -1


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError):
        return os.listdir(folder)  # noqa: PTH208 (names only, for speed)
    return []
