"""Aliases used in every layer."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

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


def each_in_turn(items: Sequence[T], progress: Progress) -> Iterator[tuple[T, Progress]]:
    """Yield each item with its share of the progress."""
    for done, item in enumerate(items):
        progress(done / len(items))
        yield item, partial(lambda done, share: progress((done + share) / len(items)), done)
