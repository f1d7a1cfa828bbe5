"""Edits that take in work from elsewhere: a label file, a colleague's review, or a rescue copy."""

from collections.abc import Iterable
from dataclasses import replace

from pcgviewer.model.assessment import Mark
from pcgviewer.model.edits import held_intervals, paint
from pcgviewer.model.marks import add_marks
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import SOUNDS, Segmentation, State

RESTORING = "Restore from "
# Files round their times, so the same boundary may come back this far off.
_ROUNDING_S = 0.001


def import_labels(review: Review, segments: Segmentation, marks: Iterable[Mark]) -> Review:
    """The file's segments take the place of the machine's. Where it has none, what the person set stays."""
    if labelled := [interval for interval in segments if interval.state != State.UNLABELLED]:
        own = Segmentation.from_intervals(held_intervals(review.segmentation), review.segmentation.duration_s)
        review = paint(replace(review, segmentation=own), labelled)
    return import_marks(review, marks)


def restore(review: Review, saved: Review) -> Review:
    """All of a saved review, such as a rescue copy, in place of this one. Each interval keeps who set it."""
    known = set(review.log)
    return replace(
        fitted_to(saved, review.segmentation.duration_s),
        reviewer=review.reviewer,
        audio_sha256=review.audio_sha256,
        audio=review.audio,
        given_rate_hz=review.given_rate_hz,
        classifier=review.classifier,
        machine_verdict=review.machine_verdict,
        log=(*review.log, *(entry for entry in saved.log if entry not in known)),
    )


def has_work_beyond(review: Review, other: Review) -> bool:
    """Whether the person did something in this review that ``other`` knows nothing of."""
    return any(not entry.what.startswith(RESTORING) for entry in set(review.log) - set(other.log))


def as_unsigned(saved: Review) -> Review:
    """A colleague's work as it may be taken over: their sign-off and their blindness are not the taker's."""
    return as_influenced(replace(saved, status="in progress", adjudication=None))


def as_influenced(review: Review) -> Review:
    """Return the review as one that rests on another opinion, and so is neither independent nor blind."""
    return replace(review, independent=False, assessment=replace(review.assessment, blind=False))


def fitted_to(review: Review, duration_s: float) -> Review:
    """For audio whose length differs a little, as another decoder's may."""
    if review.segmentation.duration_s == duration_s:
        return review
    proposal, own = (Segmentation.from_intervals(each, duration_s) for each in (review.proposal, review.segmentation))
    return replace(review, proposal=proposal, segmentation=own)


def import_marks(review: Review, marks: Iterable[Mark]) -> Review:
    """Add marks. Those that the review has already are not doubled."""
    new = {_identity(mark): mark for mark in marks}
    known = set(map(_identity, review.marks))
    return add_marks(review, (mark for identity, mark in new.items() if identity not in known))


def corrections_under(review: Review, segments: Segmentation) -> int:
    """How many intervals that the person set would be changed by importing these segments."""
    changed = 0
    for own in held_intervals(review.segmentation):
        first, last = segments.index_at(own.start_s + _ROUNDING_S), segments.index_at(own.end_s - _ROUNDING_S)
        relabelled = set(segments.states[first : last + 1].tolist()) - {own.state, State.UNLABELLED}
        wider = segments[first].start_s < own.start_s - _ROUNDING_S and segments[first].state == own.state
        wider |= segments[last].end_s > own.end_s + _ROUNDING_S and segments[last].state == own.state
        changed += bool(relabelled) or (wider and own.state in SOUNDS)
    return changed


def _identity(mark: Mark) -> tuple[str, int, int, str]:
    times = (round(time_s / _ROUNDING_S) for time_s in (mark.start_s, mark.end_s))
    return mark.name, next(times), next(times), " ".join(mark.text.split())
