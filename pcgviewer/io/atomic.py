"""Writing a file so that a crash leaves the old content or the new, never a mixture."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pcgviewer.errors import PcgError

# On Windows a virus scanner or an indexer opens each new file for a moment, and nobody may rename it meanwhile.
RETRY_AFTER_S: tuple[float, ...] = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()


class WriteError(PcgError):
    """``errno`` tells a full disk from a read-only folder."""

    def __init__(self, path: Path, cause: OSError) -> None:
        why = "the disk is full" if cause.errno in (errno.ENOSPC, errno.EDQUOT) else (cause.strerror or str(cause))
        super().__init__(f"Cannot write {path}: {why}.")
        self.errno = cause.errno


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a hidden path with the same suffix to write to. It becomes ``path`` once the block ends without an error."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part{path.suffix}")
    try:
        yield draft
        patiently(lambda: _flush(draft))
        patiently(lambda: draft.replace(path))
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
        if folder.exists():
            folder.rmdir()
        patiently(lambda: draft.rename(folder))
    except OSError as error:
        raise WriteError(folder, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(folder, error) from error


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
