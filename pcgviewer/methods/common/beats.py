"""From sounds to labelled cycles: what the four peak-picking segmenters share."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pcgviewer.methods.common.sounds import Sound, sounds_within
from pcgviewer.methods.protocols import MIN_HEART_RATE_BPM
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.types import Bools, Floats, Progress

FAILED = 0.0
DOUBTFUL = 0.5
SURE = 0.95
"""These methods give no probability. About this share of the cycles that they pass begin on a true S1."""

SYSTOLE_RANGE_S = (0.13, 0.55)
"""From the middle of S1 to the middle of S2, as are all systoles in this module."""
LONGEST_CYCLE_S = 1.25 * 60 / MIN_HEART_RATE_BPM
NEARLY_EQUAL_GAPS = 1.1
FASTEST_TRUSTED_BPM = 130.0
"""Faster than this, diastole is often the shorter gap."""
STEADY_SHARE = 0.2
NEIGHBOURHOOD_BEATS = 15
LONG_CYCLE = 1.6
FAINT_SHARE = 0.3
SOUNDS_IN_STRETCH = 100
"""Gaps are compared within stretches of about this many sounds, since the rate drifts in a long recording."""


class Beat(NamedTuple):
    s1: Sound
    s2: Sound
    confidence: float = SURE

    @property
    def systole_s(self) -> float:
        return self.s2.middle_s - self.s1.middle_s


GapRule = Callable[[Sequence[Sound]], Bools]
"""Says of each gap between neighbouring sounds whether it is a systole."""


def shorter_gaps(sounds: Sequence[Sound]) -> Bools:
    """The gaps that are shorter than their neighbours, or as short as those usually are."""
    spacings_s = np.diff([sound.middle_s for sound in sounds])
    padded = np.pad(spacings_s, 1, constant_values=np.inf)
    shorter = (spacings_s < padded[:-2]) & (spacings_s <= padded[2:])
    systole_s = np.median(spacings_s[shorter])
    diastole_s = np.median(spacings_s[~shorter]) if not shorter.all() else np.inf
    return np.asarray(spacings_s < min((systole_s + diastole_s) / 2, (1 + STEADY_SHARE) * systole_s))


def systolic_gaps(sounds: Sequence[Sound], rule: GapRule) -> Bools:
    """Apply a paper's rule stretch by stretch. No gap of an impossible length is a systole."""
    if len(sounds) < 2:
        return np.zeros(0, dtype=bool)
    edges = np.linspace(0, len(sounds) - 1, max(1, round(len(sounds) / SOUNDS_IN_STRETCH)) + 1).astype(int)
    systolic = np.concatenate([rule(sounds[first : last + 1]) for first, last in pairwise(edges)])
    return np.asarray(systolic & (np.diff([sound.middle_s for sound in sounds]) <= SYSTOLE_RANGE_S[1]))


def pair_sounds(sounds: Sequence[Sound], systolic: Bools) -> list[Beat]:
    """A systolic gap between two others is a beat. Two gaps of one kind in a row make a failed one."""
    if not systolic.any():
        return []
    spacings_s = np.diff([sound.middle_s for sound in sounds])
    typical_s = float(np.median(spacings_s[systolic]))
    beats = []
    for is_systolic, group in groupby(range(len(systolic)), key=lambda gap: bool(systolic[gap])):
        gaps = list(group)
        if is_systolic and len(gaps) == 1:
            beats.append(Beat(sounds[gaps[0]], sounds[gaps[0] + 1]))
        elif is_systolic:
            beats += _beats_among_extra_sounds(sounds[gaps[0] : gaps[-1] + 2], typical_s)
    return _with_lone_sounds(beats, sounds, typical_s)


def steadiest_threshold(
    thresholds: Floats, sounds_at: Callable[[float], Sequence[Sound]], rule: GapRule, progress: Progress
) -> float:
    """The first of the thresholds that gives the most steady beats."""

    def steadiness(threshold: float) -> float:
        progress(1.0)
        sounds = sounds_at(threshold)
        return _steady_beats(pair_sounds(sounds, systolic_gaps(sounds, rule)))

    return float(max(thresholds, key=steadiness))


def fail_where_gaps_may_be_swapped(beats: Sequence[Beat]) -> list[Beat]:
    """Where systole is not clearly the shorter gap, a swap would turn a systolic murmur into a diastolic one."""
    if len(beats) < 2:
        return list(beats)
    # The lower quartile, since beats that were missed make the rate look slower than it is.
    periods_s = _running_quantile(np.diff([beat.s1.middle_s for beat in beats]), len(beats), 0.25)
    systoles_s = _running_quantile(np.array([beat.systole_s for beat in beats]), len(beats))
    unsafe = (periods_s - systoles_s < NEARLY_EQUAL_GAPS * systoles_s) | (periods_s < 60 / FASTEST_TRUSTED_BPM)
    return [beat._replace(confidence=FAILED) if swap else beat for beat, swap in zip(beats, unsafe, strict=True)]


def to_segmentation(
    beats: Sequence[Beat], sounds: Sequence[Sound], faint: Sequence[Sound], duration_s: float
) -> Segmentation:
    """Label the beats and the time between them, and any half beat among ``sounds`` that an end of the file cut.

    A long cycle is a true pause if it is quiet, and doubtful if one of the ``faint`` sounds may be a beat in it.
    """
    if not beats:
        return Segmentation.blank(duration_s)
    systoles_s = _running_quantile(np.array([beat.systole_s for beat in beats]), len(beats))
    starts_s = [beat.s1.start_s for beat in beats]
    periods_s = _running_quantile(np.diff(starts_s), len(beats)) if len(beats) > 1 else 2.5 * systoles_s
    intervals = list(_cut_beats(beats, sounds, float(periods_s[0]), float(periods_s[-1]), duration_s))
    others = sorted([*sounds, *faint], key=lambda sound: sound.middle_s)
    last_s = min((interval.start_s for interval in intervals if interval.state == State.S1), default=np.inf)
    for beat, next_s, systole_s, period_s in zip(beats, [*starts_s[1:], last_s], systoles_s, periods_s, strict=True):
        length_s = next_s - beat.s1.start_s
        odd = abs(beat.systole_s / systole_s - 1) > STEADY_SHARE
        if LONG_CYCLE * period_s < length_s <= LONGEST_CYCLE_S:
            inside = sounds_within(others, beat.s2.middle_s + SYSTOLE_RANGE_S[0], next_s - SYSTOLE_RANGE_S[0])
            odd |= any(sound.height > FAINT_SHARE * min(beat.s1.height, beat.s2.height) for sound in inside)
        end_s = next_s if length_s <= LONGEST_CYCLE_S else beat.s1.start_s + period_s
        edges_s = [beat.s1.start_s, beat.s1.end_s, beat.s2.start_s, beat.s2.end_s, end_s]
        confidence = min(beat.confidence, DOUBTFUL if odd else SURE)
        intervals += [
            Interval(start_s, stop_s, State(number), confidence=confidence)
            for number, (start_s, stop_s) in enumerate(pairwise(edges_s), start=State.S1)
        ]
    return Segmentation.from_intervals(intervals, duration_s)


def gap_points(sounds: Sequence[Sound], lengths_s: Floats, systolic: Bools) -> dict[str, list[tuple[float, float]]]:
    """The gaps' lengths over time, for a figure."""
    points: dict[str, list[tuple[float, float]]] = {"systole": [], "diastole": []}
    for (before, after), length_s, is_systolic in zip(pairwise(sounds), lengths_s, systolic, strict=True):
        if length_s <= LONGEST_CYCLE_S:
            points["systole" if is_systolic else "diastole"].append(((before.end_s + after.start_s) / 2, length_s))
    return points


def count_cycles(segmentation: Segmentation) -> str:
    cycles = segmentation.cycles
    return f"{len(cycles)} cycles, {sum(cycle.failed for cycle in cycles)} failed"


def _steady_beats(beats: Sequence[Beat]) -> float:
    """How well a threshold did: the beats that are like their neighbours, times their share of all beats."""
    if len(beats) < 2:
        return 0.1 * len(beats)
    periods_s = np.diff([beat.s1.middle_s for beat in beats])
    systoles_s = np.array([beat.systole_s for beat in beats[:-1]])
    steady = np.array([beat.confidence > FAILED for beat in beats[:-1]]) & (systoles_s >= SYSTOLE_RANGE_S[0])
    for lengths_s, share in ((periods_s, STEADY_SHARE), (systoles_s, STEADY_SHARE / 2)):
        steady &= np.abs(lengths_s / _running_quantile(lengths_s, len(lengths_s)) - 1) < share
    return float(steady.sum() * steady.mean())


def _beats_among_extra_sounds(sounds: Sequence[Sound], systole_s: float) -> list[Beat]:
    """The best guess where short gaps follow each other: pairs that are about a systole apart, and do not overlap."""
    pairs = [(first, last) for first in range(len(sounds)) for last in (first + 1, first + 2) if last < len(sounds)]
    misfits = {pair: abs(Beat(sounds[pair[0]], sounds[pair[1]]).systole_s / systole_s - 1) for pair in pairs}
    taken: set[int] = set()
    beats: list[Beat] = []
    for first, last in sorted(pairs, key=misfits.__getitem__):
        if taken.isdisjoint(range(first, last + 1)) and (not beats or misfits[first, last] < STEADY_SHARE):
            taken.update(range(first, last + 1))
            beats.append(Beat(sounds[first], sounds[last], FAILED))
    return sorted(beats)


def _with_lone_sounds(beats: Sequence[Beat], sounds: Sequence[Sound], systole_s: float) -> list[Beat]:
    """A lone sound fails a cycle. If it falls where S1 or S2 is due, it gets a guessed partner to drag into place."""
    if len(beats) < 2:
        return list(beats)
    period_s = statistics.median_low(after.s1.middle_s - before.s1.middle_s for before, after in pairwise(beats))
    upcoming = list(reversed(beats))
    result: list[Beat] = []
    for sound in sounds:
        if upcoming and sound == upcoming[-1].s1:
            result.append(upcoming.pop())
        elif result and upcoming and sound.start_s > result[-1].s2.end_s:
            guesses = Beat(sound, sound.moved(systole_s), FAILED), Beat(sound.moved(-systole_s), sound, FAILED)
            guess = min(guesses, key=lambda beat: abs(beat.s1.middle_s - result[-1].s1.middle_s - period_s))
            room_s = min(guess.s1.start_s - result[-1].s1.start_s, upcoming[-1].s1.start_s - guess.s1.start_s)
            clear = result[-1].s2.end_s < guess.s1.start_s and guess.s2.end_s < upcoming[-1].s1.start_s
            if clear and room_s > (1 - STEADY_SHARE) * period_s and sound.width_s < systole_s:
                result.append(guess)
            else:
                result[-1] = result[-1]._replace(confidence=FAILED)
    return result


def _cut_beats(
    beats: Sequence[Beat], sounds: Sequence[Sound], first_period_s: float, last_period_s: float, duration_s: float
) -> Iterator[Interval]:
    first, last = beats[0], beats[-1]
    for sound in sounds:
        if abs((first.s2.middle_s - sound.middle_s) / first_period_s - 1) < STEADY_SHARE and sound < first.s1:
            yield Interval(sound.start_s, sound.end_s, State.S2, confidence=first.confidence)
            yield Interval(sound.end_s, first.s1.start_s, State.DIASTOLE, confidence=first.confidence)
            break
    for sound in sounds:
        if abs((sound.middle_s - last.s1.middle_s) / last_period_s - 1) < STEADY_SHARE and sound > last.s2:
            end_s = min(sound.end_s + last.s2.start_s - last.s1.end_s, duration_s)
            yield Interval(sound.start_s, sound.end_s, State.S1, confidence=last.confidence)
            yield Interval(sound.end_s, end_s, State.SYSTOLE, confidence=last.confidence)
            break


def _running_quantile(values: Floats, count: int, quantile: float = 0.5) -> Floats:
    """The median, or another quantile, around each value, with the last repeated up to ``count``."""
    width = min(NEIGHBOURHOOD_BEATS, len(values))
    levels = np.quantile(np.lib.stride_tricks.sliding_window_view(values, width), quantile, axis=1)
    return np.asarray(levels[np.clip(np.arange(count) - width // 2, 0, len(levels) - 1)])
