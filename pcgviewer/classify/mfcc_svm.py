"""Lubaib, Muneer and Rahiman 2015, section 3.5.1: MFCCs into a linear or polynomial SVM."""

from pcgviewer.classify.by_cycle import CycleClassifier
from pcgviewer.classify.estimators.svm import PolynomialSvm
from pcgviewer.classify.lubaib_features import MFCC_COUNT, PART_COUNT, mfcc_features


class MfccSvmClassifier(CycleClassifier):
    estimator_type = PolynomialSvm
    feature_count = PART_COUNT * MFCC_COUNT
    cycle_features = staticmethod(mfcc_features)
