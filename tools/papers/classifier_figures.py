"""Accuracy by cycle on teaching sounds: by the papers' protocol, and with whole groups of recordings held out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.protocols import Segmenter
from pcgviewer.methods.registry import load_trainer
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Bools, Floats, Ints
from pcgviewer.training.labelled_set import load

Segmented = tuple[Example, Recording, Segmentation]


class CycleSet(NamedTuple):
    """A row for each cycle. ``turns`` counts the cycles within each recording."""

    trainer: CycleTrainer
    features: Floats
    labels: NDArray[np.str_]
    turns: Ints
    folds: Ints

    @property
    def recordings(self) -> int:
        return int(np.count_nonzero(self.turns == 0))

    def by_papers_protocol(self, variant: dict[str, Any]) -> float:
        """Alternate cycles of each recording are for fitting and for testing."""
        return float(self._right(self.turns % 2 == 1, variant).mean())

    def case_fitted(self, variant: dict[str, Any]) -> str:
        """By the papers' protocol. A mixture may get fewer components than were asked for."""
        taught = self.turns % 2 == 0
        card = self.trainer.fit_variant(self.features[taught], self.labels[taught], variant).card
        return " or ".join(map(str, sorted(set(card.get("components_fitted", {}).values())) or variant.values()))

    def by_fold(self, variant: dict[str, Any]) -> float:
        return float(np.concatenate([self._right(self.folds == fold, variant) for fold in set(self.folds)]).mean())

    def _right(self, tested: Bools, variant: dict[str, Any]) -> Bools:
        model = self.trainer.fit_variant(self.features[~tested], self.labels[~tested], variant)
        return np.asarray(self.trainer.predict(model, self.features[tested]) == self.labels[tested])


def segmented(examples: Iterable[Example], segmenter: Segmenter) -> list[Segmented]:
    loaded = ((example, load(example)[0]) for example in examples)
    return [(example, recording, segmenter.segment(recording)) for example, recording in loaded]


def cycle_set(method: str, cases: Sequence[Segmented], class_of: Callable[[Example], str]) -> CycleSet:
    trainer = cast(CycleTrainer, load_trainer(method))
    rows = []
    for example, recording, segmentation in cases:
        cycles = [cycle for cycle in segmentation.cycles if not cycle.failed]
        features = trainer.describe(recording, segmentation, cycles) if class_of(example) else None
        for turn, row in enumerate([] if features is None else features):
            rows.append((row, class_of(example), turn, example.fold))
    return CycleSet(trainer, *map(np.array, zip(*rows, strict=True)))
