"""Teaching a neural classifier a user's own classes. The networks stay as shipped, so PyTorch is not needed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.head_fitting import linear_head
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.methods.neural.own_classes import whole_features
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Floats, Progress

STRENGTH = 0.05


class NeuralTrainer(Trainer[Floats]):
    method = "neural"

    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Floats:
        return whole_features(Ensemble(shipped_model(self.method)).predict(recording), cycles)

    def fit(
        self, training_set: Sequence[TrainingSample[Floats]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        """The new head gives the label, and the murmur or the outcome too if its classes are those of that column."""
        labels = [sample.label for sample in training_set]
        counts = Counter(labels)
        weights = np.array([len(labels) / len(counts) / counts[label] for label in labels])
        head = linear_head(np.array([sample.features for sample in training_set]), labels, weights, STRENGTH)
        new = {"label": head}
        shipped = shipped_model(self.method)
        heads = Heads.load(shipped)
        if head.classes == ("abnormal", "normal") and "outcome" in heads.by_name:
            new["outcome"] = replace(head, classes=("yes", "no"))
            heads = replace(heads, screening_share=0.0)
        progress(1.0)
        return replace(heads, by_name=heads.by_name | new).as_model(replace(shipped, card={}))


class ScreeningTrainer(NeuralTrainer):
    method = "screening"
