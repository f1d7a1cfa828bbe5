"""Opening a file that may be missing, too large or no file at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pcgviewer.errors import PcgError


class TooLarge(PcgError):
    """The file is past the limit for its kind."""


@contextmanager
def reading(path: Path, limit: int | None = None) -> Iterator[None]:
    """Name the file in any ``OSError`` of the block. A pipe would never end, so it is refused."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            os.scandir(path).close()  # a folder that may not be listed has a better reason to give
        if not stat.S_ISREG(status.st_mode):
            raise PcgError(f"{path.name} is not a file.")
        if limit is not None and status.st_size > limit:
            raise TooLarge(f"{path.name} is larger than {size_text(limit)}, the limit for this kind of file.")
        yield
    except OSError as error:
        raise PcgError(f"Cannot read {path}: {error.strerror or error}.") from error


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole of a small file."""
    with reading(path, limit):
        return path.read_bytes()


def size_text(byte_count: int) -> str:
    return f"{byte_count >> 30} GiB" if byte_count >= 2**30 else f"{byte_count >> 20} MiB"
