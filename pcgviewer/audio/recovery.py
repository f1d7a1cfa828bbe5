"""Notes of recordings in progress, so that the next start can offer one that was cut short."""

import json
import secrets
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import platformdirs

NOTE_VERSION = 1
_MAX_NOTE_BYTES = 2**20
_DAMAGE = (ValueError, TypeError, KeyError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Interrupted:
    """A recording that nobody has seen yet, and the gaps in it, which a crash leaves unmarked in the file."""

    path: Path
    gaps_s: tuple[tuple[float, float], ...]
    note: Path

    def forget(self) -> None:
        with suppress(OSError):
            self.note.unlink()


class Note:
    """JSON lines: the path, then a line for each gap. It is locked while its recording runs.

    A note that cannot be written never stops a recording.
    """

    def __init__(self, path: Path) -> None:
        self._path = _folder() / f"{secrets.token_hex(8)}.jsonl"
        self._file: IO[bytes] | None = None
        self._gaps_noted = 0
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("xb", buffering=0)
            _lock(self._file)
        self._add({"version": NOTE_VERSION, "path": str(path.absolute())})

    def add_gaps(self, all_gaps_s: Sequence[tuple[float, float]]) -> None:
        for gap_s in all_gaps_s[self._gaps_noted :]:
            self._add(gap_s)
        self._gaps_noted = len(all_gaps_s)

    def close(self, *, keep: bool) -> None:
        with suppress(OSError):
            if self._file:
                self._file.close()
            if not keep:
                self._path.unlink()

    def _add(self, value: object) -> None:
        with suppress(OSError):
            if self._file:
                self._file.write(json.dumps(value).encode() + b"\n")


def interrupted_recordings() -> list[Interrupted]:
    """Newest first. Those that are still being made, or are gone, are left out."""
    found = []
    for note in _notes():
        with suppress(OSError, *_DAMAGE), note.open("rb") as file:
            _lock(file)
            first, *rest = file.read(_MAX_NOTE_BYTES).split(b"\n")
            head = json.loads(first)
            path = Path(head["path"])
            if head["version"] == NOTE_VERSION and path.is_file() and (status := path.stat()).st_size:
                found.append((status.st_mtime, Interrupted(path, tuple(_gaps_s(rest)), note)))
    return [recording for _, recording in sorted(found, key=lambda pair: -pair[0])]


def _gaps_s(lines: list[bytes]) -> Iterator[tuple[float, float]]:
    for line in lines:
        with suppress(*_DAMAGE):
            start_s, end_s = json.loads(line)
            yield float(start_s), float(end_s)


def _notes() -> Iterator[Path]:
    with suppress(OSError):
        yield from _folder().glob("*.jsonl")


def _folder() -> Path:
    return platformdirs.user_state_path("pcgviewer", appauthor=False) / "recording"


def _lock(file: IO[bytes]) -> None:
    """Raises ``OSError`` if another holds the lock. The system frees it when its holder dies."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
