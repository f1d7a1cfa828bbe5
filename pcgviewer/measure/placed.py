"""What a person has placed that bears on the rhythm and on the split of S2."""

import statistics
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.assessment import Mark
from pcgviewer.model.edits import usual_length_s
from pcgviewer.model.marks import cycle_of_s2_part
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Interval, Segmentation, State
from pcgviewer.model.verdict import Span

# A beat is early if it ends an interval under this share of the usual one.
EARLY = 0.85
# An early beat's systole is shorter than the usual one.
_S2_DELAY_SHARES = np.linspace(0.6, 1.2, 13)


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


def silent_after_lone_s1s(recording: Recording, segmentation: Segmentation) -> list[Interval]:
    """Return the diastole and the next S1 after each S1 that a person put in a diastole, where no S2 can be heard.

    A decoder must follow each S1 with an S2, and would invent one unless these are held. There is a sound if the level
    where S2 is due is nearer, in decibels, to that of the other S2s than to that of the diastoles.
    """
    cycles = [cycle for cycle in segmentation.cycles if cycle.complete] if segmentation.lone_beats else []
    if not cycles:
        return []
    sound, held = heart_band(recording), list[Interval]()

    def level(start_s: float, end_s: float) -> float:
        part = sound[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]
        return float(np.sqrt(np.square(part).mean())) if len(part) else 0.0

    s2, quiet = (statistics.median(level(*c.span_s(state)) for c in cycles) for state in (State.S2, State.DIASTOLE))
    delay_s = statistics.median(cycle.s2_start_s - cycle.start_s for cycle in cycles)
    length_s = usual_length_s(segmentation, State.S2)
    for beat in segmentation.lone_beats:
        if segmentation[segmentation.index_at(beat.start_s - 1e-7)].state != State.DIASTOLE:
            continue  # it was an S2, so the person is saying that the sounds are swapped
        starts_s = beat.start_s + delay_s * _S2_DELAY_SHARES
        fitting_s = starts_s[(starts_s >= beat.systole_start_s) & (starts_s + length_s <= beat.end_s)]
        if all(level(start_s, start_s + length_s) <= (s2 * quiet) ** 0.5 for start_s in fitting_s):
            first, last = segmentation.index_at(beat.systole_start_s), segmentation.index_at(beat.end_s)
            held += segmentation.intervals[first : last + 1]
    return held
