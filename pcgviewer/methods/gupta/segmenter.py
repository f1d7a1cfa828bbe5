"""Gupta, Palaniappan and Swaminathan 2005: a homomorphic envelope, peak conditioning, and k-means on the gaps."""

import statistics
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.clusters import two_means
from pcgviewer.dsp.filters import chebyshev_lowpass, highpass
from pcgviewer.dsp.peaks import typical_peak
from pcgviewer.dsp.resample import resample
from pcgviewer.methods.common import beats
from pcgviewer.methods.common.sounds import Sound, peak_points, sounds_over
from pcgviewer.methods.common.working import ExplainedSegmenter, Figure, Setting, Working
from pcgviewer.methods.protocols import Guidance
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Bools, Floats, Progress

RATE_HZ = 4000.0
LOWPASS_HZ = 750.0
LOWPASS_ORDER = 11
HIGHPASS_HZ = 25.0
ENVELOPE_PASSBAND_HZ = 10.0
ENVELOPE_ORDER = 3
ENVELOPE_RATE_HZ = 500.0
ENERGY_FLOOR = 1e-5
PAPER_THRESHOLD = 0.35
THRESHOLDS_TRIED = np.round(PAPER_THRESHOLD * 0.7 ** np.arange(11), 3)
NARROWEST_SHARE_OF_MEAN = 0.5
SPLIT_S2_MAX_GAP_S = 0.080
SOUND_WIDTH_RANGE_S = (0.080, 0.120)

THRESHOLD = Setting("homomorphic.threshold", 0.002, 1.0)


class HomomorphicSegmenter(ExplainedSegmenter):
    def work(self, recording: Recording, guidance: Guidance, progress: Progress) -> Working:
        envelope = recording.derived("gupta envelope", lambda: _relative_envelope(recording, progress))
        threshold = THRESHOLD.given(guidance) or choose_threshold(envelope, progress)
        kept, dropped = condition_peaks(detect_peaks(envelope, threshold))
        systolic = beats.systolic_gaps(kept, cluster_gaps)
        found = beats.fail_where_gaps_may_be_swapped(beats.pair_sounds(kept, systolic))
        faint = [*dropped, *detect_peaks(envelope, beats.FAINT_SHARE * threshold)]
        segmentation = beats.to_segmentation(found, kept, faint, recording.duration_s)
        figures = (
            Figure(
                "Homomorphic envelope",
                curves={"envelope": Trace(envelope, ENVELOPE_RATE_HZ)},
                points={"kept": peak_points(kept), "dropped": peak_points(dropped)},
                threshold=(THRESHOLD, threshold),
            ),
            Figure("Gap clusters (s)", points=beats.gap_points(kept, gaps_s(kept), systolic)),
        )
        summary = f"{len(kept)} peaks kept, {len(dropped)} dropped; {beats.count_cycles(segmentation)}."
        return Working(segmentation, figures, summary)


def preprocess(samples: Floats, rate_hz: float) -> Floats:
    """Section II. The high-pass is ours: an offset or a slow drift would fill the envelope's valleys."""
    at_rate = highpass(resample(samples, rate_hz, RATE_HZ), RATE_HZ, HIGHPASS_HZ)
    return chebyshev_lowpass(at_rate, RATE_HZ, LOWPASS_HZ, LOWPASS_ORDER)


def homomorphic_envelope(preprocessed: Floats) -> Floats:
    """Equations 2 to 7, at ``ENVELOPE_RATE_HZ``."""
    energy = np.square(preprocessed)
    # Between sounds a clean recording is almost exactly zero, and the logarithm's plunge would make the filter ring.
    log_energy = np.log(energy + (ENERGY_FLOOR * np.percentile(energy, 99) or 1e-30))
    smooth = chebyshev_lowpass(log_energy, RATE_HZ, ENVELOPE_PASSBAND_HZ, ENVELOPE_ORDER)
    return np.exp(smooth[:: round(RATE_HZ / ENVELOPE_RATE_HZ)])


def detect_peaks(envelope: Floats, threshold: float) -> list[Sound]:
    return sounds_over(envelope, ENVELOPE_RATE_HZ, threshold)


def condition_peaks(peaks: Sequence[Sound]) -> tuple[list[Sound], list[Sound]]:
    """Section III B: drop narrow peaks, join split ones, limit the width. Returns the kept and the dropped."""
    narrowest_s = NARROWEST_SHARE_OF_MEAN * statistics.fmean([peak.width_s for peak in peaks] or [0.0])
    joined: list[Sound] = []
    for peak in (peak for peak in peaks if peak.width_s >= narrowest_s):
        if joined and peak.start_s - joined[-1].end_s < SPLIT_S2_MAX_GAP_S:
            higher = max(joined[-1], peak, key=lambda sound: sound.height)
            joined[-1] = higher._replace(start_s=joined[-1].start_s, end_s=peak.end_s)
        else:
            joined.append(peak)
    return [_limit_width(peak) for peak in joined], [peak for peak in peaks if peak.width_s < narrowest_s]


def gaps_s(peaks: Sequence[Sound]) -> Floats:
    return np.array([after.start_s - before.end_s for before, after in pairwise(peaks)])


def cluster_gaps(peaks: Sequence[Sound]) -> Bools:
    """Section III C: of two clusters of gaps, the shorter is systole."""
    lengths_s = gaps_s(peaks)
    # A few long gaps, where beats were missed, would otherwise take a cluster for themselves.
    return ~two_means(np.minimum(lengths_s, np.percentile(lengths_s, 80))[:, None])


def choose_threshold(envelope: Floats, progress: Progress) -> float:
    """The paper's 0.35 misses any sound under 60% of the loudest. Lower it only if that gives more steady beats."""

    def kept_at(threshold: float) -> list[Sound]:
        return condition_peaks(detect_peaks(envelope, threshold))[0]

    return beats.steadiest_threshold(THRESHOLDS_TRIED, kept_at, cluster_gaps, progress)


def _limit_width(peak: Sound) -> Sound:
    narrowest_s, widest_s = SOUND_WIDTH_RANGE_S
    if peak.width_s <= widest_s:
        extra_s = max(0.0, narrowest_s - peak.width_s) / 2
        return peak._replace(start_s=peak.start_s - extra_s, end_s=peak.end_s + extra_s)
    start_s = min(max(peak.peak_s - widest_s / 2, peak.start_s), peak.end_s - widest_s)
    return peak._replace(start_s=start_s, end_s=start_s + widest_s)


def _relative_envelope(recording: Recording, progress: Progress) -> Floats:
    envelope = in_blocks(
        lambda block: homomorphic_envelope(preprocess(block, recording.rate_hz)),
        recording.samples,
        recording.rate_hz,
        ENVELOPE_RATE_HZ,
        progress,
    )
    return envelope / typical_peak(envelope, ENVELOPE_RATE_HZ)
