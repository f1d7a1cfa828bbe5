"""Fitting Lubaib's four classifiers, each in the cases that the paper compares."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.lubaib.classifiers import (
    EnergyBayesClassifier,
    EnergyGmmClassifier,
    MfccKnnClassifier,
    MfccSvmClassifier,
)
from pcgviewer.methods.lubaib.neighbours import VARIANTS
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.types import Floats


class MfccSvmTrainer(CycleTrainer):
    method = "mfcc-svm"
    classifier = MfccSvmClassifier
    variants = tuple({"degree": degree} for degree in (2, 3, 1))


class MfccKnnTrainer(CycleTrainer):
    method = "mfcc-knn"
    classifier = MfccKnnClassifier
    variants = tuple({"variant": variant} for variant in VARIANTS)


class EnergyBayesTrainer(CycleTrainer):
    method = "energy-bayes"
    classifier = EnergyBayesClassifier
    variants = tuple({"covariance": case} for case in ("shared", "full", "spherical"))


class EnergyGmmTrainer(CycleTrainer):
    method = "energy-gmm"
    classifier = EnergyGmmClassifier
    variants = tuple({"components": count} for count in (4, 8, 2))

    def fit_variant(self, features: Floats, labels: NDArray[np.str_], variant: dict[str, Any]) -> FittedModel:
        """The card says how many components each class really got."""
        model = super().fit_variant(features, labels, variant)
        counts = zip(
            model.arrays["classes"].tolist(), np.bincount(model.arrays["component_codes"]).tolist(), strict=True
        )
        return replace(model, card={**model.card, "components_fitted": dict(counts)})
