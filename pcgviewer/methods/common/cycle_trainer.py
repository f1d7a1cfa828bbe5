"""Fitting the classifiers that judge cycle by cycle."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcgviewer.methods.common.class_names import NORMAL
from pcgviewer.methods.common.cycle_classifier import CycleClassifier, length_faults
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Floats, Progress

MAX_CYCLES = 2000
"""The kernel and neighbour methods keep their examples, and cost the square of their number."""
MAX_CYCLES_PER_RECORDING = 40
MIN_PATIENTS_TO_CHOOSE = 3


class Cycles(NamedTuple):
    """A row for each cycle."""

    features: Floats
    labels: NDArray[np.str_]
    groups: NDArray[np.str_]


class CycleTrainer(Trainer[Floats]):
    """``variants`` are the settings that the paper compares, its best first. Held-out patients choose among them."""

    method: ClassVar[str]
    classifier: ClassVar[type[CycleClassifier]]
    variants: ClassVar[tuple[dict[str, Any], ...]] = ({},)

    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Floats | None:
        fit = [cycle for cycle, fault in zip(cycles, length_faults(cycles), strict=True) if not fault]
        step = max(1, -(-len(fit) // MAX_CYCLES_PER_RECORDING))
        return self.classifier.features(recording, fit[::step]) if fit else None

    def fit(
        self, training_set: Sequence[TrainingSample[Floats]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        cycles = balanced_cycles(training_set, seed)
        return self.fit_variant(cycles.features, cycles.labels, self._best_variant(cycles, seed, progress))

    def fit_variant(self, features: Floats, labels: NDArray[np.str_], variant: dict[str, Any]) -> FittedModel:
        centre, spread = features.mean(axis=0), features.std(axis=0)
        scale = np.where(spread > 1e-9, spread, 1.0)
        estimator = self.classifier.estimator_type(**variant).fit((features - centre) / scale, labels)
        arrays = {"centre": centre, "scale": scale, **estimator.state()}
        compact = {name: one.astype(np.float32) if one.dtype.kind == "f" else one for name, one in arrays.items()}
        return FittedModel(self.method, compact, {"estimator": estimator.get_params()})

    def predict(self, model: FittedModel, features: Floats) -> NDArray[np.str_]:
        """The class of each cycle."""
        classifier = self.classifier(model)
        return np.asarray(classifier.estimator.predict((features - classifier.centre) / classifier.scale))

    def _best_variant(self, cycles: Cycles, seed: int, progress: Progress) -> dict[str, Any]:
        from sklearn.model_selection import StratifiedGroupKFold

        features, labels, groups = cycles
        names = np.unique(labels)
        if len(self.variants) == 1 or min(len(set(groups[labels == name])) for name in names) < MIN_PATIENTS_TO_CHOOSE:
            return self.variants[0]
        splitter = StratifiedGroupKFold(MIN_PATIENTS_TO_CHOOSE, shuffle=True, random_state=seed)
        splits = [pair for pair in splitter.split(*cycles) if len(pair[1]) and len(set(labels[pair[0]])) > 1]
        scores = []
        for done, variant in enumerate(self.variants):
            progress(done / len(self.variants))
            right = np.zeros(len(labels), dtype=bool)
            for taught, held_out in splits:
                model = self.fit_variant(features[taught], labels[taught], variant)
                right[held_out] = self.predict(model, features[held_out]) == labels[held_out]
            scores.append(np.mean([right[labels == name].mean() for name in names]))
        return self.variants[int(np.argmax(scores))]


def balanced_cycles(training_set: Sequence[TrainingSample[Floats]], seed: int) -> Cycles:
    """At most ``MAX_CYCLES``, spread over the recordings. Normal may take half, and the other classes equal shares."""
    random = np.random.default_rng(seed)
    by_class = defaultdict(list)
    for sample in training_set:
        by_class[sample.label].append(sample)
    others = sum(label.casefold() != NORMAL for label in by_class)
    rows = []
    for label, members in sorted(by_class.items()):
        room = MAX_CYCLES // (2 if label.casefold() == NORMAL else others * (1 + (others < len(by_class))))
        # Every recording gives a first cycle before any gives a second.
        turns = [
            (turn + random.random(), member, int(row))
            for member, sample in enumerate(members)
            for turn, row in enumerate(random.permutation(len(sample.features)))
        ]
        rows += [(members[i].features[row], label, members[i].example.group) for _, i, row in sorted(turns)[:room]]
    return Cycles(*map(np.array, zip(*rows, strict=True)))
