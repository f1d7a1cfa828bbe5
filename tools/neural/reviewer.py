"""A simulated reviewer, who puts the first wrong sound right until none is left."""

from collections.abc import Callable

from pcgviewer.measure.matching import match_sounds
from pcgviewer.model.segmentation import Interval, Segmentation, State

# A false sound this near to a missed one is dragged or relabelled into it, which is one edit and not two.
DRAG_S = 0.25


def edits_needed(
    reference: Segmentation, proposal: Segmentation, decode_again: Callable[[tuple[Interval, ...]], Segmentation] | None
) -> int:
    """How many edits make ``proposal`` right: by hand alone, or decoding again around them after each."""
    current, edits = proposal, 0
    while edits < len(reference):
        matching = match_sounds(reference, current)
        if not matching.missed and not matching.false:
            break
        first = min((*matching.missed, *matching.false))
        missed, false = (_near(first, sounds) for sounds in (matching.missed, matching.false))
        if false:  # the person knows what lies there, but holds it only if there is nothing to put in its place
            between = reference[reference.index_at(false.centre_s)].state
            state = between if between in (State.SYSTOLE, State.DIASTOLE) else State(between % 4 + 1)
            current = current.overlaid([Interval(false.start_s, false.end_s, state, by_person=missed is None)])
        if missed:
            current = current.overlaid([missed._replace(by_person=True)])
        edits += 1
        if decode_again:
            current = decode_again(tuple(interval for interval in current if interval.by_person))
    return edits


def _near(first: Interval, sounds: tuple[Interval, ...]) -> Interval | None:
    return min((sound for sound in sounds if sound.start_s - first.start_s <= DRAG_S), default=None)
