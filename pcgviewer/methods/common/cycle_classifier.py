"""Classifiers that judge each cycle from a vector of features, and then take a vote."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from pcgviewer.methods.common.class_names import LABEL_ONLY, MURMUR_TYPES, NO_MURMUR, NORMAL
from pcgviewer.methods.common.estimator import ArrayClassifier
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Verdict

CYCLE_RANGE_S = (0.2, 3.0)
SHORTEST_DIASTOLE_S = 0.03
SHORTEST_SHARE_OF_CUT_CYCLE = 0.75


class CycleClassifier:
    """Subclasses name their estimator and their features. Features are standardised by the model's own figures."""

    estimator_type: ClassVar[type[ArrayClassifier]]
    feature_count: ClassVar[int]

    def __init__(self, model: FittedModel) -> None:
        self.centre, self.scale = model.arrays["centre"].astype(float), model.arrays["scale"].astype(float)
        if not self.centre.shape == self.scale.shape == (self.feature_count,) or not np.all(self.scale > 0):
            raise ValueError(f"it is not for {self.feature_count} features")
        if not all(np.isfinite(array).all() for array in model.arrays.values() if array.dtype.kind == "f"):
            raise ValueError("a weight is infinite")
        self.estimator = self.estimator_type(**model.card["estimator"]).restore(model.arrays, self.feature_count)
        self._label_only = bool(model.card.get(LABEL_ONLY))

    @staticmethod
    def cycle_features(recording: Recording, cycle: Cycle) -> Floats:
        raise NotImplementedError

    @classmethod
    def features(cls, recording: Recording, cycles: Sequence[Cycle]) -> Floats:
        """A row for each cycle. Rows are kept with the recording, so a correction costs only the cycles it moved."""
        describe: Callable[[Recording, Cycle], Floats] = cls.cycle_features
        known: dict[tuple[float, ...], Floats] = recording.derived(describe, dict)
        for cycle in cycles:
            if cycle.boundaries_s not in known:
                known[cycle.boundaries_s] = describe(recording, cycle)
        return np.array([known[cycle.boundaries_s] for cycle in cycles])

    def standardised(self, recording: Recording, cycles: Sequence[Cycle]) -> Floats:
        return np.asarray((self.features(recording, cycles) - self.centre) / self.scale)

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return length_faults(cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        votes = self.estimator.predict(self.standardised(recording, cycles))
        verdict = verdict_from_votes([str(vote) for vote in votes], [str(name) for name in self.estimator.classes_])
        return Verdict(label=verdict.label, cycle_votes=verdict.cycle_votes) if self._label_only else verdict


def length_faults(cycles: Sequence[Cycle]) -> list[str]:
    """For each cycle, why features that span a whole beat cannot be taken of it, or an empty string."""
    usual_s = statistics.median([cycle.duration_s for cycle in cycles if cycle.complete] or [0.0])

    def fault(cycle: Cycle) -> str:
        cut = not cycle.complete and cycle.duration_s < SHORTEST_SHARE_OF_CUT_CYCLE * usual_s
        if cut or cycle.end_s - cycle.diastole_start_s < SHORTEST_DIASTOLE_S:
            return "diastole is cut short"
        return "" if CYCLE_RANGE_S[0] <= cycle.duration_s <= CYCLE_RANGE_S[1] else "not the length of a beat"

    return [fault(cycle) for cycle in cycles]


def verdict_from_votes(votes: Sequence[str], classes: Sequence[str]) -> Verdict:
    """Normal or abnormal by a majority, then the commonest type. The probabilities are shares of the vote.

    A murmur is judged only if every class is a type of murmur or its absence, and the outcome only if one is normal.
    """
    healthy = [name for name in classes if name.casefold() in NO_MURMUR]
    against = [vote for vote in votes if vote not in healthy]
    share = len(against) / len(votes)
    abnormal = share >= 0.5
    label = Counter(against if abnormal else [vote for vote in votes if vote in healthy]).most_common(1)[0][0]
    phase, timing = MURMUR_TYPES.get(label.casefold(), (None, None))
    if not healthy:
        return Verdict(phase=phase, timing=timing, label=label, cycle_votes=tuple(votes))
    of_murmurs = all(name.casefold() in MURMUR_TYPES for name in classes if name not in healthy)
    of_outcome = of_murmurs or any(name.casefold() == NORMAL for name in healthy)
    return Verdict(
        murmur=("present" if abnormal else "absent") if of_murmurs else None,
        murmur_probability=share if of_murmurs else None,
        phase="none" if of_murmurs and not abnormal else phase,
        timing=timing,
        outcome=("abnormal" if abnormal else "normal") if of_outcome else None,
        abnormal_probability=share if of_outcome else None,
        label=label,
        cycle_votes=tuple(votes),
    )


def cut(values: Floats, rate_hz: float, start_s: float, end_s: float, least: int = 1) -> Floats:
    """The rows of a span of time: at least ``least`` of them, if there are that many."""
    first = max(0, min(round(start_s * rate_hz), len(values) - least))
    return values[first : max(round(end_s * rate_hz), first + least)]
