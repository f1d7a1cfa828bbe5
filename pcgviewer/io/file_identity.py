"""Whether two paths name one file, and whether a file has changed, on each system's own terms."""

import os
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from pcgviewer.io.windows_files import change_time

CASE_BLIND = sys.platform in ("win32", "darwin")


def path_key(path: Path) -> str:
    """The same for every spelling of a path, also of one that does not exist yet."""
    return _folded(str(path.resolve())) if CASE_BLIND else str(path.resolve())


def spelt_as_on_disk(paths: Iterable[Path]) -> list[Path]:
    """A person may type ``A.WAV`` for ``a.wav``, but reviews and visits know a recording by its listed name."""
    if not CASE_BLIND:
        return list(paths)

    @cache
    def names_in(folder: Path) -> set[str]:
        with suppress(OSError):
            return set(os.listdir(folder))  # noqa: PTH208 (a Path for each name would take far longer)
        return set()

    def spelt(path: Path) -> Path:
        found = Path(path.anchor)
        for part in path.parts[bool(path.anchor) :]:
            names = names_in(found) if os.path.lexists(found / part) else set()
            found /= part if part in names else next((name for name in names if _folded(name) == _folded(part)), part)
        return found

    return list(map(spelt, paths))


def change_stamp(path: Path, status: os.stat_result) -> tuple[int, ...]:
    """Differs once the file has been written, even if its size and its time of writing were kept."""
    # On Windows st_ctime is when the file was made.
    return status.st_size, status.st_mtime_ns, change_time(path) or status.st_ctime_ns


def _folded(text: str) -> str:
    """macOS is also blind to whether an accent is a character of its own."""
    return unicodedata.normalize("NFC", text).lower()
