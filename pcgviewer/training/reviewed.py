"""Signed-off reviews as labelled examples."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.methods.common.example import Example
from pcgviewer.model.review import Review
from pcgviewer.model.types import Warn
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.summary import AssessmentSummary, summary_of


def with_reviews(examples: Sequence[Example], warn: Warn) -> list[Example]:
    """Give each example its signed-off review, if it has one. The labels are the person's word, never the machine's."""
    saved = FolderReviews()
    reviews = [_signed_off(example.path, saved, warn) for example in examples]
    reviewed = [example.path for example, own in zip(examples, reviews, strict=True) if own]
    clinic = VisitRepository(reviewed).clinic
    return [_with(each, own, clinic.visit_of(each.path), warn) for each, own in zip(examples, reviews, strict=True)]


def _signed_off(audio: Path, saved: FolderReviews, warn: Warn) -> list[Review]:
    reviews = []
    for reviewer in sorted(saved.reviewers_of(audio), key=reviewer_key):
        try:
            if (review := saved.read(audio, reviewer)) and review.status == "signed off":
                reviews.append(review)
        except PcgError as error:
            warn(f"{error} That review is left out.")
    return reviews


def _with(example: Example, reviews: Sequence[Review], visit: Visit | None, warn: Warn) -> Example:
    """Of several reviews the first gives the segments, and a label counts only where they do not disagree."""
    if not reviews:
        return example
    labels = dict(example.labels)
    given = [_labels(summary_of(review, visit)) for review in reviews]
    for column in given[0]:
        answers = {each[column] for each in given} - {""}
        if len(answers) > 1:
            warn(f"{example.path.name}: the reviewers disagree on {column}, so it has no such label.")
        labels[column] = answers.pop() if len(answers) == 1 else ""
    return replace(example, labels=labels, review=reviews[0], site=reviews[0].site or example.site)


def _labels(own: AssessmentSummary) -> dict[str, str]:
    return {
        "murmur": own.murmur or "",
        "phase": "none" if own.murmur == "absent" else own.phase or "",
        "timing": own.timing or "",
        "outcome": "" if own.outcome == "unsure" else own.outcome or "",
        "diagnosis": own.diagnosis.strip(),
    }
