"""The split of S2, beat by beat: two peaks in its envelope, with a clear dip between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.placed import S2Parts
from pcgviewer.methods.neural.stretches import by_stretch
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Span, SplitBehaviour
from pcgviewer.synth.noise import gain

WINDOW_S = 0.256
POINTS = 128
STEP_S = WINDOW_S / POINTS
# Lower pitches ring for too long to show two parts.
BAND_HZ = (60.0, 480.0)
SMOOTHING_S = 0.016
GAP_S = (0.022, 0.1)
# Either part may lie this far outside the S2 segment.
BEFORE_S, AFTER_S = 0.02, 0.06
SOFTER_PART_DB, DIP_DB, OVER_BACKGROUND_DB = -14.0, -6.0, 12.0
OVER_MURMUR_DB = 5.0
# A split is reported if this share of the beats has one of about the same width.
MIN_SHARE, SAME_WIDTH_S = 0.3, 0.015
# It is fixed if it is wide in nearly every beat, and moves by less than this over at least two breaths.
FIXED_SHARE, FIXED_WIDTH_S, FIXED_RANGE_S, TWO_BREATHS_S = 0.85, 0.035, 0.012, 8.0
VARYING_RANGE_S, VARYING_SHARE = 0.02, 0.75


class Split(NamedTuple):
    spans_s: tuple[Span, ...]
    median_ms: float
    behaviour: SplitBehaviour | None


def find_split(recording: Recording, cycles: Sequence[Cycle], other_sounds_s: Sequence[Span]) -> Split | None:
    """``other_sounds_s`` are the extra sounds, which are no part of S2."""
    parts_s = np.concatenate(by_stretch(recording, cycles, find_split, lambda own, _: parts_of_s2(recording, own)))
    parts_s = parts_s[~np.isnan(parts_s[:, 0])]
    if taken_s := sorted(time_s for span_s in other_sounds_s for time_s in span_s):
        free = (np.searchsorted(taken_s, parts_s) % 2 == 0).all(axis=1)
        parts_s = parts_s[free & (free.mean() > 0.5 if len(free) else True)]
    if len(parts_s) < 2:
        return None
    gaps_s = parts_s[:, 1] - parts_s[:, 0]
    median_s, share = float(np.median(gaps_s)), len(gaps_s) / len(cycles)
    if np.count_nonzero(np.abs(gaps_s - median_s) <= SAME_WIDTH_S) < max(2, MIN_SHARE * len(cycles)):
        return None
    return _described(parts_s, share, single_elsewhere=True)


def placed_split(parts: Sequence[S2Parts], cycle_count: int) -> Split:
    """A beat in which the person has placed nothing says nothing, so a few beats never make a split fixed."""
    return _described(np.sort(np.array(parts), axis=1), len(parts) / cycle_count, single_elsewhere=False)


def _described(parts_s: Floats, share: float, *, single_elsewhere: bool) -> Split:
    gaps_s = parts_s[:, 1] - parts_s[:, 0]
    median_s, range_s, behaviour = float(np.median(gaps_s)), float(np.ptp(np.quantile(gaps_s, [0.1, 0.9]))), None
    if range_s >= VARYING_RANGE_S or (single_elsewhere and share <= VARYING_SHARE):
        behaviour = "variable"
    elif share >= FIXED_SHARE and median_s >= FIXED_WIDTH_S and range_s <= FIXED_RANGE_S:
        behaviour = "fixed" if np.ptp(parts_s) >= TWO_BREATHS_S else None
    return Split(tuple(map(tuple, parts_s.tolist())), round(1000 * median_s), behaviour)  # type: ignore[arg-type]


def parts_of_s2(recording: Recording, cycles: Sequence[Cycle]) -> Floats:
    """Return ``(cycles, 2)``: the times of the two peaks, or NaN where S2 is single."""
    spans_s = np.array([(cycle.s2_start_s, cycle.diastole_start_s) for cycle in cycles])
    starts_s = spans_s.mean(axis=1) + (AFTER_S - BEFORE_S - WINDOW_S) / 2
    envelope, times_s = _envelopes(recording, starts_s), starts_s[:, None] + STEP_S * np.arange(POINTS)
    latest_s = np.minimum(
        spans_s[:, 1] + AFTER_S, [cycle.end_s - BEFORE_S if cycle.complete else np.inf for cycle in cycles]
    )
    peaks = (envelope > np.roll(envelope, 1, axis=1)) & (envelope >= np.roll(envelope, -1, axis=1))
    peaks &= (times_s >= spans_s[:, :1] - BEFORE_S) & (times_s <= latest_s[:, None])
    rows, points = np.arange(len(cycles)), np.arange(POINTS)
    louder = (envelope * peaks * (times_s <= spans_s[:, 1:])).argmax(axis=1)
    after = points > louder[:, None]
    dips = np.where(
        after,
        np.minimum.accumulate(np.where(after, envelope, np.inf), axis=1),
        np.minimum.accumulate(np.where(after, np.inf, envelope)[:, ::-1], axis=1)[:, ::-1],
    )
    gaps_s, top = STEP_S * np.abs(points - louder[:, None]), envelope[rows, louder, None]
    lower = np.minimum(envelope, top)
    least = np.maximum(
        gain(SOFTER_PART_DB) * top, gain(OVER_BACKGROUND_DB) * np.quantile(envelope, 0.25, axis=1)[:, None]
    )
    # Neither part may be a burst of a murmur that runs up to S2, or starts with it.
    before = times_s < spans_s[:, :1] - BEFORE_S / 2
    least = np.maximum(least, gain(OVER_MURMUR_DB) * (envelope * before).max(axis=1, keepdims=True))
    least = np.maximum(
        least, gain(OVER_MURMUR_DB) * 2 * np.median(envelope[:, -POINTS // 5 : -POINTS // 12], axis=1)[:, None]
    )
    others = peaks & (GAP_S[0] <= gaps_s) & (gaps_s <= GAP_S[1]) & (lower >= least) & (dips <= gain(DIP_DB) * lower)
    both = np.sort(np.column_stack([louder, (envelope * others).argmax(axis=1)]), axis=1)
    return np.where(others.any(axis=1)[:, None], np.take_along_axis(times_s, both, axis=1), np.nan)


def _envelopes(recording: Recording, starts_s: Floats) -> Floats:
    """Hilbert envelopes, ``(starts, POINTS)``, by an inverse FFT of the band's positive frequencies."""
    count = round(WINDOW_S * recording.rate_hz)
    windows = recording.samples.take(
        np.round(starts_s * recording.rate_hz).astype(int)[:, None] + np.arange(count), mode="clip"
    )
    taper = (np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.1 * count)).clip(0, 1).astype(np.float32)
    spectra = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, norm="ortho")[:, :POINTS]
    hz = np.arange(spectra.shape[1]) / WINDOW_S
    rising = (hz / BAND_HZ[0]) ** 2
    power = np.abs(np.fft.ifft(spectra * (rising / (1 + rising) * ((BAND_HZ[1] - hz) / 80).clip(0, 1)), POINTS)) ** 2
    kernel = np.hanning(round(SMOOTHING_S / STEP_S) + 3)[1:-1]
    smoothed = np.lib.stride_tricks.sliding_window_view(
        np.pad(power, ((0, 0), (len(kernel) // 2,) * 2), "edge"), len(kernel), axis=1
    )
    return np.asarray(np.sqrt(smoothed @ kernel))
