"""Teaching the neural classifier a user's own classes. The networks stay as shipped, so PyTorch is not needed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.classify.beat_profile import BeatProfile
from pcgviewer.classify.neural_heads import Heads
from pcgviewer.methods import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Floats, Progress
from pcgviewer.network.hearing import Ear
from pcgviewer.training.neural.head_fitting import linear_head
from pcgviewer.training.protocol import Lesson, Trainer

STRENGTH = 0.05


class NeuralTrainer(Trainer[Floats]):
    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Floats:
        return BeatProfile.of(Ear(shipped_model("neural")).hear(recording), cycles).outcome_features()

    def fit(self, lessons: Sequence[Lesson[Floats]], target: str, seed: int, progress: Progress) -> FittedModel:
        """The new head gives the label, and the outcome too if its classes are normal and abnormal."""
        labels = [lesson.label for lesson in lessons]
        counts = Counter(labels)
        weights = np.array([len(labels) / len(counts) / counts[label] for label in labels])
        head = linear_head(np.array([lesson.features for lesson in lessons]), labels, weights, STRENGTH)
        new = {"label": head}
        shipped = shipped_model("neural")
        heads = Heads.load(shipped)
        if head.classes == ("abnormal", "normal"):
            new["outcome"] = replace(head, classes=("yes", "no"))
            heads = replace(heads, screening_share=0.0)
        progress(1.0)
        return replace(heads, by_name=heads.by_name | new).as_model(replace(shipped, card={}))
