"""One window at a time may change a review."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile

from pcgviewer.io.file_identity import path_key


def lock_review(review_path: Path) -> QLockFile | None:
    """``None`` if another window has it. Where no lock can be made, the store still refuses a file that has changed."""
    folder = platformdirs.user_cache_path("pcgviewer", appauthor=False) / "locks"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(folder / hashlib.sha256(os.fsencode(path_key(review_path))).hexdigest()[:32]))
    lock.setStaleLockTime(0)  # only the death of its owner frees a lock
    lock.tryLock(0)
    return None if lock.error() == QLockFile.LockError.LockFailedError else lock
