"""The measures of accuracy: of segments against reference segments, and of classes against labels."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pcgviewer.measure import matching

NO_ANSWER = "no answer"


def pooled(matchings: Sequence[matching.Matching]) -> dict[str, Any]:
    """``clean`` is the share of recordings with no fault, and ``overlap`` that of annotated time in the right state."""
    whole = matching.pooled(matchings)
    found = len(whole.pairs)
    return {
        "recordings": len(matchings),
        "sensitivity": found / max(1, found + len(whole.missed)),
        "ppv": found / max(1, found + len(whole.false)),
        "f1": whole.f1,
        "clean": statistics.fmean(not one.missed and not one.false for one in matchings),
        "boundary_ms": whole.boundary_ms,
        "overlap": whole.overlap,
    }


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
        """The share of the other classes that was said to be one of them. A refusal is never right."""
        others = [truth for truth in self.counts if truth != name]
        right = sum(self.counts[truth][said] for truth in others for said in others)
        return right / (self.total - self.size(name)) if others else None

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
