"""Lubaib, Muneer and Rahiman 2015, section 3.5.4: the mean and variance of energy into Gaussian mixtures."""

from pcgviewer.classify.by_cycle import CycleClassifier
from pcgviewer.classify.estimators.gaussian import MixtureForEachClass
from pcgviewer.classify.lubaib_features import PART_COUNT, energy_features


class EnergyGmmClassifier(CycleClassifier):
    estimator_type = MixtureForEachClass
    feature_count = PART_COUNT * 2
    cycle_features = staticmethod(energy_features)
