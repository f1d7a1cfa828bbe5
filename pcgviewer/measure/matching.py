"""Pairing the heart sounds of two segmentations, one to one."""

import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, Interval

TOLERANCE_S = 0.060
_REACH_S = TOLERANCE_S + 1e-9


@dataclass(frozen=True)
class Matching:
    """``pairs`` are (reference, other). A sound of the other is ``false`` only inside annotated reference time.

    ``same_state_s`` is the part of the reference's ``annotated_s`` to which the other gives the same state.
    """

    pairs: tuple[tuple[Interval, Interval], ...] = ()
    missed: tuple[Interval, ...] = ()
    false: tuple[Interval, ...] = ()
    same_state_s: float = 0.0
    annotated_s: float = 0.0

    @property
    def f1(self) -> float | None:
        sounds = 2 * len(self.pairs) + len(self.missed) + len(self.false)
        return 2 * len(self.pairs) / sounds if sounds else None

    @property
    def boundary_errors_s(self) -> list[float]:
        """How far apart the starts, and the ends, of the paired sounds lie."""
        return [error for a, b in self.pairs for error in (abs(a.start_s - b.start_s), abs(a.end_s - b.end_s))]

    @property
    def boundary_ms(self) -> float | None:
        return 1000 * statistics.fmean(self.boundary_errors_s) if self.pairs else None

    @property
    def overlap(self) -> float | None:
        return self.same_state_s / self.annotated_s if self.annotated_s else None


def match_sounds(reference: Iterable[Interval], other: Iterable[Interval]) -> Matching:
    """Each S1 and S2 of the reference takes the nearest free sound of its kind whose centre is within 60 ms."""
    wanted, given = _annotated(reference), _annotated(other)
    starts_s = [interval.start_s for interval in wanted]
    pairs, missed, false = [], [], []
    for state in SOUNDS:
        free = sorted((sound for sound in given if sound.state == state), key=lambda each: each.centre_s)
        for sound in (sound for sound in wanted if sound.state == state):
            nearest = _nearest(free, sound.centre_s)
            if nearest is None:
                missed.append(sound)
            else:
                pairs.append((sound, free.pop(nearest)))
        for sound in free:
            index = bisect_right(starts_s, sound.centre_s) - 1
            if index >= 0 and sound.centre_s <= wanted[index].end_s:
                false.append(sound)
    annotated_s = sum(interval.end_s - interval.start_s for interval in wanted)
    return Matching(tuple(pairs), tuple(missed), tuple(false), _same_state_s(wanted, given), annotated_s)


def pooled(matchings: Iterable[Matching]) -> Matching:
    """Several recordings as one, so that every sound weighs the same."""
    parts = list(matchings)
    return Matching(
        tuple(chain.from_iterable(part.pairs for part in parts)),
        tuple(chain.from_iterable(part.missed for part in parts)),
        tuple(chain.from_iterable(part.false for part in parts)),
        sum(part.same_state_s for part in parts),
        sum(part.annotated_s for part in parts),
    )


def _annotated(intervals: Iterable[Interval]) -> list[Interval]:
    return sorted(each for each in intervals if each.state in CYCLE_STATES and each.end_s > each.start_s)


def _nearest(sounds: list[Interval], time_s: float) -> int | None:
    after = bisect_left(sounds, time_s, key=lambda each: each.centre_s)
    around = [(abs(sounds[i].centre_s - time_s), i) for i in (after - 1, after) if 0 <= i < len(sounds)]
    return min(around)[1] if around and min(around)[0] <= _REACH_S else None


def _same_state_s(wanted: list[Interval], given: list[Interval]) -> float:
    total_s, first = 0.0, 0
    for interval in wanted:
        while first < len(given) and given[first].end_s <= interval.start_s:
            first += 1
        last = bisect_left(given, interval.end_s, lo=first, key=lambda each: each.start_s)
        shared_s = sum(
            max(0.0, min(interval.end_s, each.end_s) - max(interval.start_s, each.start_s))
            for each in given[first:last]
            if each.state == interval.state
        )
        total_s += min(shared_s, interval.end_s - interval.start_s)
    return total_s
