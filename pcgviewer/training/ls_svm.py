"""Fitting Patidar's least-squares SVM."""

from pcgviewer.classify.class_names import NO_MURMUR
from pcgviewer.classify.ls_svm import LsSvmClassifier
from pcgviewer.training.by_cycle import CycleTrainer
from pcgviewer.training.example import Example


class LsSvmTrainer(CycleTrainer):
    method = "ls-svm"
    classifier = LsSvmClassifier

    def class_of(self, example: Example, target: str) -> str:
        """It learns from murmurs alone."""
        label = example.label(target)
        return "" if label.casefold() in NO_MURMUR or example.label("murmur") in ("absent", "unknown") else label
