"""Confidence intervals by the cluster bootstrap: whole groups, such as patients, are resampled."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

T = TypeVar("T")

# Fewer groups have so few distinct resamples that the percentiles say nothing.
MIN_GROUPS = 5


def bootstrap_interval(
    groups: Sequence[T], statistic: Callable[[Sequence[T]], float | None], *, seed: int = 0, rounds: int = 1000
) -> tuple[float, float] | None:
    """The 95% percentile interval of ``statistic`` over resamples of ``groups``, drawn with replacement.

    The statistic returns None or NaN where it is undefined, and such resamples are left out. There is
    no interval with fewer than `MIN_GROUPS` groups, or if the statistic is undefined for most resamples.
    """
    if len(groups) < MIN_GROUPS:
        return None
    random = np.random.default_rng(seed)
    values = []
    for _ in range(rounds):
        value = statistic([groups[i] for i in random.integers(len(groups), size=len(groups)).tolist()])
        if value is not None and math.isfinite(value):
            values.append(value)
    if 2 * len(values) <= rounds:
        return None
    low, high = np.percentile(values, [2.5, 97.5])
    return float(low), float(high)
