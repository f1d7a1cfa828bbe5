"""Fitting Grow and Learn."""

from pcgviewer.methods.common.class_names import NORMAL
from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.gupta.classifier import GalClassifier

# The paper has no class for a murmur in both phases.
CLASS_OF_PHASE = {"none": NORMAL, "both": ""}


class GalTrainer(CycleTrainer):
    method = "gal"
    classifier = GalClassifier

    def class_of(self, example: Example, target: str) -> str:
        label = example.label(target)
        return CLASS_OF_PHASE.get(label, label) if target == "phase" else label
