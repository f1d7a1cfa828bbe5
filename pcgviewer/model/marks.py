"""Edits of the marks that a person puts on a recording. They are kept in order of time."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Mark, MarkKind, Review
from pcgviewer.model.segmentation import Cycle

MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)
# These fill a share of their phase. Any other sound keeps its length when the heart speeds up.
_STRETCHING_KINDS = ("murmur", "rub")
# Marks of one kind that lie this close are the same sound.
SAME_PLACE_S = 0.02


def artefacts(review: Review) -> tuple[Mark, ...]:
    """The marks that bear on the verdict."""
    return tuple(mark for mark in review.findings if mark.kind == "artefact")


def add_mark(review: Review, mark: Mark) -> Review:
    return with_marks(review, [*review.findings, fitted(mark, review.segmentation.duration_s)])


def remove_marks(review: Review, findings: Iterable[Mark]) -> Review:
    gone = set(findings)
    return replace(review, findings=tuple(mark for mark in review.findings if mark not in gone))


def change_mark(review: Review, old: Mark, new: Mark) -> Review:
    return add_mark(remove_marks(review, [old]), new) if old in review.findings else review


def with_marks(review: Review, findings: Iterable[Mark]) -> Review:
    """These and no others, each once."""
    in_order = sorted(set(findings), key=lambda mark: (mark.start_s, mark.end_s, mark.kind, mark.text))
    return replace(review, findings=tuple(in_order))


def fitted(mark: Mark, duration_s: float) -> Mark:
    """The mark as it is stored: its ends in order and inside the recording."""
    start_s, end_s = sorted(min(max(float(time_s), 0.0), duration_s) for time_s in (mark.start_s, mark.end_s))
    return replace(mark, start_s=start_s, end_s=end_s)


def repeat_mark(review: Review, mark: Mark) -> Review:
    """Mark the same place in every other cycle that has room for it and no such mark there yet."""
    cycles = [cycle for cycle in review.segmentation.cycles if not cycle.failed]
    middle_s = (mark.start_s + mark.end_s) / 2
    source = next((cycle for cycle in cycles if cycle.start_s <= middle_s < cycle.end_s), None)
    if source is None:
        raise PcgError("This mark lies in no heart cycle, so there is no place to repeat.")
    if mark.end_s - mark.start_s > source.duration_s + SAME_PLACE_S:
        raise PcgError("This mark is longer than its heart cycle, so it cannot be repeated in each.")
    if not source.complete and middle_s >= source.diastole_start_s:
        source = _with_usual_diastole(source, cycles)
    taken_s = np.array([(each.start_s, each.end_s) for each in (mark, *review.findings) if each.kind == mark.kind])
    copies = []
    for cycle in cycles:
        copy = _carried(mark, source, cycle if cycle.complete else _with_usual_diastole(cycle, cycles))
        centre_s = (copy.start_s + copy.end_s) / 2
        marked = np.any((taken_s[:, 0] - SAME_PLACE_S <= centre_s) & (centre_s <= taken_s[:, 1] + SAME_PLACE_S))
        if centre_s < cycle.end_s and not marked:
            copies.append(fitted(copy, review.segmentation.duration_s))
    return with_marks(review, [*review.findings, *copies])


def _carried(mark: Mark, source: Cycle, target: Cycle) -> Mark:
    start_s, end_s = mark.start_s, mark.end_s
    if mark.kind in _STRETCHING_KINDS:
        return replace(mark, start_s=_same_place_s(start_s, source, target), end_s=_same_place_s(end_s, source, target))
    middle_s = (start_s + end_s) / 2
    shift_s = _same_place_s(middle_s, source, target) - middle_s
    return replace(mark, start_s=start_s + shift_s, end_s=end_s + shift_s)


def _same_place_s(time_s: float, source: Cycle, target: Cycle) -> float:
    """Proportional up to the end of S2. Early diastole keeps its delay after S2, and late its lead before the next S1.

    That is how an S3 and an S4 behave when the rhythm is uneven: it is the middle of diastole that gives.
    """
    if time_s < source.start_s:
        return time_s + target.start_s - source.start_s
    if time_s <= source.diastole_start_s:
        return float(np.interp(time_s, source.boundaries_s[:4], target.boundaries_s[:4]))
    if time_s >= source.end_s:
        return time_s + target.end_s - source.end_s
    rigid_s = 0.45 * min(cycle.end_s - cycle.diastole_start_s for cycle in (source, target))
    source_s, target_s = (
        (cycle.diastole_start_s, cycle.diastole_start_s + rigid_s, cycle.end_s - rigid_s, cycle.end_s)
        for cycle in (source, target)
    )
    return float(np.interp(time_s, source_s, target_s))


def _with_usual_diastole(cycle: Cycle, cycles: list[Cycle]) -> Cycle:
    """A cycle that was cut short, ending where its next S1 would have been."""
    lengths_s = [each.end_s - each.diastole_start_s for each in cycles if each.complete]
    return replace(cycle, end_s=cycle.diastole_start_s + float(np.median(lengths_s))) if lengths_s else cycle
