"""What several annotators say of one recording, topic by topic, and where they differ."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import combinations, permutations
from typing import Any

from pcgviewer import wording
from pcgviewer.measure.agreement import SAME_BEAT_S, disagreements, match_marks
from pcgviewer.model.assessing import answer_no_murmur, choose_option
from pcgviewer.model.assessment import HeardFinding, HeardMurmur, Mark, SoundKind
from pcgviewer.model.edits import confirm_like, paint
from pcgviewer.model.marks import add_marks, remove_marks
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Span
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Category
from pcgviewer.visits.patient import Visit
from pcgviewer.wording import study as words

MURMUR, CONCLUSION = "murmur", "conclusion"


@dataclass(frozen=True)
class Topic:
    """One thing that annotators can differ on. ``said`` has each one's word on it.

    ``take(consensus, theirs)`` gives the consensus with that annotator's word. ``marks`` names the marks that belong
    to the topic.
    """

    key: str
    title: str
    said: tuple[str, ...]
    agreed: bool
    take: Callable[[Review, Review], Review]
    span_s: Span | None = None
    marks: str = ""


def topics(annotations: Sequence[Review], visit: Visit | None = None) -> list[Topic]:
    """Return each span in which the segments differ, and then all else that any of them has said."""
    return [
        *(_segments(annotations, span_s) for span_s in differing_spans_s(annotations)),
        *_sounds(annotations),
        *_notes(annotations),
        _murmur(annotations),
        *_choices(annotations),
        *([conclusion(annotations, visit)] if visit else []),
    ]


def differing_spans_s(annotations: Sequence[Review]) -> list[Span]:
    """To label what another left unlabelled is to differ too."""
    pairs = permutations({each.segmentation: None for each in annotations}, 2)
    spans_s: list[Span] = []
    for start_s, end_s in sorted((each.start_s, each.end_s) for a, b in pairs for each in disagreements(a, b)):
        if spans_s and start_s - spans_s[-1][1] <= SAME_BEAT_S:
            spans_s[-1] = spans_s[-1][0], max(end_s, spans_s[-1][1])
        else:
            spans_s.append((start_s, end_s))
    return spans_s


def marks_named(review: Review, name: str) -> list[Mark]:
    return [mark for mark in review.marks if mark.name == name]


def median_marks(annotations: Sequence[Review], name: str) -> list[Mark]:
    """Return the marks on which they agree, each at the median of their places."""
    return [
        replace(
            same[0],
            start_s=statistics.median(each.start_s for each in same),
            end_s=statistics.median(each.end_s for each in same),
        )
        for same in zip(*(marks_named(each, name) for each in annotations), strict=True)
    ]


def shared_words(annotations: Sequence[Review]) -> dict[str, Any]:
    """Return the fields that all of them give their first murmur alike. There are none unless all hear one."""
    if not all(each.assessment.murmurs for each in annotations):
        return {}
    firsts = [each.assessment.murmurs[0] for each in annotations]
    values = {field.name: {getattr(each, field.name) for each in firsts} for field in fields(HeardMurmur)}
    return {name: own.pop() for name, own in values.items() if len(own) == 1}


def word_on_visit(conclusion: Conclusion) -> tuple[Category | None, str]:
    diagnosis = report.letter.diagnosis if (report := conclusion.signed) else conclusion.diagnosis
    return conclusion.effective_category, diagnosis.strip()


def _segments(annotations: Sequence[Review], span_s: Span) -> Topic:
    def take(review: Review, theirs: Review) -> Review:
        intervals = theirs.segmentation.cut(*span_s)
        blank = review.segmentation.overlaid(each for each in intervals if each.state == State.UNLABELLED)
        review = paint(replace(review, segmentation=blank), (e for e in intervals if e.state != State.UNLABELLED))
        return confirm_like(review, [theirs])

    said = tuple(words.states(each.segmentation.cut(*span_s)) for each in annotations)
    return Topic(f"segments at {span_s[0]:.3f}", words.span_title(*span_s), said, False, take, span_s)


def _murmur(annotations: Sequence[Review]) -> Topic:
    def take(review: Review, theirs: Review) -> Review:
        own = theirs.assessment
        review = _with_findings(replace(review, assessment=replace(review.assessment, answer=None)), theirs, "murmur")
        review = answer_no_murmur(review, own.answer) if own.answer else review
        earlier = {"earlier_outcome": own.earlier_outcome, "earlier_diagnosis": own.earlier_diagnosis}
        return replace(review, assessment=replace(review.assessment, **earlier))  # type: ignore[arg-type]

    given = {(a.murmur, frozenset(a.murmurs), a.earlier_outcome) for a in (each.assessment for each in annotations)}
    shared = shared_words(annotations)
    said = tuple(words.murmur(each.assessment, len(marks_named(each, "murmur")), shared) for each in annotations)
    return Topic(MURMUR, "Murmur", said, len(given) == 1 and _same_marks(annotations, "murmur"), take, marks="murmur")


def _sounds(annotations: Sequence[Review]) -> Iterator[Topic]:
    for kind in sorted({kind for each in annotations for kind in each.assessment.sounds}):
        heard = [kind in each.assessment.sounds for each in annotations]
        said = tuple(words.sound(h, len(marks_named(each, kind))) for h, each in zip(heard, annotations, strict=True))
        agreed, take = all(heard) and _same_marks(annotations, kind), partial(_with_findings, kind=kind)
        yield Topic(f"sound {kind}", wording.capitalised(wording.sound_name(kind)), said, agreed, take, marks=kind)


def _notes(annotations: Sequence[Review]) -> Iterator[Topic]:
    """A note in free words is no label, and stays its writer's."""
    for name in sorted({mark.name for each in annotations for mark in each.notes} - {"note"}):

        def take(review: Review, theirs: Review, name: str = name) -> Review:
            return add_marks(remove_marks(review, marks_named(review, name)), marks_named(theirs, name))

        said = tuple(words.marks(len(marks_named(each, name))) for each in annotations)
        yield Topic(f"marks {name}", wording.capitalised(name), said, _same_marks(annotations, name), take, marks=name)


def _choices(annotations: Sequence[Review]) -> Iterator[Topic]:
    for question in sorted({question for each in annotations for question, _ in each.assessment.choices}):

        def take(review: Review, theirs: Review, question: str = question) -> Review:
            return choose_option(review, question, dict(theirs.assessment.choices).get(question))

        said = tuple(dict(each.assessment.choices).get(question, words.NO_ANSWER) for each in annotations)
        yield Topic(f"choice {question}", question, said, len(set(said)) == 1, take)


def conclusion(annotations: Sequence[Review], visit: Visit) -> Topic:
    """It is no part of a review, so taking it is left to the caller."""
    given = [word_on_visit(visit.conclusion_by(each.reviewer)) for each in annotations]
    agreed = len({(category, diagnosis.casefold()) for category, diagnosis in given}) == 1
    said = tuple(words.conclusion(*each) for each in given)
    return Topic(CONCLUSION, "Conclusion on the visit", said, agreed, lambda review, _: review)


def _with_findings(review: Review, theirs: Review, kind: SoundKind) -> Review:
    findings: list[HeardFinding] = [each for each in review.assessment.findings if each.kind != kind]
    findings += [each for each in theirs.assessment.standing if each.kind == kind]
    return replace(review, assessment=review.assessment.with_findings(findings))


def _same_marks(annotations: Sequence[Review], name: str) -> bool:
    sides = combinations([marks_named(each, name) for each in annotations], 2)
    return all(len(first) == len(second) == len(match_marks(first, second)) for first, second in sides)
