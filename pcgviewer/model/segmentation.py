"""A recording cut into S1, systole, S2 and diastole."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pcgviewer.model.types import Bools, Floats, Ints

TIME_EPSILON_S = 1e-6
DOUBTFUL_BELOW = 0.8


class State(IntEnum):
    """What an interval is: a heart sound, a phase between two, unlabelled or unusable. 0 to 4 are CirCor's numbers."""

    UNLABELLED = 0
    S1 = 1
    SYSTOLE = 2
    S2 = 3
    DIASTOLE = 4
    UNUSABLE = 5

    @property
    def label(self) -> str:
        return self.name if self in (State.S1, State.S2) else self.name.lower()


CYCLE_STATES = (State.S1, State.SYSTOLE, State.S2, State.DIASTOLE)
SOUNDS = (State.S1, State.S2)
PAUSE_BETWEEN = {(State.S1, State.S2): State.SYSTOLE, (State.S2, State.S1): State.DIASTOLE}


class Interval(NamedTuple):
    """``confidence`` is the segmenter's, from 0 to 1. It is exactly 0 where the method reports a failure."""

    start_s: float
    end_s: float
    state: State
    by_person: bool = False
    confidence: float = 1.0

    @property
    def centre_s(self) -> float:
        return (self.start_s + self.end_s) / 2


class Cycle(NamedTuple):
    """An S1, a systole, an S2, and the diastole after them if there is one.

    ``complete`` says that the next S1 follows, so the cycle's length is a beat-to-beat interval. ``by_person`` says
    that a person has set some part of it. ``confidence`` is that of its least sure interval, or 1 once it is checked.
    """

    start_s: float
    systole_start_s: float
    s2_start_s: float
    diastole_start_s: float
    end_s: float
    complete: bool = True
    by_person: bool = False
    confidence: float = 1.0

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def has_s2(self) -> bool:
        return self.diastole_start_s > self.systole_start_s

    @property
    def checked(self) -> bool:
        """Whether a person's correction stands for all of it."""
        return self.by_person and self.confidence == 1

    @property
    def doubtful(self) -> bool:
        return self.confidence < DOUBTFUL_BELOW

    @property
    def failed(self) -> bool:
        return self.confidence == 0

    @property
    def boundaries_s(self) -> tuple[float, float, float, float, float]:
        return self[:5]

    def span_s(self, state: State) -> tuple[float, float]:
        """Start and end of one of the four parts."""
        return self.boundaries_s[state - 1], self.boundaries_s[state]


@dataclass(frozen=True, eq=False)
class Segmentation:
    """``n + 1`` rising boundaries from 0 to the recording's end, and ``n`` of everything else. Immutable."""

    boundaries_s: Floats
    states: Ints
    by_person: Bools
    confidence: Floats

    def __post_init__(self) -> None:
        for name, dtype in (("boundaries_s", float), ("states", np.int8), ("by_person", bool), ("confidence", float)):
            array = np.array(getattr(self, name), dtype=dtype)
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        count = len(self.boundaries_s) - 1
        if count < 1 or any(array.shape != (count,) for array in (self.states, self.by_person, self.confidence)):
            raise ValueError("a segmentation needs one more boundary than it has intervals")
        if self.boundaries_s[0] != 0 or not np.isfinite(self.duration_s) or not np.all(np.diff(self.boundaries_s) > 0):
            raise ValueError("boundaries must rise from 0")
        if self.states.min() < min(State) or self.states.max() > max(State):
            raise ValueError("unknown state")
        if not np.all((self.confidence >= 0) & (self.confidence <= 1)):
            raise ValueError("confidence must lie between 0 and 1")

    @classmethod
    def from_intervals(cls, intervals: Iterable[Interval], duration_s: float) -> Self:
        """Gaps become unlabelled. Of two that overlap, the earlier keeps the time. Nothing passes ``duration_s``."""
        rows: list[Interval] = []
        reached_s = 0.0
        for interval in sorted(intervals):
            end_s = duration_s if interval.end_s > duration_s - TIME_EPSILON_S else interval.end_s
            if end_s - max(interval.start_s, reached_s) < TIME_EPSILON_S:
                continue
            if interval.start_s - reached_s >= TIME_EPSILON_S:
                rows.append(Interval(reached_s, interval.start_s, State.UNLABELLED))
            rows.append(interval._replace(end_s=end_s))
            reached_s = end_s
        if reached_s < duration_s:
            rows.append(Interval(reached_s, duration_s, State.UNLABELLED))
        return cls(
            np.array([0.0, *(row.end_s for row in rows)]),
            np.array([row.state for row in rows]),
            np.array([row.by_person for row in rows]),
            np.array([row.confidence for row in rows]),
        )

    @classmethod
    def blank(cls, duration_s: float, state: State = State.UNLABELLED) -> Self:
        return cls.from_intervals([Interval(0.0, duration_s, state)], duration_s)

    @property
    def duration_s(self) -> float:
        return float(self.boundaries_s[-1])

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, index: int) -> Interval:
        # Not through ``intervals``: a drag makes a new segmentation each frame, and looks at only a few of them.
        index = range(len(self))[index]
        start_s, end_s = self.boundaries_s[index : index + 2].tolist()
        state = State(self.states.item(index))
        return Interval(start_s, end_s, state, self.by_person.item(index), self.confidence.item(index))

    def __iter__(self) -> Iterator[Interval]:
        return iter(self.intervals)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Segmentation) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("boundaries_s", "states", "by_person", "confidence")
        )

    def __hash__(self) -> int:
        return hash((self.boundaries_s.tobytes(), self.states.tobytes()))

    def index_at(self, time_s: float) -> int:
        """The interval that holds a time, or the nearest one."""
        return min(max(int(self.boundaries_s.searchsorted(time_s, side="right")) - 1, 0), len(self) - 1)

    def cut(self, start_s: float, end_s: float) -> tuple[Interval, ...]:
        """The intervals of a span, cut to it."""
        inside = self.intervals[self.index_at(start_s) : self.index_at(end_s) + 1]
        cut = (each._replace(start_s=max(each.start_s, start_s), end_s=min(each.end_s, end_s)) for each in inside)
        return tuple(each for each in cut if each.end_s > each.start_s)

    def overlaid(self, intervals: Iterable[Interval]) -> "Segmentation":
        """A copy with ``intervals`` painted over it, exactly as they are given."""
        top = sorted(intervals)
        starts = [0.0, *(interval.end_s for interval in top)]
        ends = [*(interval.start_s for interval in top), self.duration_s]
        showing = [
            below._replace(start_s=max(below.start_s, start_s), end_s=min(below.end_s, end_s))
            for start_s, end_s in zip(starts, ends, strict=True)
            for below in self.intervals[self.index_at(start_s) : self.index_at(end_s) + 1]
        ]
        return Segmentation.from_intervals(showing + top, self.duration_s)

    @cached_property
    def intervals(self) -> tuple[Interval, ...]:
        times, states = self.boundaries_s.tolist(), list(State)
        named = [states[number] for number in self.states.tolist()]
        return tuple(map(Interval, times, times[1:], named, self.by_person.tolist(), self.confidence.tolist()))

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        """Every S1, systole and S2 in a row. Neighbours of one state count as one interval."""
        first = np.flatnonzero(np.diff(self.states, prepend=-1))
        # Padded, so that the last cycle can look past the end.
        runs = np.r_[self.states[first], State.UNLABELLED, State.UNLABELLED]
        times_s = np.r_[self.boundaries_s[first], self.duration_s, self.duration_s]
        by_person = np.r_[np.logical_or.reduceat(self.by_person, first), False]
        confidence = np.r_[np.minimum.reduceat(self.confidence, first), 1.0]
        s1 = np.flatnonzero((runs[:-2] == State.S1) & (runs[1:-1] == State.SYSTOLE) & (runs[2:] == State.S2))
        parts, closed = s1 + np.arange(3)[:, None], runs[s1 + 3] == State.DIASTOLE
        # The diastole does not vouch for the cycle: correcting the next beat's S1 sets that too.
        checked = by_person[parts].any(axis=0)
        least = np.minimum(confidence[parts].min(axis=0), np.where(closed, confidence[s1 + 3], 1.0))
        columns = (
            *times_s[parts],
            times_s[s1 + 3],
            times_s[s1 + 3 + closed],
            closed & (runs[s1 + 4] == State.S1),
            checked | (closed & by_person[s1 + 3]),
            np.where(checked, 1.0, least),
        )
        return tuple(map(Cycle._make, zip(*(each.tolist() for each in columns), strict=True)))

    @cached_property
    def lone_beats(self) -> tuple[Cycle, ...]:
        """The beats with no S2: an S1 that a person set, and the diastole straight after it."""
        states, times_s, beats = self.states, self.boundaries_s, []
        for index in np.flatnonzero((states[:-1] == State.S1) & self.by_person[:-1] & (states[1:] == State.DIASTOLE)):
            end = index + 1
            while end < len(self) and states[end] == State.DIASTOLE:
                end += 1
            start_s, s1_end_s, end_s = times_s[[index, index + 1, end]].tolist()
            complete = bool(end < len(self) and states[end] == State.S1)
            beats.append(Cycle(start_s, s1_end_s, s1_end_s, s1_end_s, end_s, complete, by_person=True))
        return tuple(beats)

    @cached_property
    def beats(self) -> tuple[Cycle, ...]:
        """The cycles and the beats with no S2, in order. Tables have a row for each, and number them from 1."""
        return tuple(sorted((*self.cycles, *self.lone_beats))) if self.lone_beats else self.cycles


def mostly_checked(cycles: Sequence[Cycle]) -> bool:
    """Return whether a person has vouched for these being heartbeats. That overrules the machine's doubt."""
    return 2 * sum(cycle.checked for cycle in cycles) > len(cycles)
