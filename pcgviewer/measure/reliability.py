"""Inter-rater reliability over many recordings: agreement beyond chance, and confidence intervals by patient."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple, TypeVar

import numpy as np

from pcgviewer.measure.bootstrap import bootstrap_interval

K = TypeVar("K", bound=Hashable)
AnswerPairs = Mapping[tuple[str, str], float]
"""How often each pair of answers was given."""


class Estimate(NamedTuple):
    """A figure and its 95% confidence interval. Either is ``None`` where it is undefined."""

    value: float | None = None
    interval: tuple[float, float] | None = None


def cohens_kappa(pairs: Iterable[tuple[str, str]] | AnswerPairs) -> float | None:
    """Agreement beyond chance. It is undefined with no pairs, and where both sides only ever give one answer."""
    total, same, by_chance = _observed_and_chance(pairs if isinstance(pairs, Mapping) else Counter(pairs))
    return (total * same - by_chance) / (total**2 - by_chance) if total**2 > by_chance else None


def coincidences(answers: Sequence[str]) -> dict[tuple[str, str], float]:
    """Return what the answers on one recording add to Krippendorff's coincidence matrix. One alone adds nothing."""
    return {pair: count / (len(answers) - 1) for pair, count in Counter(permutations(answers, 2)).items()}


def krippendorffs_alpha(matrix: AnswerPairs) -> float | None:
    """Nominal alpha, from the summed ``coincidences``. It is undefined where only one answer was ever given."""
    total, same, by_chance = _observed_and_chance(matrix)
    expected = total**2 - by_chance
    return 1 - (total - 1) * (total - same) / expected if expected > 1e-6 else None


def estimate(
    counts: Iterable[tuple[str, Mapping[K, float]]], statistic: Callable[[Mapping[K, float]], float | None]
) -> Estimate:
    """Return a statistic of the summed counts, each given with its patient, and its interval by patient.

    Each patient is first reduced to one row, so that a resample costs one sum however many sounds it holds.
    """
    patients: defaultdict[str, defaultdict[K, float]] = defaultdict(lambda: defaultdict(float))
    for patient, own in counts:
        for key, count in own.items() if any(own.values()) else ():
            patients[patient][key] += count
    if not patients:
        return Estimate()
    keys = list({key: None for own in patients.values() for key in own})
    table = np.array([[patients[patient][key] for key in keys] for patient in sorted(patients)])

    def of(rows: Sequence[int]) -> float | None:
        return statistic(dict(zip(keys, table.take(rows, axis=0).sum(axis=0).tolist(), strict=True)))

    value = of(everyone := list(range(len(table))))
    return Estimate(value, None if value is None else bootstrap_interval(everyone, of))


def _observed_and_chance(pairs: AnswerPairs) -> tuple[float, float, float]:
    """Return a square table's total, its diagonal, and the summed products of its row and column totals."""
    rows: defaultdict[str, float] = defaultdict(float)
    for (first, _), count in pairs.items():
        rows[first] += count
    same = sum(count for (first, second), count in pairs.items() if first == second)
    return sum(rows.values()), same, sum(rows[second] * count for (_, second), count in pairs.items())
