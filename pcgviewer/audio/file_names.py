"""Names for recordings that are sure to be new."""

import os
from itertools import count
from pathlib import Path

from pcgviewer.errors import PcgError


def free_path(folder: Path, stem: str) -> Path:
    """``STEM.wav``, or else ``STEM_2.wav`` and so on. A stem that any file has is taken: labels are found by stem."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = [name.casefold() for name in os.listdir(folder)]  # noqa: PTH208 (names only)
    except OSError as error:
        raise PcgError(f"Cannot record into {folder}: {error.strerror or error}. Choose another folder.") from error
    stems = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    free = next(each for each in stems if not any(name.startswith(f"{each.casefold()}.") for name in names))
    return folder / f"{free}.wav"
