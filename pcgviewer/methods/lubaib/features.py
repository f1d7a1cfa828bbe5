"""Lubaib, Muneer and Rahiman 2015, section 3.4: the time-domain and frequency-domain features of a cycle."""

from itertools import pairwise

import numpy as np

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.envelopes import energy_envelope
from pcgviewer.dsp.filters import bandpass
from pcgviewer.dsp.mfcc import cepstrum, frames, log_mel_energies
from pcgviewer.dsp.resample import resample
from pcgviewer.methods.common.cycle_classifier import cut
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats

RATE_HZ = 2000.0
BAND_HZ = (25.0, 700.0)
FRAME_S = 0.025
HOP_S = 0.010
FRAME_RATE_HZ = 1 / HOP_S
MEL_BANDS = 16
MFCC_COUNT = 5
PARTS_OF_STATE = {State.S1: 1, State.SYSTOLE: 3, State.S2: 1, State.DIASTOLE: 3}
PART_COUNT = sum(PARTS_OF_STATE.values())
FLOOR = 1e-4
"""Against the cycle's loudest frame, so that a studio's silence and a ward's look alike."""
_WORKING_PEAK = 1e3


def parts_s(cycle: Cycle) -> list[tuple[float, float]]:
    """The "corresponding segments" of any two cycles: S1, S2, and the thirds of systole and of diastole."""
    return [
        span_s
        for state, count in PARTS_OF_STATE.items()
        for span_s in pairwise(np.linspace(*cycle.span_s(state), count + 1).tolist())
    ]


def energy_features(recording: Recording, cycle: Cycle) -> Floats:
    """Section 3.4.1: the logarithms of the mean and the variance of short-time energy, in each part of the cycle."""
    energy = _frame_features(recording)[:, 0]
    loudest = float(cut(energy, FRAME_RATE_HZ, cycle.start_s, cycle.end_s).max()) or 1.0
    parts = [cut(energy, FRAME_RATE_HZ, *span_s, least=2).astype(float) / loudest for span_s in parts_s(cycle)]
    return np.log([value for part in parts for value in (part.mean() + FLOOR, part.var() + FLOOR**2)])


def mfcc_features(recording: Recording, cycle: Cycle) -> Floats:
    """Section 3.4.2: the mean MFCCs in each part of the cycle, less their mean, which holds the gain and the device."""
    log_mel = _frame_features(recording)[:, 1:]
    floor = cut(log_mel, FRAME_RATE_HZ, cycle.start_s, cycle.end_s).max() + np.log(FLOOR / MEL_BANDS)
    spectra = [np.logaddexp(cut(log_mel, FRAME_RATE_HZ, *span_s), floor).mean(axis=0) for span_s in parts_s(cycle)]
    coefficients = cepstrum(np.array(spectra, dtype=float), MFCC_COUNT)
    return np.asarray(coefficients - coefficients.mean(axis=0)).ravel()


def _frame_features(recording: Recording) -> Floats:
    """A row for each frame: its energy, then its log mel spectrum."""

    def compute() -> Floats:
        # Lifts the quietest recording clear of the fixed floor under the mel spectrum's logarithm.
        gain = _WORKING_PEAK / (float(max(recording.samples.max(), -recording.samples.min())) or 1.0)

        def of_block(block: Floats) -> Floats:
            samples = gain * bandpass(resample(block, recording.rate_hz, RATE_HZ), RATE_HZ, *BAND_HZ)
            energy = energy_envelope(samples, RATE_HZ, FRAME_S)[:: round(HOP_S * RATE_HZ)]
            framed = frames(samples, RATE_HZ, FRAME_S, HOP_S)
            return np.vstack([energy, log_mel_energies(framed, RATE_HZ, bands=MEL_BANDS, high_hz=BAND_HZ[1]).T])

        return in_blocks(of_block, recording.samples, recording.rate_hz, FRAME_RATE_HZ).T

    return recording.derived("lubaib frames", compute)
