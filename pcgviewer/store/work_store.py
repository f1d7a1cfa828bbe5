"""Keeping a file of a person's work: beside what it is about or in their data folder, and never over other work."""

import hashlib
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Generic, TypeVar

import platformdirs

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.reading import read_bytes
from pcgviewer.store.lineage import (
    MAX_FILE_BYTES,
    MAX_HISTORY,
    Version,
    content_digest,
    file_digest,
    latest,
    read_version,
)

T = TypeVar("T")

MAX_NAME_BYTES = 255
KEPT_ENDING = re.compile(r"\.kept-[0-9]+$")
_SHORT_NAME_BYTES = 120
_GUARD_TRIES, _GUARD_WAIT_S = 150, 0.02


class Displaced(PcgError):
    """The work could not go in its own place, for a reason other than a failed write."""


def data_folder(kind: str) -> Path:
    return platformdirs.user_data_path("pcgviewer", appauthor=False) / kind


def fallback_folder(folder: Path, kind: str = "reviews") -> Path:
    """What stands in for a folder that cannot be written to."""
    return data_folder(kind) / text_digest(str(folder.resolve()))


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def fitting_name(stem: str, ending: str) -> str:
    """The two joined, with the stem shortened if no file could have so long a name."""
    return stem + ending if len(os.fsencode(stem + ending)) <= MAX_NAME_BYTES else short_stem(stem) + ending


def short_stem(stem: str) -> str:
    return f"{os.fsencode(stem)[:_SHORT_NAME_BYTES].decode(errors='ignore')}~{text_digest(stem)[:8]}"


class WorkStore(Generic[T]):
    """Loads and saves one piece of work. It writes over, or removes, only a file that the work was made from.

    ``encode`` gives a JSON object that holds the history that it is handed as ``lineage.HISTORY_MEMBER``.
    """

    def __init__(
        self,
        beside: Path,
        fallback: Path,
        read: Callable[[Path], T],
        encode: Callable[[T, Sequence[str]], bytes],
    ) -> None:
        self.beside, self.fallback = beside, fallback
        self.path: Path | None = None
        """Where the work was loaded from, or last saved."""
        self.rivals: list[Path] = []
        """After ``load``: other copies that have diverged from it. Ask the person, and ``choose``."""
        self._read, self._encode = read, encode
        self._history: list[str] = []
        self._copies: list[Path] = []
        self._set_aside: set[str] = set()

    def load(self) -> T | None:
        """The latest copy. If ``read`` refuses one that is not outdated, so does this, and ``path`` names it."""
        versions = [each for each in map(read_version, self.candidates()) if each.digest not in self._set_aside]
        heads = latest(versions, self.follows)
        self.path, self.rivals = None, []
        works = []
        for head in heads:
            self.path = head.path
            works.append(self._read(head.path))
        if not heads:
            return None
        self.path, *self.rivals = [head.path for head in heads]
        outdated = [each for each in versions if each.digest == heads[0].digest or self.follows(heads[0], each)]
        self._copies = [heads[0].path, self.fallback]
        self._inherit([*(each.digest for each in outdated), *heads[0].lineage])
        return works[0]

    def candidates(self) -> list[Path]:
        """Every file that may hold this work. Of diverged ones, the first is loaded."""
        return [path for path in (self.beside, self.fallback) if os.path.lexists(path)]

    def follows(self, later: Version, earlier: Version) -> bool:
        return later.follows(earlier)

    def save(self, work: T) -> PcgError | None:
        """Returns why the work could not go in its own place, if it went to the data folder instead."""
        content = self._encode(work, self._history)
        try:
            self._write_beside(content)
        except PcgError as refusal:
            usual = [path for path in (self.fallback, self.path) if path and path.parent == self.fallback.parent]
            spare = next(filter(self._replaceable, usual), None) or free_name(self.fallback)
            try:
                self._write_in_data_folder(spare, content)
            except PcgError:
                raise refusal from None
            self._note_written(spare, content)
            return refusal
        return None

    def write_back(self) -> bool:
        """Move work that lies elsewhere to its own place, and say whether it was moved."""
        if not self.path or self.path == self.beside or self.rivals:
            return False
        with suppress(PcgError):
            content = read_bytes(self.path, MAX_FILE_BYTES)
            if self._history[-1:] == [content_digest(content)]:
                self._write_beside(content)
                return True
        return False

    def save_copy(self, work: T, path: Path) -> None:
        """A copy that knows what it was made from, so that it can take the place of those files."""
        write_atomically(path, self._encode(work, self._history))

    def keep_copy(self, work: T) -> Path:
        """Save work that is about to be replaced, under a name that nothing writes to. Returns that name."""
        content, kept = self._encode(work, self._history), free_name(self.beside)
        try:
            write_atomically(kept, content)
        except PcgError:
            self._write_in_data_folder(kept := free_name(self.fallback), content)
        self._inherit([content_digest(content), *self._history[-1:]])
        return kept

    def choose(self, path: Path) -> list[Path]:
        """Settle a divergence in favour of ``path``. Returns the names under which the others are kept."""
        work = self._read(path)
        kept = [self.set_aside(other) for other in (self.path, *self.rivals) if other and other != path]
        self._inherit(read_version(path).lineage)
        self._copies.append(path)
        self.rivals = []
        self.save(work)
        return kept

    def set_aside(self, path: Path) -> Path:
        """Keep a file under another name, so that other work can take its place. Returns that name."""
        lineage = read_version(path).lineage
        kept = path if KEPT_ENDING.search(path.name) else self._keep(path)
        self._inherit(lineage)
        self._set_aside.update(filter(None, lineage[-1:]))
        return kept

    def owns(self, path: Path) -> bool:
        """Whether a copy there is this work's alone, and so can go once the work is saved elsewhere."""
        return path.parent in (self.beside.parent, self.fallback.parent)

    def _keep(self, path: Path) -> Path:
        with suppress(OSError):
            if self.owns(path):
                return path.rename(free_name(path))
        kept = free_name(self.fallback)
        self._write_in_data_folder(kept, read_bytes(path, MAX_FILE_BYTES))
        return kept

    def _write_beside(self, content: bytes) -> None:
        if not os.path.isdir(self.beside.parent):  # noqa: PTH112 (never raises)
            raise Displaced(f"The folder {self.beside.parent} was renamed, moved or disconnected.")
        with _exclusively(self.beside):
            if not self._replaceable(self.beside):
                raise Displaced(f"{self.beside.name} was changed by another program, so it was not overwritten.")
            write_atomically(self.beside, content, spare=False)
        self._note_written(self.beside, content)
        for copy in set(self._copies) - {self.beside}:
            if self.owns(copy) and self._replaceable(copy):
                with suppress(OSError):
                    copy.unlink()
        self._copies = []

    def _write_in_data_folder(self, path: Path, content: bytes) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WriteError(path, error) from error
        write_atomically(path, content, spare=False)

    def _note_written(self, path: Path, content: bytes) -> None:
        self.path = path
        self._copies.append(path)
        self._inherit([content_digest(content)])

    def _inherit(self, digests: Iterable[str]) -> None:
        """The last of them becomes the last of the history."""
        newest_first = dict.fromkeys(reversed([*self._history, *filter(None, digests)]))
        self._history = list(newest_first)[:MAX_HISTORY][::-1]

    def _replaceable(self, path: Path) -> bool:
        return not os.path.lexists(path) or file_digest(path) in self._history


@contextmanager
def _exclusively(path: Path) -> Iterator[None]:
    """Keep another computer from saving between our look and our write. One that never lets go has crashed."""
    guard = path.with_name(f".{text_digest(path.name.casefold())}.lock")
    for _ in range(_GUARD_TRIES):
        try:
            guard.mkdir()  # atomic on network shares too
        except FileExistsError:
            time.sleep(_GUARD_WAIT_S)
            continue
        except OSError:
            pass  # the write will say why
        break
    try:
        yield
    finally:
        with suppress(OSError):
            guard.rmdir()


def free_name(path: Path) -> Path:
    names = (path.with_name(fitting_name(path.name, f".kept-{number}")) for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
