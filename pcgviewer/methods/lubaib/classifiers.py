"""The four classifiers of Lubaib, Muneer and Rahiman 2015, section 3.5."""

from pcgviewer.methods.common.cycle_classifier import CycleClassifier
from pcgviewer.methods.lubaib.features import MFCC_COUNT, PART_COUNT, energy_features, mfcc_features
from pcgviewer.methods.lubaib.gaussian import GaussianBayes, GaussianMixtureClassifier
from pcgviewer.methods.lubaib.neighbours import NearestNeighbours
from pcgviewer.methods.lubaib.svm import PolynomialSvm


class MfccSvmClassifier(CycleClassifier):
    """Section 3.5.1: MFCCs into a linear or polynomial SVM."""

    estimator_type = PolynomialSvm
    feature_count = PART_COUNT * MFCC_COUNT
    cycle_features = staticmethod(mfcc_features)


class MfccKnnClassifier(CycleClassifier):
    """Section 3.5.2: MFCCs into a nearest-neighbour classifier."""

    estimator_type = NearestNeighbours
    feature_count = PART_COUNT * MFCC_COUNT
    cycle_features = staticmethod(mfcc_features)


class EnergyBayesClassifier(CycleClassifier):
    """Section 3.5.3: the mean and variance of energy into a Bayes classifier."""

    estimator_type = GaussianBayes
    feature_count = PART_COUNT * 2
    cycle_features = staticmethod(energy_features)


class EnergyGmmClassifier(CycleClassifier):
    """Section 3.5.4: the mean and variance of energy into Gaussian mixtures."""

    estimator_type = GaussianMixtureClassifier
    feature_count = PART_COUNT * 2
    cycle_features = staticmethod(energy_features)
