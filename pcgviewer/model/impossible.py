"""Segments that no heart makes, or that the ECG contradicts, whoever set them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pcgviewer.model.ecg_agreement import disagreements
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.review import CycleChoice, Review
from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, TIME_EPSILON_S, Segmentation, State

# Wide enough for 99.9% of each state in the published segments of CirCor and CinC 2016. A heart may pause at length.
POSSIBLE_LENGTH_S = {
    State.S1: (0.015, 0.4),
    State.SYSTOLE: (0.02, 0.48),
    State.S2: (0.015, 0.4),
    State.DIASTOLE: (0.02, np.inf),
}
# Label files round their times.
_ROUNDING_S = 0.001


@dataclass(frozen=True, order=True)
class Impossibility:
    """``what`` is a phrase such as "a 5 ms systole" or "S2, diastole, S2"."""

    start_s: float
    end_s: float
    what: str

    def overlaps(self, start_s: float, end_s: float) -> bool:
        return self.start_s < end_s - TIME_EPSILON_S and start_s + TIME_EPSILON_S < self.end_s

    def confirmation(self) -> CycleChoice:
        return CycleChoice((self.start_s + self.end_s) / 2, True, (self.start_s, self.end_s))


def unconfirmed(
    segmentation: Segmentation, choices: Iterable[CycleChoice] = (), r_peaks: RPeaks | None = None
) -> list[Impossibility]:
    """In order, those that the person has not vouched for as they now stand."""
    confirmed = {choice.confirmed_s for choice in choices}
    against_ecg = [Impossibility(*each) for each in disagreements(segmentation, r_peaks)] if r_peaks else []
    found = sorted([*impossibilities(segmentation), *against_ecg])
    return [each for each in found if (each.start_s, each.end_s) not in confirmed]


def export_warnings(review: Review | None, name: str = "") -> tuple[str, ...]:
    """The sentence, if one is due, that goes with every export of this review. ``name`` is its recording's."""
    if not review or not (found := unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks)):
        return ()
    return (f"Impossible segments{name and f' in {name}'} are not confirmed: {named(found)}.",)


def named(found: Sequence[Impossibility], at_most: int = 3) -> str:
    """Such as "a 5 ms systole at 1.23 s; S2, diastole, S2 at 4.56 s; and 2 more"."""
    parts = [f"{each.what} at {each.start_s:.2f} s" for each in found[:at_most]]
    return "; ".join(parts + [f"and {len(found) - at_most} more"] * (len(found) > at_most))


@lru_cache(maxsize=2)
def impossibilities(segmentation: Segmentation) -> tuple[Impossibility, ...]:
    """Neighbours of one state count as one interval. One that is cut off by a gap or an end may be short."""
    first = np.flatnonzero(np.diff(segmentation.states, prepend=-1))
    times_s = np.r_[segmentation.boundaries_s[first], segmentation.duration_s]
    states = segmentation.states[first] * np.isin(segmentation.states[first], CYCLE_STATES)
    before, after, lengths_s = np.r_[0, states[:-1]], np.r_[states[1:], 0], np.diff(times_s)
    shortest_s, longest_s = np.array([(0, np.inf), *POSSIBLE_LENGTH_S.values()])[states].T
    too_short = (lengths_s < shortest_s - _ROUNDING_S) & (before > 0) & (after > 0)
    wrong_next = (states > 0) & (after > 0) & (after != states % 4 + 1)
    sound = np.isin(states, SOUNDS)

    found: dict[tuple[int, int], str] = {}
    for i in np.flatnonzero(too_short | (lengths_s > longest_s + _ROUNDING_S)).tolist():
        found[i, i + 1] = _with_article(f"{lengths_s[i] * 1000:.0f} ms {State(states[i]).label}")
    for i in np.flatnonzero(wrong_next).tolist():
        # The pause takes the blame, so that the whole beat on the far side of its sound still counts.
        blamed = (i, i + 2) if sound[i] == sound[i + 1] else (i + 1, i + 2) if sound[i] else (i, i + 1)
        shown = states[i : i + 2] if sound[i] == sound[i + 1] else (before[blamed[0]], *states[blamed[0] :][:2])
        lone = tuple(shown) == (State.S1, State.DIASTOLE, State.S1)
        found[blamed] = "a beat with no S2" if lone else ", ".join(State(state).label for state in shown if state)
    return tuple(sorted(Impossibility(float(times_s[a]), float(times_s[b]), what) for (a, b), what in found.items()))


def _with_article(length: str) -> str:
    return f"{'an' if length.startswith(('8', '11 ', '18 ')) else 'a'} {length}"
