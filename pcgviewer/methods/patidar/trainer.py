"""Fitting Patidar's least-squares SVM."""

from pcgviewer.methods.common.class_names import NO_MURMUR
from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.patidar.classifier import LsSvmClassifier


class LsSvmTrainer(CycleTrainer):
    method = "ls-svm"
    classifier = LsSvmClassifier

    def class_of(self, example: Example, target: str) -> str:
        """It learns from murmurs alone."""
        label = example.label(target)
        return "" if label.casefold() in NO_MURMUR or example.label("murmur") in ("absent", "unknown") else label
