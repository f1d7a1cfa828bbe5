"""Patidar and Pachori 2013, section 3.3: four entropies of each cycle's murmur, into a least-squares SVM."""

import numpy as np
from scipy import fft

from pcgviewer.dsp.entropy import approximate_entropy, lempel_ziv_complexity, shannon_entropy, spectral_entropy
from pcgviewer.methods.common.cycle_classifier import CYCLE_RANGE_S, CycleClassifier, cut
from pcgviewer.methods.patidar.ls_svm import LeastSquaresSvm
from pcgviewer.methods.patidar.segmenter import RATE_HZ, separate
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats

MIN_SAMPLES = 16


class LsSvmClassifier(CycleClassifier):
    """It has no normal class. ``murmur_gate`` keeps it from naming a murmur that is not there."""

    estimator_type = LeastSquaresSvm
    feature_count = 4

    @staticmethod
    def cycle_features(recording: Recording, cycle: Cycle) -> Floats:
        # A person may include a cycle of any length, and approximate entropy costs its square.
        end_s = min(cycle.end_s, cycle.start_s + CYCLE_RANGE_S[1])
        return murmur_entropies(cut(separate(recording).murmur.values, RATE_HZ, cycle.start_s, end_s, MIN_SAMPLES))


def murmur_entropies(murmur: Floats) -> Floats:
    """Sections 3.3.1 to 3.3.4."""
    spectrum = np.abs(fft.rfft(murmur))
    return np.array(
        [
            shannon_entropy(murmur),
            approximate_entropy(spectrum),
            lempel_ziv_complexity(spectrum),
            spectral_entropy(murmur, RATE_HZ),
        ]
    )
