"""How far two opinions of a recording agree, and where they do not. Neither side is taken for the truth."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from pcgviewer.dsp.peaks import runs
from pcgviewer.measure.matching import TOLERANCE_S, match_sounds
from pcgviewer.model.assessment import S2_PARTS, Mark
from pcgviewer.model.segmentation import SOUNDS, Interval, Segmentation, State
from pcgviewer.model.types import Floats, Ints

# Two careful people put one boundary this far apart, so less is not worth a stop.
SLIGHT_S = 0.030
# The split is measured from these marks, and a normal one is only about 30 ms wide.
SAME_S2_PART_S = 0.01
SAME_BEAT_S = 0.150
_ROUNDING_S = 0.001


@dataclass(frozen=True)
class SegmentAgreement:
    """Time that either side left unlabelled carries no opinion, and is not ``compared_s``. Unusable time is.

    ``untouched`` counts the matched sounds that no person set or checked on either side.
    """

    matched: int = 0
    only_first: int = 0
    only_second: int = 0
    boundary_differences_s: tuple[float, ...] = ()
    same_state_s: float = 0.0
    compared_s: float = 0.0
    untouched: int = 0

    @property
    def f1(self) -> float | None:
        return f1_score(self.matched, self.only_first + self.only_second)

    @property
    def same_state_share(self) -> float | None:
        return self.same_state_s / self.compared_s if self.compared_s else None

    def boundary_ms(self, percentile: float | None = None) -> float | None:
        """The mean difference of the matched sounds' starts and ends, or a percentile of it."""
        if not self.boundary_differences_s:
            return None
        differences_ms = 1000 * np.array(self.boundary_differences_s)
        return float(differences_ms.mean() if percentile is None else np.percentile(differences_ms, percentile))


class MarkAgreement(NamedTuple):
    """``untouched`` counts the matched marks that the machine placed on both sides."""

    matched: int = 0
    only_first: int = 0
    only_second: int = 0
    untouched: int = 0

    @property
    def f1(self) -> float | None:
        return f1_score(self.matched, self.only_first + self.only_second)


@dataclass(frozen=True)
class Disagreement:
    """``own`` and ``other`` are each side's intervals, cut to the span."""

    start_s: float
    end_s: float
    own: tuple[Interval, ...]
    other: tuple[Interval, ...]

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


def f1_score(matched: float, unmatched: float) -> float | None:
    return 2 * matched / (2 * matched + unmatched) if matched or unmatched else None


def compare_segments(first: Segmentation, second: Segmentation) -> SegmentAgreement:
    matching = match_sounds(first, second)
    times_s, states, other_states = _on_one_grid(first, second)
    compared = (states != State.UNLABELLED) & (other_states != State.UNLABELLED)
    lengths_s = np.diff(times_s)
    return SegmentAgreement(
        len(matching.pairs),
        _unmatched(first, {pair[0] for pair in matching.pairs}, second),
        _unmatched(second, {pair[1] for pair in matching.pairs}, first),
        tuple(matching.boundary_errors_s),
        float(lengths_s[compared & (states == other_states)].sum()),
        float(lengths_s[compared].sum()),
        sum(not (a.by_person or b.by_person) for a, b in matching.pairs),
    )


def pooled_agreement(parts: Sequence[SegmentAgreement]) -> SegmentAgreement:
    """Several recordings as one, so that every sound weighs the same."""
    return SegmentAgreement(
        sum(part.matched for part in parts),
        sum(part.only_first for part in parts),
        sum(part.only_second for part in parts),
        tuple(chain.from_iterable(part.boundary_differences_s for part in parts)),
        sum(part.same_state_s for part in parts),
        sum(part.compared_s for part in parts),
        sum(part.untouched for part in parts),
    )


def match_marks(first: Sequence[Mark], second: Sequence[Mark]) -> list[tuple[Mark, Mark]]:
    """Pair marks of one name, one to one, that overlap or whose centres are within 60 ms. The closest pair first.

    An A2 or a P2 must lie within 10 ms. The pairs come in the order of ``first``.
    """
    others = sorted(second, key=lambda mark: mark.centre_s)
    centres_s, near_s = [mark.centre_s for mark in others], TOLERANCE_S + 1e-9
    longest_s = max((mark.end_s - mark.start_s for mark in others), default=0.0)
    reach_s = longest_s / 2 + near_s
    candidates = []
    for i, mark in enumerate(first):
        for j in range(bisect_left(centres_s, mark.start_s - reach_s), bisect_right(centres_s, mark.end_s + reach_s)):
            other, apart_s = others[j], abs(centres_s[j] - mark.centre_s)
            overlap = mark.start_s < other.end_s and other.start_s < mark.end_s
            limit_s = SAME_S2_PART_S + 1e-9 if mark.name in S2_PARTS else near_s
            if mark.name == other.name and (overlap or apart_s <= limit_s):
                candidates.append((apart_s, i, j))
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, i, j in sorted(candidates):
        if i not in partners and j not in taken:
            partners[i] = j
            taken.add(j)
    return [(first[i], others[j]) for i, j in sorted(partners.items())]


def compare_marks(first: Sequence[Mark], second: Sequence[Mark]) -> dict[str, MarkAgreement]:
    """Return the counts for each name of mark that either side has."""
    pairs = match_marks(first, second)
    own, other = (Counter(mark.name for mark in side) for side in (first, second))
    both = Counter(a.name for a, _ in pairs)
    untouched = Counter(a.name for a, b in pairs if a.finding and b.finding)
    return {n: MarkAgreement(both[n], own[n] - both[n], other[n] - both[n], untouched[n]) for n in own | other}


def disagreements(own: Segmentation, other: Segmentation, tolerance_s: float = SLIGHT_S) -> list[Disagreement]:
    """Where the other side gives another state for longer than the tolerance. Those in one beat count as one."""
    times_s, states, other_states = _on_one_grid(own, other)
    differs = (states != other_states) & (other_states != State.UNLABELLED)
    spans: list[list[float]] = []
    # However wide the tolerance, a sound that only one side has is more than a boundary that lies a little apart.
    matching = match_sounds(own, other), match_sounds(other, own)
    alone_s = np.sort([sound.centre_s for each in matching for sound in each.missed])
    for start_s, end_s in times_s[np.transpose(runs(differs))].tolist():
        holds_a_sound = end_s - start_s > SLIGHT_S and np.diff(np.searchsorted(alone_s, (start_s, end_s))).item()
        if end_s - start_s <= max(tolerance_s, _ROUNDING_S) + 1e-9 and not holds_a_sound:
            continue
        if spans and start_s - spans[-1][1] <= SAME_BEAT_S:
            spans[-1][1] = end_s
        else:
            spans.append([start_s, end_s])
    return [Disagreement(a, b, own.cut(a, b), other.cut(a, b)) for a, b in spans]


def _on_one_grid(first: Segmentation, second: Segmentation) -> tuple[Floats, Ints, Ints]:
    times_s = np.union1d(first.boundaries_s, second.boundaries_s)
    times_s = times_s[times_s <= min(first.duration_s, second.duration_s)]
    states = [side.states[np.searchsorted(side.boundaries_s, times_s[:-1], "right") - 1] for side in (first, second)]
    return times_s, states[0], states[1]


def _unmatched(side: Segmentation, matched: set[Interval], other: Segmentation) -> int:
    alone = (sound for sound in side if sound.state in SOUNDS and sound not in matched)
    return sum(other[other.index_at(sound.centre_s)].state != State.UNLABELLED for sound in alone)
