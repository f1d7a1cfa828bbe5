"""What segmenting again did to the heart sounds."""

from bisect import bisect_left
from dataclasses import dataclass

from pcgviewer.measure.matching import match_sounds
from pcgviewer.model.segmentation import SOUNDS, Interval, Segmentation, State
from pcgviewer.model.verdict import Span

_OTHER_SOUND = {State.S1: State.S2, State.S2: State.S1}
_MIN_MOVE_S = 0.001


@dataclass(frozen=True)
class Changes:
    """Counts of sounds. ``spans_s`` cover them in order, and each run of neighbours is one span."""

    swapped: int
    added: int
    removed: int
    moved: int
    furthest_move_s: float
    sounds_before: int
    spans_s: tuple[Span, ...]

    @property
    def changes_beats(self) -> bool:
        """Whether more than boundaries changed."""
        return bool(self.swapped or self.added or self.removed)

    def __str__(self) -> str:
        """Such as "12 sounds swapped between S1 and S2, 1 added, 3 moved by up to 20 ms (there were 130)"."""
        counts = {
            "swapped between S1 and S2": self.swapped,
            "added": self.added,
            "removed": self.removed,
            f"moved by up to {1000 * self.furthest_move_s:.0f} ms": self.moved,
        }
        parts = [(count, what) for what, count in counts.items() if count]
        if not parts:
            return "no sound changed"
        (count, what), *others = parts
        first = f"{count} {'sound' if count == 1 else 'sounds'} {what}"
        total = f" (there were {self.sounds_before})" if self.changes_beats else ""
        return ", ".join([first, *(f"{count} {what}" for count, what in others)]) + total


def changes(before: Segmentation, after: Segmentation) -> Changes:
    old, new = _sounds(before), _sounds(after)
    same = match_sounds(old, new).pairs
    gone, come = set(old) - {a for a, _ in same}, set(new) - {b for _, b in same}
    swapped = match_sounds((sound._replace(state=_OTHER_SOUND[sound.state]) for sound in gone), come).pairs
    moves_s = {pair: max(abs(pair[0].start_s - pair[1].start_s), abs(pair[0].end_s - pair[1].end_s)) for pair in same}
    moved = [pair for pair, move_s in moves_s.items() if move_s >= _MIN_MOVE_S]
    still_s = sorted(pair[1].start_s for pair, move_s in moves_s.items() if move_s < _MIN_MOVE_S)
    spans_s: list[Span] = []
    for sound in sorted([*gone, *come, *(sound for pair in moved for sound in pair)]):
        if spans_s and bisect_left(still_s, spans_s[-1][0]) == bisect_left(still_s, sound.start_s):
            spans_s[-1] = spans_s[-1][0], max(spans_s[-1][1], sound.end_s)
        else:
            spans_s.append((sound.start_s, sound.end_s))
    added, removed = len(come) - len(swapped), len(gone) - len(swapped)
    return Changes(len(swapped), added, removed, len(moved), max(moves_s.values(), default=0), len(old), tuple(spans_s))


def _sounds(segmentation: Segmentation) -> list[Interval]:
    return [interval for interval in segmentation if interval.state in SOUNDS]
