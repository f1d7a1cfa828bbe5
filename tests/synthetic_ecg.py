"""A synthetic heart with its ECG."""

from dataclasses import replace

import numpy as np

from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise

HEART = Heart()
R_TO_S1_S = 0.04
# The time after R, the width and the height of the P, Q, R, S and T waves.
WAVES = ((-0.16, 0.02, 0.12), (-0.03, 0.008, -0.12), (0, 0.01, 1), (0.03, 0.01, -0.25), (0.25, 0.04, 0.3))


def lead(peaks_s, duration_s, rate_hz=500, noise=0.01):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    values = noise * np.random.default_rng(0).standard_normal(len(times_s))
    for peak_s in peaks_s:
        for delay_s, width_s, height in WAVES:
            values += height * np.exp(-0.5 * ((times_s - peak_s - delay_s) / width_s) ** 2)
    return Trace(values, rate_hz)


def heart_with_ecg(heart=HEART, rate_hz=500):
    """The recording, its true segments, and its true R peaks."""
    recording, truth = synthesise(heart)
    peaks_s = np.array([one.start_s - R_TO_S1_S for one in truth if one.state == State.S1])
    return replace(recording, ecg=lead(peaks_s, heart.duration_s, rate_hz)), truth, peaks_s


def swapped(segmentation):
    return replace(segmentation, states=np.array([0, 3, 4, 1, 2, 5])[segmentation.states])
