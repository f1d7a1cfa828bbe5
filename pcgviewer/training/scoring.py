"""The measures of accuracy: of segments against reference segments, and of classes against labels."""

import statistics
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pcgviewer.model.segmentation import CYCLE_STATES, Interval, State

TOLERANCE_S = 0.060
NO_ANSWER = "no answer"


@dataclass(frozen=True)
class Match:
    """How predicted segments meet the reference in one recording. ``error_s`` sums over the found sounds' two edges."""

    found: int
    missed: int
    false: int
    error_s: float
    right_s: float
    annotated_s: float


def compare(reference: Iterable[Interval], predicted: Iterable[Interval]) -> Match:
    """A sound is found if a predicted one of its kind has its centre within 60 ms, one to one.

    A prediction that matches nothing is false only inside annotated time.
    """
    truth, said = annotated(reference), annotated(predicted)
    starts_s = [interval.start_s for interval in truth]
    found = missed = false = 0
    error_s = 0.0
    for state in (State.S1, State.S2):
        free = sorted((interval for interval in said if interval.state == state), key=_centre_s)
        for sound in (interval for interval in truth if interval.state == state):
            if partner := _take_nearest(free, _centre_s(sound)):
                found += 1
                error_s += abs(partner.start_s - sound.start_s) + abs(partner.end_s - sound.end_s)
            else:
                missed += 1
        for centre_s in map(_centre_s, free):
            index = bisect_right(starts_s, centre_s) - 1
            false += index >= 0 and centre_s <= truth[index].end_s
    annotated_s = sum(interval.end_s - interval.start_s for interval in truth)
    return Match(found, missed, false, error_s, _right_s(truth, said), annotated_s)


def pooled(matches: Sequence[Match]) -> dict[str, Any]:
    """``clean`` is the share of recordings with no fault, and ``overlap`` that of annotated time in the right state."""
    found, missed, false = (sum(getattr(match, name) for match in matches) for name in ("found", "missed", "false"))
    return {
        "recordings": len(matches),
        "sensitivity": _share(found, found + missed),
        "ppv": _share(found, found + false),
        "f1": _share(2 * found, 2 * found + missed + false),
        "clean": _share(sum(match.missed + match.false == 0 for match in matches), len(matches)),
        "boundary_ms": 1000 * sum(match.error_s for match in matches) / (2 * found) if found else None,
        "overlap": _share(sum(match.right_s for match in matches), sum(match.annotated_s for match in matches)),
    }


def annotated(intervals: Iterable[Interval]) -> list[Interval]:
    """The intervals that are in one of the four states, in order."""
    return sorted(one for one in intervals if one.state in CYCLE_STATES and one.end_s > one.start_s)


@dataclass(frozen=True)
class Confusion:
    """``counts[truth][said]``, with the same columns in each row: the true classes, then any other answers."""

    counts: dict[str, dict[str, int]]

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str | None]]) -> Self:
        """From (truth, said) pairs. No answer counts as a wrong one."""
        tally = Counter((truth, said or NO_ANSWER) for truth, said in pairs)
        classes = sorted({truth for truth, _ in tally})
        answers = classes + sorted({said for _, said in tally}.difference(classes))
        return cls({truth: {said: tally[truth, said] for said in answers} for truth in classes})

    @property
    def answers(self) -> list[str]:
        return list(next(iter(self.counts.values()), {}))

    @property
    def total(self) -> int:
        return sum(map(self.size, self.counts))

    def size(self, name: str) -> int:
        return sum(self.counts[name].values())

    def sensitivity(self, name: str) -> float:
        return self.counts[name][name] / self.size(name)

    def specificity(self, name: str) -> float | None:
        """The share of the other classes that was given another answer. No answer is not another answer."""
        others = [row for truth, row in self.counts.items() if truth != name]
        wrong = sum(row[name] + row.get(NO_ANSWER, 0) for row in others)
        return 1 - wrong / (self.total - self.size(name)) if others else None

    def f1(self, name: str) -> float:
        return 2 * self.counts[name][name] / (self.size(name) + sum(row[name] for row in self.counts.values()))

    @property
    def mean_recall(self) -> float:
        return statistics.fmean(map(self.sensitivity, self.counts))

    @property
    def accuracy(self) -> float:
        return sum(self.counts[name][name] for name in self.counts) / self.total

    def figures(self) -> dict[str, Any]:
        """Everything, as JSON. Recall is sensitivity."""
        return {
            "n": self.total,
            "recall": {name: self.sensitivity(name) for name in self.counts},
            "specificity": {name: self.specificity(name) for name in self.counts},
            "f1": {name: self.f1(name) for name in self.counts},
            "mean_recall": self.mean_recall,
            "confusion": self.counts,
        }


def auroc(pairs: Sequence[tuple[bool, float | None]]) -> float | None:
    """Area under the ROC curve of (is positive, score) pairs. A missing score is the worst one."""
    positives = np.array([-np.inf if score is None else score for positive, score in pairs if positive])
    negatives = np.sort([np.inf if score is None else score for positive, score in pairs if not positive])
    if not len(positives) or not len(negatives):
        return None
    below, up_to = np.searchsorted(negatives, positives, "left"), np.searchsorted(negatives, positives, "right")
    return float(np.mean(below + up_to) / 2 / len(negatives))


def _take_nearest(free: list[Interval], centre_s: float) -> Interval | None:
    after = bisect_left(free, centre_s, key=_centre_s)
    neighbours = range(max(0, after - 1), min(len(free), after + 1))
    nearest = min(neighbours, key=lambda index: abs(_centre_s(free[index]) - centre_s), default=None)
    if nearest is None or abs(_centre_s(free[nearest]) - centre_s) > TOLERANCE_S + 1e-9:
        return None
    return free.pop(nearest)


def _right_s(truth: Sequence[Interval], said: Sequence[Interval]) -> float:
    total_s = 0.0
    for state in CYCLE_STATES:
        wanted, given = (np.array([one[:2] for one in side if one.state == state]) for side in (truth, said))
        if len(wanted) and len(given):
            # Seconds given to this state up to a time: each interval adds a ramp from its start to its end.
            reached_s = _ramps(given[:, 0], wanted) - _ramps(given[:, 1], wanted)
            total_s += float(np.minimum(np.diff(wanted), np.diff(reached_s)).sum())
    return total_s


def _ramps(corners_s: Any, times_s: Any) -> Any:
    """The sum of max(0, time - corner) over the corners, for each time."""
    corners_s = np.sort(corners_s)
    passed = np.searchsorted(corners_s, times_s)
    return passed * times_s - np.append(0, np.cumsum(corners_s))[passed]


def _centre_s(interval: Interval) -> float:
    return (interval.start_s + interval.end_s) / 2


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
