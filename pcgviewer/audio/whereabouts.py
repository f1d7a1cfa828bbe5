"""Where a file that is being written has got to, when someone moves or deletes it or its folder."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

# A file manager deletes by moving to the trash, and NFS by renaming.
_DISCARDED = re.compile(r"/(\.Trash(es|-\d+)?|Trash/files)/|/\.nfs[0-9a-f]+$")
_MACOS_PATH_BYTES = 1024


def rescue_folder() -> Path:
    return platformdirs.user_data_path("pcgviewer", appauthor=False) / "rescued recordings"


def present_path(descriptor: int, opened_as: Path) -> Path | None:
    """``None`` if the open file has been deleted."""
    with suppress(OSError):
        if os.path.samestat(os.fstat(descriptor), opened_as.stat()):
            return opened_as
    with suppress(OSError):
        found = _path_by_the_system(descriptor) or opened_as
        if os.fstat(descriptor).st_nlink and found.is_file() and not _DISCARDED.search(found.as_posix()):
            # Some network drives give one file a new number each time that they are asked.
            return opened_as if found == opened_as.resolve() else found
    return None


def _path_by_the_system(descriptor: int) -> Path | None:
    """Windows needs none: it refuses to move or delete an open file, or a folder that holds one."""
    if sys.platform == "darwin":
        import fcntl

        return Path(os.fsdecode(fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(_MACOS_PATH_BYTES)).rstrip(b"\0")))
    link = Path(f"/proc/self/fd/{descriptor}")
    return link.readlink() if link.is_symlink() else None
