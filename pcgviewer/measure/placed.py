"""What a person has placed that bears on the rhythm and on the split of S2."""

import statistics
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import cycle_of_s2_part
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Interval, Segmentation, State
from pcgviewer.model.verdict import Span

# A beat is early if it ends an interval under this share of the usual one.
EARLY = 0.85


class S2Parts(NamedTuple):
    a2_s: float
    p2_s: float

    @property
    def split_ms(self) -> float:
        """It is negative where the split is reversed."""
        return 1000 * (self.p2_s - self.a2_s)


class Placed(NamedTuple):
    early_beats_s: tuple[Span, ...] = ()
    s2_parts: tuple[S2Parts, ...] = ()


def early_beats_s(segmentation: Segmentation, marks: Sequence[Mark]) -> tuple[Span, ...]:
    """Return the sounds of each beat that is marked as ectopic, and of each with no S2 that comes early."""
    marked = [mark for mark in marks if mark.kind == "ectopic beat" and mark.finding is None]
    if not marked and not segmentation.lone_beats:
        return ()
    beats, spans_s = segmentation.beats, set()
    for mark in marked:
        beat = beats[max(0, bisect_right(beats, mark.centre_s, key=lambda each: each.start_s) - 1)] if beats else None
        on_it = beat is not None and beat.start_s <= mark.centre_s <= beat.diastole_start_s
        spans_s.add((beat.start_s, beat.diastole_start_s) if beat and on_it else (mark.start_s, mark.end_s))
    lengths_s = {each.end_s: each.duration_s for each in beats if each.complete}
    for beat in segmentation.lone_beats:
        # In bigeminy half of the intervals are short, so the pause after it shows that too.
        usual_s = max(statistics.median(lengths_s.values() or [0]), beat.duration_s * beat.complete)
        if lengths_s.get(beat.start_s, np.inf) < EARLY * usual_s:
            spans_s.add((beat.start_s, beat.diastole_start_s))
    return tuple(sorted(spans_s))


def s2_parts(cycles: Sequence[Cycle], marks: Sequence[Mark]) -> dict[Cycle, S2Parts]:
    """Return the times of A2 and P2, for each cycle in which both are placed."""
    a2_s, p2_s = (
        {cycle: mark.centre_s for mark in marks if mark.kind == kind and (cycle := cycle_of_s2_part(cycles, mark))}
        for kind in ("A2", "P2")
    )
    return {cycle: S2Parts(time_s, p2_s[cycle]) for cycle, time_s in a2_s.items() if cycle in p2_s}


def without_silent_s2s(recording: Recording, lone_beats: Sequence[Cycle], decoded: Segmentation) -> Segmentation:
    """A decoder must follow each S1 with an S2. Take out again those after these beats that are no sound.

    An S2 is a sound if its level in decibels is nearer to that of the other S2s than to that of the diastoles.
    """
    starts_s = {beat.start_s for beat in lone_beats}
    given = [cycle for cycle in decoded.cycles if cycle.start_s in starts_s] if starts_s else []
    others = [cycle for cycle in decoded.cycles if cycle.complete and cycle.start_s not in starts_s] if given else []
    if not others:
        return decoded
    sound = heart_band(recording)

    def level(cycle: Cycle, state: State) -> float:
        first, last = (round(time_s * RATE_HZ) for time_s in cycle.span_s(state))
        return float(np.sqrt(np.square(sound[first : last + 1]).mean()))

    s2, quiet = (statistics.median(level(cycle, state) for cycle in others) for state in (State.S2, State.DIASTOLE))
    silent = [cycle for cycle in given if level(cycle, State.S2) <= (s2 * quiet) ** 0.5]
    return decoded.overlaid(Interval(cycle.systole_start_s, cycle.end_s, State.DIASTOLE) for cycle in silent)
