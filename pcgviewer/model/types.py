"""Aliases used in every layer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Told the share of the work that is done, from 0 to 1. It may raise ``Cancelled``."""


def no_progress(share: float) -> None:
    """The progress callback of a caller that does not listen."""


Warn = Callable[[str], None]
"""Told a sentence on each thing that is left out or doubtful."""


def no_warning(sentence: str) -> None:
    """The warning callback of a caller that does not listen."""
