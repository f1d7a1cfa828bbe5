"""Finding R peaks: the energy of the QRS band against the beats nearby, checked against the lead's own QRS template."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from pcgviewer.dsp.filters import bandpass, lowpass
from pcgviewer.dsp.peaks import typical_peak
from pcgviewer.dsp.resample import resample
from pcgviewer.model.r_peaks import LONGEST_INTERVAL_S, MAY_HIDE_A_BEAT_RATIO, REFRACTORY_S, RPeaks, joined
from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Bools, Floats, Ints

RATE_HZ = 250
LOWEST_RATE_HZ = 60
# The lower bands suit a wide QRS or a noisy lead, and the higher ones a tall T wave or a wandering one.
QRS_BANDS_HZ = ((8.0, 25.0), (5.0, 15.0), (14.0, 35.0))
UNDER_MAINS_HZ = 38.0
SHAPE_BAND_HZ = (3.0, 30.0)
ENERGY_WINDOW_S = 0.08
QRS_HALF_WIDTH_S = 0.06
TEMPLATE_HALF_WIDTH_S = 0.12
T_WAVE_WITHIN_S = 0.4
# Heights are relative to a typical beat nearby.
LOWEST_HEIGHT = 0.4
TYPICAL_HEIGHTS = (0.7, 1.5)
T_WAVE_HEIGHT_RATIO = 0.6
NOISE_HEIGHT = 0.6
NOISE_HEIGHT_IN_A_PAUSE = 0.3
MIN_CORRELATION = 0.8
MIN_MEDIAN_CORRELATION = 0.9
MIN_READABLE_SHARE = 0.4
MIN_BEATS = 3
FLAT_RE_OFFSET = 1e-5
ECG_BAND_HZ, SOUND_BAND_HZ = (4.0, 22.0), (22.0, 45.0)
MAX_SOUND_RE_ECG = 0.5

FLAT = "the ECG is flat"
TOO_SHORT = "the ECG is too short"
TOO_SLOW = f"the ECG is sampled at under {LOWEST_RATE_HZ} Hz"
POOR = "the ECG is too poor to find its beats"


class _Candidates(NamedTuple):
    """For each: the sample of its R peak, its relative height, and its correlation with the template."""

    peaks: Ints
    heights: Floats
    correlations: Floats


def detect_r_peaks(ecg: Trace) -> RPeaks:
    """At any gain and either polarity. A lead that is flat, or mostly unreadable, gives a ``fault`` and no peaks."""
    if ecg.rate_hz < LOWEST_RATE_HZ:
        return RPeaks(fault=TOO_SLOW)
    if len(ecg.values) < ecg.rate_hz:
        return RPeaks(fault=TOO_SHORT)
    values = np.nan_to_num(ecg.values, posinf=0, neginf=0)
    # By percentiles, since resampling a constant leaves a ripple at each end.
    if np.ptp(np.percentile(values, [2, 98])) <= FLAT_RE_OFFSET * np.abs(values).max():
        return RPeaks(fault=FLAT)
    # An offset would become a step at each end when resampled.
    lead = resample((values - np.median(values)) / np.ptp(values), ecg.rate_hz, RATE_HZ)
    lead = lowpass(lead, RATE_HZ, UNDER_MAINS_HZ, order=8)
    shape = bandpass(lead, RATE_HZ, *SHAPE_BAND_HZ, order=2)
    attempts = [_detect(shape, qrs_energy(lead, band_hz), ecg.start_s) for band_hz in QRS_BANDS_HZ]
    return max(attempts, key=lambda found: sum(end_s - start_s for start_s, end_s in found.readable_s))


def looks_like_ecg(signal_trace: Trace) -> bool:
    """A clean S1 can pass for a QRS complex, but has far more of its power in the higher band."""
    if not detect_r_peaks(signal_trace).usable:
        return False
    frequencies_hz, power = signal.welch(
        signal_trace.values, signal_trace.rate_hz, nperseg=int(signal_trace.rate_hz), average="median"
    )
    low, high = (power[(frequencies_hz >= a) & (frequencies_hz < b)].sum() for a, b in (ECG_BAND_HZ, SOUND_BAND_HZ))
    return bool(high < MAX_SOUND_RE_ECG * low)


def _detect(shape: Floats, energy: Floats, start_s: float) -> RPeaks:
    found = _candidates(shape, energy)
    matching = found.correlations >= MIN_CORRELATION
    if matching.sum() < MIN_BEATS:
        return RPeaks(fault=POOR)
    beats = matching | _ectopic(found, matching, energy)
    peaks = found.peaks[beats]
    readable = _readable_intervals(peaks, found.heights[beats], energy)
    alike = np.median(found.correlations[beats]) >= MIN_MEDIAN_CORRELATION
    if not alike or np.diff(peaks)[readable].sum() < MIN_READABLE_SHARE * len(energy):
        return RPeaks(fault=POOR)
    times_s = np.round(start_s + peaks / RATE_HZ, 3)
    spans_s = list(zip(times_s[:-1][readable].tolist(), times_s[1:][readable].tolist(), strict=True))
    # A peak with noise on both sides may be noise itself.
    return RPeaks(tuple(sorted({time_s for span_s in spans_s for time_s in span_s})), joined(spans_s))


def qrs_energy(lead: Floats, band_hz: tuple[float, float]) -> Floats:
    """The RMS of the QRS band, as a share of that of a typical beat nearby."""
    band = bandpass(lead, RATE_HZ, *band_hz, order=2)
    rms = np.sqrt(np.maximum(ndimage.uniform_filter1d(band**2, _samples(ENERGY_WINDOW_S)), 0))
    return np.asarray(rms / typical_peak(rms, RATE_HZ))


def _candidates(shape: Floats, energy: Floats) -> _Candidates:
    centres, _ = signal.find_peaks(energy, height=LOWEST_HEIGHT, distance=_samples(REFRACTORY_S))
    margin = _samples(QRS_HALF_WIDTH_S)
    centres = centres[(centres >= margin) & (centres < len(energy) - margin)]
    centres = centres[~_t_waves(centres, energy[centres])]
    heights = energy[centres]
    typical = (heights > TYPICAL_HEIGHTS[0]) & (heights < TYPICAL_HEIGHTS[1])
    if not typical.any():
        return _Candidates(centres, heights, np.zeros(len(centres)))
    around = _windows(shape, centres, QRS_HALF_WIDTH_S)
    upright = np.median(around[typical].max(axis=1) + around[typical].min(axis=1)) >= 0
    peaks = centres - margin + (around.argmax(axis=1) if upright else around.argmin(axis=1))
    complexes = _unit_rows(_windows(shape, peaks, TEMPLATE_HALF_WIDTH_S))
    template = _unit_rows(np.median(complexes[typical], axis=0, keepdims=True))[0]
    return _Candidates(peaks, heights, complexes @ template)


def _t_waves(centres: Ints, heights: Floats) -> Bools:
    """Pan and Tompkins' rule: a far weaker wave soon after a beat. A P wave or a twitch just before one goes too."""
    close = np.diff(centres) < _samples(T_WAVE_WITHIN_S)
    weak = np.zeros(len(centres), dtype=bool)
    weak[1:] |= close & (heights[1:] < T_WAVE_HEIGHT_RATIO * heights[:-1])
    weak[:-1] |= close & (heights[:-1] < T_WAVE_HEIGHT_RATIO * heights[1:])
    return weak


def _ectopic(found: _Candidates, matching: Bools, energy: Floats) -> Bools:
    """Beats of another shape. Unlike an artefact, one is alone between two usual beats, and a pause follows it."""
    alone = ~matching[1:-1] & matching[:-2] & matching[2:]
    before, after = np.diff(found.peaks)[:-1], np.diff(found.peaks)[1:]
    usual = np.median(np.diff(found.peaks[matching]))
    # In bigeminy the usual beats are two apart, so the pause is judged against the early interval as well.
    resets = (before + after > 1.4 * usual) | ((after > 1.3 * before) & (np.mean(~matching) > 0.3))
    return np.pad(alone & resets, 1)


def _readable_intervals(peaks: Ints, heights: Floats, energy: Floats) -> Bools:
    """Those in which nothing else comes near a beat's height, and so no beat can have been missed."""
    lengths, margin = np.diff(peaks), _samples(TEMPLATE_HALF_WIDTH_S)
    edges = np.column_stack([peaks[:-1] + margin, np.maximum(peaks[1:] - margin, peaks[:-1] + margin + 1)])
    noise = np.maximum.reduceat(np.pad(energy, (0, margin + 2)), edges.ravel())[::2]
    long = lengths > MAY_HIDE_A_BEAT_RATIO * ndimage.median_filter(lengths, 9, mode="mirror")
    limit = np.where(long, NOISE_HEIGHT_IN_A_PAUSE, NOISE_HEIGHT) * np.minimum(heights[:-1], heights[1:])
    possible = (lengths >= _samples(REFRACTORY_S)) & (lengths <= _samples(LONGEST_INTERVAL_S))
    return np.asarray(possible & (noise < limit))


def _windows(values: Floats, centres: Ints, half_width_s: float) -> Floats:
    reach = _samples(half_width_s)
    return np.asarray(values[np.clip(centres[:, None] + np.arange(-reach, reach + 1), 0, len(values) - 1)])


def _unit_rows(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-30))


def _samples(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)
