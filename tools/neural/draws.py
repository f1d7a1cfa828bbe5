"""Drawing at random."""

from collections.abc import Sequence
from typing import TypeVar

from numpy.random import Generator

T = TypeVar("T")


def pick(random: Generator, options: Sequence[T]) -> T:
    """Unlike ``random.choice``, it leaves each option its type."""
    return options[int(random.integers(len(options)))]
