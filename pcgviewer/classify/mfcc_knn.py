"""Lubaib, Muneer and Rahiman 2015, section 3.5.2: MFCCs into a nearest-neighbour classifier."""

from pcgviewer.classify.by_cycle import CycleClassifier
from pcgviewer.classify.estimators.neighbours import NearestNeighbours
from pcgviewer.classify.lubaib_features import MFCC_COUNT, PART_COUNT, mfcc_features


class MfccKnnClassifier(CycleClassifier):
    estimator_type = NearestNeighbours
    feature_count = PART_COUNT * MFCC_COUNT
    cycle_features = staticmethod(mfcc_features)
