"""Fitting Grow and Learn."""

from pcgviewer.classify.class_names import NORMAL
from pcgviewer.classify.gal import GalClassifier
from pcgviewer.training.by_cycle import CycleTrainer
from pcgviewer.training.example import Example

# The paper has no class for a murmur in both phases.
CLASS_OF_PHASE = {"none": NORMAL, "both": ""}


class GalTrainer(CycleTrainer):
    method = "gal"
    classifier = GalClassifier

    def class_of(self, example: Example, target: str) -> str:
        label = example.label(target)
        return CLASS_OF_PHASE.get(label, label) if target == "phase" else label
