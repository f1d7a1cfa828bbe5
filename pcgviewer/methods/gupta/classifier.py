"""Gupta, Palaniappan and Swaminathan 2005, sections IV and V: wavelet power along the cycle, into Grow and Learn."""

from collections.abc import Sequence

import numpy as np
import pywt

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.io.fitted_sounds import FittedSounds, sound_digest
from pcgviewer.methods.common.cycle_classifier import CycleClassifier, cut
from pcgviewer.methods.gupta.grow_and_learn import GrowAndLearn
from pcgviewer.methods.gupta.segmenter import RATE_HZ, preprocess
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats

WAVELET = "db2"
WINDOWS = 32
WINDOW_SAMPLES = 128
POWER_FLOOR = 1e-3
"""Against the cycle's mean power, so that a studio's silence and a ward's look alike."""


class GalClassifier(CycleClassifier):
    estimator_type = GrowAndLearn
    feature_count = WINDOWS

    @staticmethod
    def cycle_features(recording: Recording, cycle: Cycle) -> Floats:
        def of_block(block: Floats) -> Floats:
            return second_level_detail(preprocess(block, recording.rate_hz))

        detail = recording.derived(
            "gupta detail", lambda: in_blocks(of_block, recording.samples, recording.rate_hz, RATE_HZ)
        )
        return window_powers(cut(detail, RATE_HZ, cycle.start_s, cycle.end_s, WINDOWS))


def second_level_detail(preprocessed: Floats) -> Floats:
    """The signal that the second level's detail coefficients form."""
    _, second, first = pywt.wavedec(preprocessed, WAVELET, level=2)
    return np.asarray(pywt.waverec([None, second, np.zeros_like(first)], WAVELET)[: len(preprocessed)])


def window_powers(detail: Floats) -> Floats:
    """The log power in 32 windows of 128 samples, against the mean. The cycle's power is resampled to fill them."""
    energy = np.concatenate([[0.0], np.cumsum(np.square(detail, dtype=float))])
    stretched = np.diff(
        np.interp(np.linspace(0, len(detail), WINDOWS * WINDOW_SAMPLES + 1), np.arange(len(energy)), energy)
    )
    powers = stretched.reshape(WINDOWS, WINDOW_SAMPLES).mean(axis=1)
    return np.asarray(np.log(powers / (powers.mean() or 1.0) + POWER_FLOOR))


def learn_recording(model: FittedModel, recording: Recording, cycles: Sequence[Cycle], label: str) -> FittedModel:
    """The model with the exemplars that it needs to give these cycles this class. Its old scores no longer hold."""
    classifier = GalClassifier(model)
    network = classifier.estimator
    network.partial_fit(classifier.standardised(recording, cycles), [label] * len(cycles))
    card = {
        **model.card,
        "classes": network.classes_.tolist(),
        "scores": {},
        **FittedSounds.of(model.card).adding([sound_digest(recording)]).as_card(),
        "recordings_learnt_since_fitting": int(model.card.get("recordings_learnt_since_fitting", 0)) + 1,
    }
    return FittedModel(model.method, {**model.arrays, **network.state()}, card)
