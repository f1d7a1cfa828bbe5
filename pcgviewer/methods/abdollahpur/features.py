"""Cycle selection and the 89 features of Abdollahpur et al. 2016 (sections 2.2.3 and 2.2.4)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pywt
from scipy import ndimage, special

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.mfcc import mfcc
from pcgviewer.dsp.resample import resample
from pcgviewer.methods.abdollahpur.envelopes import BAND_HZ, RATE_HZ, preprocess
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle
from pcgviewer.model.types import Floats

FEATURE_COUNT = 89
TRACK_RATE_HZ = 100
WAVELET = "db2"
WAVELET_LEVELS = 10
WAVELET_RATE_HZ = 4000
SUMMED_DETAIL = 6
MFCC_COUNT = 14
MFCC_WINDOW_S = 0.040
# S1, systole, S2 and diastole are cut into this many of the nine intervals.
NINE_INTERVALS = (1, 3, 1, 4)
ENERGY_TOLERANCE_DB = 6.0
ENERGY_TOLERANCE_SPREADS = 2.5
CYCLES_COMPARED = 61
MIN_CYCLES_COMPARED = 3
NO_DIASTOLE = "no diastole"
STAND_IN_DIASTOLE_S = 0.1

_FLOOR = 1e-10
_BANDS = WAVELET_LEVELS + 1
_SPREAD_PER_MEDIAN_DEVIATION = 1.4826
# The columns of the tracks, each of which can be averaged over any span.
_POWER, _SHANNON, _DETAIL = range(3)
_BAND_POWER = slice(3, 3 + _BANDS)
_BAND_ENTROPY = slice(_BAND_POWER.stop, _BAND_POWER.stop + _BANDS)
_MFCC = slice(_BAND_ENTROPY.stop, None)


def select_cycles(recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
    """Why each cycle is left out: one of its four parts is far from that part's median energy."""
    reasons = ["" if cycle.end_s > cycle.diastole_start_s else NO_DIASTOLE for cycle in cycles]
    whole = [index for index, reason in enumerate(reasons) if not reason]
    if len(whole) < MIN_CYCLES_COMPARED:
        return reasons if whole else [""] * len(cycles)
    power = _means(_tracks(recording)[:, [_POWER]], _boundaries_s([cycles[index] for index in whole]))[..., 0]
    levels_db = 10 * np.log10(power + _FLOOR)
    excess_db = levels_db - _running_median(levels_db)
    spread_db = _SPREAD_PER_MEDIAN_DEVIATION * _running_median(np.abs(excess_db))
    excess = excess_db / np.maximum(ENERGY_TOLERANCE_DB, ENERGY_TOLERANCE_SPREADS * spread_db)
    for index, parts in zip(whole, excess, strict=True):
        worst = int(np.abs(parts).argmax())
        if abs(parts[worst]) > 1:
            reasons[index] = f"{CYCLE_STATES[worst].label} unusually {'loud' if parts[worst] > 0 else 'faint'}"
    return reasons


def cycle_features(recording: Recording, cycles: Sequence[Cycle]) -> Floats:
    """Shape (cycles, 89), in the order of the paper's table 1. Energies and sums are logarithms."""
    tracks, boundaries_s = _tracks(recording), _boundaries_s(cycles)
    parts = _means(tracks, boundaries_s)
    nine_s = _nine_intervals_s(boundaries_s)
    nine = _means(tracks[:, : _DETAIL + 1], nine_s)
    systole, diastole = np.log(parts[:, [1, 3]][..., [_POWER, _SHANNON]] + _FLOOR).swapaxes(0, 1)
    return np.hstack(
        [
            np.log(nine[..., _POWER] + _FLOOR),
            np.logaddexp(systole, diastole) - np.log(2),
            systole - diastole,
            np.log(nine[..., _DETAIL] * np.diff(nine_s) + _FLOOR),
            _wavelet_entropies(_means(tracks, boundaries_s[:, [0, -1]])[:, 0]),
            parts[..., _MFCC].reshape(len(cycles), -1),
        ]
    )


def _wavelet_entropies(means: Floats) -> Floats:
    """Of the shares of each band's energy among its coefficients, less the most that their count allows."""
    power = means[:, _BAND_POWER]
    return np.where(power > _FLOOR**2, np.log(power + _FLOOR**2) + means[:, _BAND_ENTROPY] / (power + _FLOOR**2), 0.0)


def _tracks(recording: Recording) -> Floats:
    """Computed once, so that after an edit the features are only averages over the new spans."""
    return recording.derived(
        _tracks,
        lambda: np.ascontiguousarray(in_blocks(_block_tracks, preprocess(recording).samples, RATE_HZ, TRACK_RATE_HZ).T),
    )


def _block_tracks(samples: Floats) -> Floats:
    count = len(samples) * TRACK_RATE_HZ // RATE_HZ
    power = np.square(samples, dtype=float)
    fast = resample(samples, RATE_HZ, WAVELET_RATE_HZ).astype(float)
    fast = np.pad(fast, (0, max(-len(fast) % 2**WAVELET_LEVELS, 4 * 2**WAVELET_LEVELS - len(fast))))
    bands = pywt.wavedec(fast, WAVELET, "periodization", WAVELET_LEVELS)[::-1]
    duration_s = len(fast) / WAVELET_RATE_HZ
    # Half a hop later, a window's centre is its frame's centre.
    late = samples[RATE_HZ // TRACK_RATE_HZ // 2 :].astype(float)
    cepstra = mfcc(late, RATE_HZ, MFCC_COUNT, window_s=MFCC_WINDOW_S, low_hz=BAND_HZ[0], high_hz=BAND_HZ[1])
    return np.vstack(
        [
            _frame_means(power, RATE_HZ, count),
            _frame_means(special.entr(power), RATE_HZ, count),
            _frame_means(np.abs(bands[SUMMED_DETAIL - 1]), len(bands[SUMMED_DETAIL - 1]) / duration_s, count),
            *(_frame_means(band**2, len(band) / duration_s, count) for band in bands),
            *(_frame_means(special.entr(band**2), len(band) / duration_s, count) for band in bands),
            cepstra[:count].T,
        ]
    )


def _frame_means(values: Floats, rate_hz: float, count: int) -> Floats:
    """Each value lasts until the next, so a slow band fills several frames and a fast one is averaged."""
    edges = np.arange(count + 1) * rate_hz / TRACK_RATE_HZ
    summed = np.interp(edges, np.arange(len(values) + 1), np.append(0, np.cumsum(values)))
    return np.asarray(np.diff(summed) * TRACK_RATE_HZ / rate_hz)


def _means(tracks: Floats, boundaries_s: Floats) -> Floats:
    """Shape (cycles, spans, columns). A span holds at least one frame."""
    edges = np.round(boundaries_s * TRACK_RATE_HZ).astype(int)
    firsts = np.clip(edges[:, :-1], 0, len(tracks) - 2)
    ends = np.clip(edges[:, 1:], firsts + 1, len(tracks) - 1)
    sums = np.add.reduceat(tracks[: ends.max() + 1], np.stack([firsts, ends], axis=-1).ravel(), axis=0)[::2]
    return np.asarray(sums.reshape(*firsts.shape, -1) / (ends - firsts)[..., None])


def _boundaries_s(cycles: Sequence[Cycle]) -> Floats:
    """A cycle that ends with its S2 borrows the moment after it as a diastole."""
    boundaries_s = np.array([cycle.boundaries_s for cycle in cycles])
    boundaries_s[boundaries_s[:, 4] <= boundaries_s[:, 3], 4] += STAND_IN_DIASTOLE_S
    return boundaries_s


def _nine_intervals_s(boundaries_s: Floats) -> Floats:
    starts_s = [
        np.linspace(start_s, end_s, count, endpoint=False, axis=1)
        for (start_s, end_s), count in zip(pairwise(boundaries_s.T), NINE_INTERVALS, strict=True)
    ]
    return np.hstack([*starts_s, boundaries_s[:, -1:]])


def _running_median(values: Floats) -> Floats:
    """In a long recording the stethoscope may be moved, so a cycle is compared with those around it."""
    if len(values) <= CYCLES_COMPARED:
        return np.asarray(np.median(values, axis=0))
    return np.column_stack([ndimage.median_filter(column, CYCLES_COMPARED) for column in values.T])
