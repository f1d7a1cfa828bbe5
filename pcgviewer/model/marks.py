"""Edits of the marks that a person puts on a recording. A finding's marks are its spans."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast, get_args

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.model.assessment import (
    MURMUR_PHASES,
    NOTE_KINDS,
    S2_PARTS,
    HeardFinding,
    HeardMurmur,
    Mark,
    MarkedSpan,
    MarkKind,
    MurmurPhase,
    SoundKind,
)
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Cycle, Segmentation, State

MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)
# These fill a share of their phase. Any other sound keeps its length when the heart speeds up.
_STRETCHING_KINDS = ("murmur", "rub")
# Marks of one kind that lie this close are the same sound.
SAME_PLACE_S = 0.02
# One part of a wide split may lie this far outside the segment.
_BESIDE_S2_S = 0.1
_PHASES: dict[State, MurmurPhase] = {State.SYSTOLE: "systolic", State.DIASTOLE: "diastolic"}
_ANY_PHASE = (None, "continuous")


def add_mark(review: Review, mark: Mark) -> Review:
    return add_marks(review, [mark])


def place_s2_part(review: Review, mark: Mark) -> Review:
    """Place A2 or P2. It takes the place of the one that the beat had."""
    cycles = review.segmentation.cycles
    if (cycle := cycle_of_s2_part(cycles, mark)) is None:
        raise PcgError(f"Put the cursor on {mark.kind}, in or just beside an S2.")
    earlier = [each for each in review.notes if each.kind == mark.kind and cycle_of_s2_part(cycles, each) == cycle]
    return add_mark(remove_marks(review, earlier), mark)


def cycle_of_s2_part(cycles: Sequence[Cycle], mark: Mark) -> Cycle | None:
    index = bisect_right(cycles, mark.centre_s + _BESIDE_S2_S, key=lambda cycle: cycle.s2_start_s) - 1
    return cycles[index] if index >= 0 and mark.centre_s <= cycles[index].diastole_start_s + _BESIDE_S2_S else None


def add_marks(review: Review, marks: Iterable[Mark], place: int | None = None) -> Review:
    """Give each mark to the finding of its kind, which then stands, or to the one at ``place`` among the findings."""
    findings, notes = list(review.assessment.findings), set(review.notes)
    added: defaultdict[int, set[MarkedSpan]] = defaultdict(set)
    for mark in (fitted(each, review.segmentation.duration_s) for each in marks):
        if mark.kind in NOTE_KINDS:
            notes.add(mark)
            continue
        phase = _phase_of(mark, review.segmentation)
        index = _owner(findings, mark.kind, phase) if place is None else place
        if index is None:
            index = len(findings)
            findings.append(HeardFinding(cast(SoundKind, mark.kind), HeardMurmur(phase), origin="mark"))
        added[index].add(MarkedSpan(mark.start_s, mark.end_s, mark.text, mark.finding is not None))
    for index, spans in added.items():
        findings[index] = replace(
            findings[index], spans=tuple(sorted({*findings[index].spans, *spans})), rejected=False
        )
    in_order = tuple(sorted(notes, key=lambda mark: mark.order))
    return replace(review, notes=in_order, assessment=review.assessment.with_findings(findings))


def remove_marks(review: Review, marks: Iterable[Mark]) -> Review:
    """A finding that was only ever marked goes with its last mark."""
    gone, findings = set(marks), []
    for each in review.assessment.findings:
        kept = tuple(
            span for span, mark in zip(each.spans, each.marks, strict=True) if each.rejected or mark not in gone
        )
        if kept or each.origin != "mark":
            findings.append(replace(each, spans=kept))
    notes = tuple(mark for mark in review.notes if mark not in gone)
    return replace(review, notes=notes, assessment=review.assessment.with_findings(findings))


def change_mark(review: Review, old: Mark, new: Mark) -> Review:
    if old not in review.marks or new == old:
        return review
    return remove_marks(add_marks(review, [new], _place_of(review, old) if new.kind == old.kind else None), [old])


def fitted(mark: Mark, duration_s: float) -> Mark:
    """The mark as it is stored: its ends in order and inside the recording."""
    start_s, end_s = sorted(min(max(float(time_s), 0.0), duration_s) for time_s in (mark.start_s, mark.end_s))
    return replace(mark, start_s=start_s, end_s=end_s)


def repeat_mark(review: Review, mark: Mark) -> Review:
    """Mark the same place in every other cycle that has room for it and no such mark there yet."""
    if mark.kind in S2_PARTS:
        raise PcgError(f"Place {mark.kind} in each beat by itself. Copies would make the split look fixed.")
    cycles = [cycle for cycle in review.segmentation.cycles if not cycle.failed]
    middle_s = (mark.start_s + mark.end_s) / 2
    source = next((cycle for cycle in cycles if cycle.start_s <= middle_s < cycle.end_s), None)
    if source is None:
        raise PcgError("This mark lies in no heart cycle, so there is no place to repeat.")
    if mark.end_s - mark.start_s > source.duration_s + SAME_PLACE_S:
        raise PcgError("This mark is longer than its heart cycle, so it cannot be repeated in each.")
    if not source.complete and middle_s >= source.diastole_start_s:
        source = _with_usual_diastole(source, cycles)
    taken_s = np.array([(each.start_s, each.end_s) for each in (mark, *review.marks) if each.name == mark.name])
    copies = []
    for cycle in cycles:
        copy = _carried(mark, source, cycle if cycle.complete else _with_usual_diastole(cycle, cycles))
        centre_s = (copy.start_s + copy.end_s) / 2
        marked = np.any((taken_s[:, 0] - SAME_PLACE_S <= centre_s) & (centre_s <= taken_s[:, 1] + SAME_PLACE_S))
        if centre_s < cycle.end_s and not marked:
            copies.append(fitted(copy, review.segmentation.duration_s))
    return add_marks(review, copies, _place_of(review, mark))


def _place_of(review: Review, mark: Mark) -> int | None:
    findings = enumerate(review.assessment.findings)
    return next((index for index, each in findings if not each.rejected and mark in each.marks), None)


def _phase_of(mark: Mark, segmentation: Segmentation) -> MurmurPhase | None:
    if mark.kind != "murmur":
        return None
    state = segmentation[segmentation.index_at((mark.start_s + mark.end_s) / 2)].state
    return MURMUR_PHASES.get(mark.finding or "murmur") or _PHASES.get(state)


def _owner(findings: Sequence[HeardFinding], kind: MarkKind, phase: MurmurPhase | None) -> int | None:
    """Return the finding that such a mark belongs to. One that stands comes before one that was rejected."""
    fitting = [
        (each.rejected, each.murmur.phase != phase, index)
        for index, each in enumerate(findings)
        if each.kind == kind
        and (each.murmur.phase == phase or (not each.rejected and (not phase or each.murmur.phase in _ANY_PHASE)))
    ]
    return min(fitting)[2] if fitting else None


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
    return cycle._replace(end_s=cycle.diastole_start_s + float(np.median(lengths_s))) if lengths_s else cycle
