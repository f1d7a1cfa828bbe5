"""A consensus: begun from what the annotators agree on, and finished by settling each difference."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from pcgviewer.measure.agreement import SLIGHT_S
from pcgviewer.measure.cycle_selection import choices_by_cycle
from pcgviewer.model.assessing import add_murmur, answer_no_murmur
from pcgviewer.model.assessment import NO_ASSESSMENT, HeardMurmur
from pcgviewer.model.edits import choose_cycle, confirm_like
from pcgviewer.model.marks import change_mark
from pcgviewer.model.review import CONSENSUS, Adjudication, Review
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.verdict import Span
from pcgviewer.study.annotations import Annotated
from pcgviewer.study.differences import (
    CONCLUSION,
    MURMUR,
    Topic,
    conclusion,
    marks_named,
    median_marks,
    shared_words,
    topics,
    word_on_visit,
)
from pcgviewer.visits.clinic import Clinic, set_conclusion
from pcgviewer.visits.patient import Visit


def differences(annotated: Annotated, visit: Visit | None) -> list[Topic]:
    return [each for each in topics(annotated.annotations, visit) if not each.agreed]


def to_settle(found: Sequence[Topic], visit: Visit | None) -> list[Topic]:
    """A visit's conclusion is settled once, at any of its recordings."""
    concluded = visit is not None and not visit.conclusion_by(CONSENSUS).is_empty
    return [each for each in found if not each.agreed and not (each.key == CONCLUSION and concluded)]


def begin_consensus(annotated: Annotated, visit: Visit | None, adjudicator: str) -> Review:
    """Return all that the annotators agree on. Where they differ it has no label, until that is settled."""
    annotations, first = annotated.annotations, annotated.annotations[0]
    found = topics(annotations, visit)
    review = replace(
        first,
        reviewer=CONSENSUS,
        segmentation=_agreed_segments([e.segmentation for e in annotations], [e.span_s for e in found if e.span_s]),
        cycle_choices=(),
        assessment=NO_ASSESSMENT,
        notes=(),
        status="new",
        classifier=None,
        machine_verdict=None,
        log=(),
        independent=False,
        adjudication=Adjudication(adjudicator, annotated.sources, tuple(each.key for each in to_settle(found, visit))),
    )
    for topic in found:
        if topic.agreed:
            review = _at_median_places(topic.take(review, first), annotations, topic.marks)
        if topic.key == MURMUR:
            review = _with_agreed_murmur(review, annotations)
    return _with_agreed_rulings(confirm_like(review, annotations), annotations)


def settle(review: Review, topic: Topic, theirs: Review | None, adjudicator: str) -> Review:
    """Take an annotator's word on a topic. With ``None``, the consensus stands as it is."""
    review = topic.take(review, theirs) if theirs else review
    if not (made := review.adjudication):
        return review
    left = tuple(key for key in made.open if key != topic.key)
    return replace(review, adjudication=replace(made, adjudicator=adjudicator, open=left))


def with_conclusion_of(clinic: Clinic, visit: Visit, reviewer: str) -> Clinic:
    """Give the consensus an annotator's category and diagnosis. Nothing of their letter comes along."""
    visit = clinic.visits[visit.key]
    category, diagnosis = word_on_visit(visit.conclusion_by(reviewer))
    own = replace(visit.conclusion_by(CONSENSUS), category=category, diagnosis=diagnosis)
    return set_conclusion(clinic, visit.key, own)


def with_agreed_conclusions(clinic: Clinic, recordings: Sequence[Annotated]) -> Clinic:
    """Give each visit that has no consensus yet the conclusion that all annotators of these recordings share."""
    for each in recordings:
        visit = clinic.visit_of(each.path)
        if (
            visit
            and each.annotations
            and visit.conclusion_by(CONSENSUS).is_empty
            and conclusion(each.annotations, visit).agreed
        ):
            clinic = with_conclusion_of(clinic, visit, each.annotations[0].reviewer)
    return clinic


def _agreed_segments(sides: Sequence[Segmentation], differing_s: Sequence[Span]) -> Segmentation:
    """Each boundary is the median of theirs. An interval counts as checked if any of them set or checked it."""
    first, edges_s = sides[0], np.ravel(differing_s)
    times_s = first.boundaries_s.copy()
    for index in range(1, len(first)):
        time_s = first.boundaries_s[index]
        if np.searchsorted(edges_s, time_s - 1e-9) == np.searchsorted(edges_s, time_s + 1e-9):
            states = first.states[index - 1 : index + 1].tolist()
            median_s = statistics.median(_boundary_near_s(side, time_s, states) for side in sides)
            times_s[index] = median_s if times_s[index - 1] < median_s < times_s[index + 1] else time_s
    intervals = []
    for index, interval in enumerate(first):
        own = [each for side in sides if (each := side[side.index_at(interval.centre_s)]).state == interval.state]
        checked = any(each.by_person for each in own)
        confidence = 1.0 if checked else min(each.confidence for each in own)
        intervals.append(Interval(times_s.item(index), times_s.item(index + 1), interval.state, checked, confidence))
    blanks = (Interval(*span_s, State.UNLABELLED) for span_s in differing_s)
    return Segmentation.from_intervals(intervals, first.duration_s).overlaid(blanks)


def _boundary_near_s(side: Segmentation, time_s: float, states: list[int]) -> float:
    """Return that side's boundary between the same two states, or else the time itself."""
    near = range(max(1, side.index_at(time_s - SLIGHT_S)), side.index_at(time_s + SLIGHT_S) + 1)
    fitting_s = [float(side.boundaries_s[i]) for i in near if side.states[i - 1 : i + 1].tolist() == states]
    return next((each for each in fitting_s if abs(each - time_s) <= SLIGHT_S + 1e-9), float(time_s))


def _at_median_places(review: Review, annotations: Sequence[Review], name: str) -> Review:
    pairs = zip(marks_named(review, name), median_marks(annotations, name), strict=True)
    return reduce(lambda review, pair: change_mark(review, *pair), pairs, review)


def _with_agreed_murmur(review: Review, annotations: Sequence[Review]) -> Review:
    """They may agree that there is a murmur, or none, and not on all else."""
    given = [each.assessment for each in annotations]
    if {each.answer for each in given} == {"normal", "no murmur"}:
        return answer_no_murmur(review, "no murmur")
    if review.assessment.murmur or not all(each.murmurs for each in given):
        return review
    shared = shared_words(annotations)
    graded = {"grade", "scale"} <= shared.keys()
    return add_murmur(review, HeardMurmur(**shared if graded else shared | {"grade": None, "scale": None}))


def _with_agreed_rulings(review: Review, annotations: Sequence[Review]) -> Review:
    """A cycle is excluded, or put back, if every annotator did that."""
    cycles = review.segmentation.cycles
    first, *others = (choices_by_cycle(cycles, each.cycle_choices) for each in annotations)
    for index, included in first.items():
        if all(each.get(index) == included for each in others):
            review = choose_cycle(review, cycles[index], included)
    return review
