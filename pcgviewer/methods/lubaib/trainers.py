"""Fitting Lubaib's four classifiers, each in the cases that the paper compares."""

from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.lubaib.classifiers import (
    EnergyBayesClassifier,
    EnergyGmmClassifier,
    MfccKnnClassifier,
    MfccSvmClassifier,
)
from pcgviewer.methods.lubaib.neighbours import VARIANTS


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
