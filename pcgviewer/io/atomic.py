"""Writing a file so that a crash leaves the old content or the new, never a mixture."""

import errno
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.windows_files import is_held

# On Windows a virus scanner or an indexer opens each new file for a moment, and nobody may rename it meanwhile.
RETRY_AFTER_S: tuple[float, ...] = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()
_SPARE_ENDING = re.compile(r" \(new( [0-9]+)?\)$")


class WriteError(PcgError):
    """``errno`` tells a full disk from a read-only folder."""

    def __init__(self, path: Path, cause: OSError, kept_as: Path | None = None) -> None:
        why = "the disk is full" if cause.errno in (errno.ENOSPC, errno.EDQUOT) else (cause.strerror or str(cause))
        then = f" The new content is kept beside it, as {kept_as.name}." if kept_as else ""
        if cause.errno == errno.EBUSY or (isinstance(cause, PermissionError) and is_held(path)):
            why = "it is open in another program" + ", such as Excel" * (path.suffix.lower() == ".csv")
            then += f" Close {path.name} there, and {'put the new file in its place' if kept_as else 'try again'}."
        super().__init__(f"Cannot write {path}: {why}.{then}")
        self.errno = cause.errno


def refuse_held(*paths: Path | None) -> None:
    """Before long work, raise ``WriteError`` if another program holds a file that the work is to replace."""

    def check(path: Path) -> None:
        if is_held(path):
            raise PermissionError(errno.EBUSY, os.strerror(errno.EBUSY))

    for path in filter(None, paths):
        try:
            patiently(partial(check, path))
        except PermissionError as error:
            raise WriteError(path, error) from None


@contextmanager
def replacing(path: Path, *, spare: bool = True) -> Iterator[Path]:
    """Give a hidden path with the same suffix to write to. It becomes ``path`` once the block ends without an error.

    If the old file will not give way, ``WriteError`` names a spare file that has the new content. Without ``spare``
    that is dropped: for files that the program finds by their names, and saves again or elsewhere by itself.
    """
    draft = path.with_name(f".{secrets.token_hex(6)}.part{path.suffix}")
    try:
        yield draft
        patiently(lambda: _flush(draft))
        try:
            patiently(lambda: draft.replace(path))
        except OSError as error:
            raise WriteError(path, error, _keep_spare(draft, path) if spare else None) from error
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def new_folder(folder: Path, *, parents: bool = False) -> Iterator[Path]:
    """As ``replacing``, for a folder that is new or empty."""
    draft = folder.absolute().parent / f".{secrets.token_hex(6)}.part"
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise PcgError(f"{folder} is not empty. Choose a new folder, so that nothing in it is mixed up or lost.")
        draft.mkdir(parents=parents)
        yield draft
        _take_place(draft, folder)
    except OSError as error:
        raise WriteError(folder, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_atomically(path: Path, content: bytes, *, spare: bool = True) -> None:
    with replacing(path, spare=spare) as draft:
        draft.write_bytes(content)


def write_each(*writes: Callable[[], object]) -> None:
    """One that fails does not cost the others. Raises a ``PcgError`` that tells of every failure."""
    faults = []
    for write in writes:
        try:
            write()
        except PcgError as fault:
            faults.append(fault)
    if faults:
        raise faults[0] if len(faults) == 1 else PcgError("\n".join(map(str, faults)))


def name_before_sparing(path: Path) -> str:
    """``summary.csv`` for the spare ``summary (new).csv``, and any other file's own name."""
    return _SPARE_ENDING.sub("", path.stem) + path.suffix


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(folder, error) from error


def _keep_spare(draft: Path, path: Path) -> Path | None:
    with suppress(OSError):
        if path.is_file():
            names = (path.with_stem(f"{path.stem} (new{f' {n}' if n > 1 else ''})") for n in count(1))
            return draft.rename(next(name for name in names if not os.path.lexists(name)))
    return None


def _take_place(draft: Path, folder: Path) -> None:
    try:
        if folder.exists():
            folder.rmdir()
    except OSError:
        if any(folder.iterdir()):
            raise
        # An empty folder cannot go while a terminal or Explorer is in it, but it can be filled.
        for entry in list(draft.iterdir()):
            patiently(partial(entry.rename, folder / entry.name))
    else:
        patiently(lambda: draft.rename(folder))


def _flush(path: Path) -> None:
    with path.open("r+b") as written:
        os.fsync(written.fileno())


def patiently(step: Callable[[], object]) -> None:
    """Try ``step`` again for a moment while another program holds the file."""
    for wait_s in RETRY_AFTER_S:
        try:
            step()
            return
        except PermissionError:
            time.sleep(wait_s)
    step()
