"""Signed-off reviews as labelled examples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pcgviewer.export.calls import patient_outcome, recording_labels
from pcgviewer.export.set_columns import question_columns
from pcgviewer.methods.common.example import Example
from pcgviewer.model.review import Review
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.training.vocabulary import standard_word
from pcgviewer.visits.names import patient_key
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.summary import summary_of

MURMUR_COLUMNS = ("murmur", "phase", "timing")
REVIEW_COLUMNS = (*MURMUR_COLUMNS, "outcome", "diagnosis")


def with_reviews(
    examples: Sequence[Example], reviews: Mapping[Path, Review], *, overrule: bool = False, regroup: bool = False
) -> list[Example]:
    """Give each example its review, if it has one. The labels are the person's word, never the machine's.

    An example keeps the labels that it has, unless the review is to ``overrule`` them. With ``regroup``, the visits
    say which recordings are of one patient. As in an exported set, the review of what is set aside is passed over.
    """
    clinic = VisitRepository([one.path for one in examples if one.path in reviews]).clinic
    visits = {one.path: clinic.visit_of(one.path) for one in examples if one.path in reviews}
    visits = {path: visit for path, visit in visits.items() if not (visit and visit.take(path).set_aside)}
    said = {path: _labels(reviews[path], visit) for path, visit in visits.items()}
    joined = []
    for example in examples:
        if example.path in visits:
            review, visit = reviews[example.path], visits[example.path]
            together = [take.path for take in visit.takes if take.path in said] if visit else [example.path]
            outcome = patient_outcome(said[path]["outcome"] or None for path in together)
            labels = _merged(example.labels, said[example.path] | {"outcome": outcome or ""}, overrule)
            group = _group(visit) if regroup and visit else example.group
            patient = example.patient if patient_key(example.patient) == group or not regroup else group
            site = review.site or example.site
            example = replace(example, patient=patient, group=group, site=site, labels=labels, review=review)
        joined.append(example)
    return joined


def _merged(own: Mapping[str, str], reviewed: Mapping[str, str], overrule: bool) -> dict[str, str]:
    """A murmur's columns come from one side, or they could contradict each other."""
    if overrule:
        return {**own, **{name: cell for name, cell in reviewed.items() if cell or name in MURMUR_COLUMNS}}
    described = any(own.get(name) for name in MURMUR_COLUMNS)
    return {**{name: cell for name, cell in reviewed.items() if not (described and name in MURMUR_COLUMNS)}, **own}


def _labels(review: Review, visit: Visit | None) -> dict[str, str]:
    """Those of one recording, by the rules of an exported set."""
    own, choices = summary_of(review, visit), dict(review.assessment.choices)
    labels = {column: word or "" for column, word in recording_labels(review.assessment, own).items()}
    labels |= {"diagnosis": own.diagnosis.strip()}
    return labels | {name: standard_word(name, choices[asked]) for asked, name in question_columns(choices).items()}


def _group(visit: Visit) -> str:
    return patient_key(visit.patient.id) or visit.takes[0].path.as_posix()
