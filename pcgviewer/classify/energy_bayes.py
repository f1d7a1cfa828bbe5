"""Lubaib, Muneer and Rahiman 2015, section 3.5.3: the mean and variance of energy into a Bayes classifier."""

from pcgviewer.classify.by_cycle import CycleClassifier
from pcgviewer.classify.estimators.gaussian import GaussianBayes
from pcgviewer.classify.lubaib_features import PART_COUNT, energy_features


class EnergyBayesClassifier(CycleClassifier):
    estimator_type = GaussianBayes
    feature_count = PART_COUNT * 2
    cycle_features = staticmethod(energy_features)
