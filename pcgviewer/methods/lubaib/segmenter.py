"""Lubaib, Muneer and Rahiman 2015: local peaks of the energy envelope, and the shorter gap is systole."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.envelopes import energy_envelope, moving_mean
from pcgviewer.dsp.filters import bandpass
from pcgviewer.dsp.peaks import typical_peak
from pcgviewer.dsp.resample import resample
from pcgviewer.methods.common import beats
from pcgviewer.methods.common.sounds import Sound, peak_points, sounds_around
from pcgviewer.methods.common.working import ExplainedSegmenter, Figure, Setting, Working
from pcgviewer.methods.protocols import Guidance
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Bools, Floats, Progress

RATE_HZ = 2000.0
BAND_HZ = (25.0, 400.0)
SMOOTHING_S = 0.040
ENVELOPE_RATE_HZ = 500.0
PEAK_WINDOW_S = 0.160
THRESHOLDS_TRIED = np.round(0.3 * 0.7 ** np.arange(11), 3)

THRESHOLD = Setting("energy.threshold", 0.002, 1.0)


class EnergySegmenter(ExplainedSegmenter):
    def work(self, recording: Recording, guidance: Guidance, progress: Progress) -> Working:
        absolute, squared = recording.derived("lubaib envelopes", lambda: _relative_envelopes(recording, progress))
        peaks = local_peaks(squared, absolute)
        threshold = THRESHOLD.given(guidance) or choose_threshold(peaks, progress)
        kept = [peak for peak in peaks if peak.height > threshold]
        dropped = [peak for peak in peaks if peak.height <= threshold]
        systolic = beats.systolic_gaps(kept, separate_systole_and_diastole)
        found = beats.fail_where_gaps_may_be_swapped(beats.pair_sounds(kept, systolic))
        segmentation = beats.to_segmentation(found, kept, dropped, recording.duration_s)
        figures = (
            Figure(
                "Energy envelopes",
                curves={"squared": Trace(squared, ENVELOPE_RATE_HZ), "absolute": Trace(absolute, ENVELOPE_RATE_HZ)},
                points={"kept": peak_points(kept), "dropped": peak_points(dropped)},
                threshold=(THRESHOLD, threshold),
            ),
            Figure("Peak spacing (s)", points=beats.gap_points(kept, peak_spacing_s(kept), systolic)),
        )
        return Working(segmentation, figures, f"{len(kept)} peaks; {beats.count_cycles(segmentation)}.")


def preprocess(samples: Floats, rate_hz: float) -> Floats:
    """The band-pass is ours: the paper's recordings are free of drift and hiss."""
    return bandpass(resample(samples, rate_hz, RATE_HZ), RATE_HZ, *BAND_HZ)


def detect_envelopes(preprocessed: Floats) -> Floats:
    """Equation 2: rows of the absolute value and of the squared energy, at ``ENVELOPE_RATE_HZ``."""
    absolute = moving_mean(np.abs(preprocessed), RATE_HZ, SMOOTHING_S)
    squared = energy_envelope(preprocessed, RATE_HZ, SMOOTHING_S)
    return np.stack([absolute, squared])[:, :: round(RATE_HZ / ENVELOPE_RATE_HZ)]


def local_peaks(squared: Floats, absolute: Floats) -> list[Sound]:
    """Section 3.3: the squared envelope's maxima within a window. The absolute one gives each its extent."""
    peaks, _ = signal.find_peaks(squared, height=THRESHOLD.low, distance=PEAK_WINDOW_S * ENVELOPE_RATE_HZ)
    return sounds_around(squared, absolute, ENVELOPE_RATE_HZ, peaks)


def peak_spacing_s(peaks: Sequence[Sound]) -> Floats:
    return np.diff([peak.peak_s for peak in peaks])


def separate_systole_and_diastole(peaks: Sequence[Sound]) -> Bools:
    """Section 3.3: the shorter gap is systole."""
    return beats.shorter_gaps(peaks)


def choose_threshold(peaks: Sequence[Sound], progress: Progress) -> float:
    """The paper asks for "large" peaks and gives no number. Take the highest that gives the most steady beats."""

    def kept_at(threshold: float) -> list[Sound]:
        return [peak for peak in peaks if peak.height > threshold]

    return beats.steadiest_threshold(THRESHOLDS_TRIED, kept_at, separate_systole_and_diastole, progress)


def _relative_envelopes(recording: Recording, progress: Progress) -> list[Floats]:
    """Equation 1, with a typical beat in place of the maximum."""
    envelopes = in_blocks(
        lambda block: detect_envelopes(preprocess(block, recording.rate_hz)),
        recording.samples,
        recording.rate_hz,
        ENVELOPE_RATE_HZ,
        progress,
    )
    return [envelope / typical_peak(envelope, ENVELOPE_RATE_HZ) for envelope in envelopes]
