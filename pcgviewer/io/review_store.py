"""Where reviews are kept: beside the audio, or in the user's data folder if that cannot be written to."""

import hashlib
import os
import re
import unicodedata
from contextlib import suppress
from itertools import count
from pathlib import Path

import platformdirs

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError
from pcgviewer.io.review_file import read_review, write_review
from pcgviewer.model.review import Review

REVIEW_SUFFIX = ".review.json"

_CLEAR_LEAD_NS = 2 * 10**9
_Signature = tuple[int, int] | None


class ReviewConflict(PcgError):
    """The file is no longer the one that was read, so writing would destroy someone's work."""


def reviewer_key(reviewer: str) -> str:
    """The part of a file name that stands for a reviewer. Names that differ only in case or spacing share it."""
    name = " ".join(unicodedata.normalize("NFC", reviewer).casefold().split())
    readable = "-".join(
        re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
    )
    if readable == name.replace(" ", "-") and "-" not in name and 0 < len(name) <= 32:
        return readable
    return f"{readable[:24]}_{_digest(name)[:6]}"


def review_path(audio: Path, reviewer: str) -> Path:
    """``AUDIO.REVIEWER.review.json``, beside the audio."""
    return audio.with_name(f"{audio.name}.{reviewer_key(reviewer)}{REVIEW_SUFFIX}")


def fallback_folder(audio_folder: Path) -> Path:
    return platformdirs.user_data_path("pcgviewer", appauthor=False) / "reviews" / _digest(str(audio_folder.resolve()))


def index_reviews(audio_folder: Path) -> dict[str, dict[str, Path]]:
    """The review files of a whole folder, by audio file name and then ``reviewer_key``. No file is opened."""
    index: dict[str, dict[str, Path]] = {}
    for folder in (audio_folder, fallback_folder(audio_folder)):
        for name in _names_in(folder):
            if name.endswith(REVIEW_SUFFIX) and not name.startswith("._"):
                audio_name, _, key = name.removesuffix(REVIEW_SUFFIX).rpartition(".")
                reviews = index.setdefault(audio_name, {})
                reviews[key] = (key in reviews and _latest(reviews[key], folder / name)) or folder / name
    return index


def find_reviews(audio: Path) -> list[Path]:
    """The review files of one recording, one for each reviewer."""
    return sorted(index_reviews(audio.parent).get(audio.name, {}).values())


def find_review(audio: Path, reviewer: str) -> Path | None:
    beside = review_path(audio, reviewer)
    return _latest(beside, fallback_folder(audio.parent) / beside.name)


class ReviewStore:
    """Loads and saves one review, and never writes over a file that it has not read."""

    def __init__(self, audio: Path, reviewer: str) -> None:
        self.beside = review_path(audio, reviewer)
        self.fallback = fallback_folder(audio.parent) / self.beside.name
        self._known: dict[Path, _Signature] = {self.beside: None, self.fallback: None}

    def load(self) -> Review | None:
        signatures = {path: _signature(path) for path in self._known}
        path = _latest(*self._known)
        review = read_review(path) if path else None
        self._known = signatures
        return review

    def save(self, review: Review) -> WriteError | None:
        """Returns why the review could not go beside the audio, if it went to the fallback folder instead."""
        if any(_signature(path) not in (known, None) for path, known in self._known.items()):
            raise ReviewConflict(f"{self.beside.name} was changed by another program, so it was not overwritten.")
        try:
            self._write(review, self.beside)
        except WriteError as refusal:
            try:
                self.fallback.parent.mkdir(parents=True, exist_ok=True)
                self._write(review, self.fallback)
            except (OSError, WriteError):
                raise refusal from None
            return refusal
        return None

    def set_aside(self) -> list[Path]:
        """Rename the stored review, so that a new one can take its place. Returns the new names."""
        kept = []
        for path in filter(_signature, self._known):
            free = next(name for n in count(1) if not (name := path.with_name(f"{path.name}.kept-{n}")).exists())
            try:
                kept.append(path.rename(free))
            except OSError as error:
                raise WriteError(free, error) from error
        self._known = dict.fromkeys(self._known)
        return kept

    def _write(self, review: Review, path: Path) -> None:
        write_review(review, path)
        self._known[path] = _signature(path)
        beside = self._known[self.beside]
        if beside and _latest(*self._known) != path:
            # The later file is the one that opens, and a server's clock may differ from ours.
            stamp_ns = beside[0] + (_CLEAR_LEAD_NS if path == self.fallback else -_CLEAR_LEAD_NS)
            with suppress(OSError):
                os.utime(self.fallback, ns=(stamp_ns, stamp_ns))
            self._known[self.fallback] = _signature(self.fallback)


def _signature(path: Path) -> _Signature:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _latest(*paths: Path) -> Path | None:
    present = {path: signature for path in paths if (signature := _signature(path))}
    return max(present, key=present.__getitem__, default=None)


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError), os.scandir(folder) as entries:
        return [entry.name for entry in entries]
    return []


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]
