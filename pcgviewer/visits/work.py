"""All that one reviewer has before them, as one value. Every edit, from any view, is a function on it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Edit, Review
from pcgviewer.visits.clinic import MAX_TEXT_LENGTH, Clinic, ClinicEdit, change_details, change_takes, set_conclusion
from pcgviewer.visits.conclusion import Conclusion, Dispute
from pcgviewer.visits.patient import Take, VisitKey, own_patient_uid
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.summary import AssessmentSummary, summary_of

SIGNED = "This visit is signed. Choose Amend to change it."


class Signed(PcgError):
    """The edit would change what is signed."""


@dataclass(frozen=True)
class Work:
    """``reviews`` are the reviewer's own, of the recordings in view."""

    reviewer: str
    clinic: Clinic = field(default_factory=Clinic)
    reviews: Mapping[Path, Review] = field(default_factory=dict)

    def conclusion(self, path: Path) -> Conclusion:
        """Return the reviewer's conclusion on the visit of this recording."""
        visit = self.clinic.visit_of(path)
        return visit.conclusion_by(self.reviewer) if visit else Conclusion(self.reviewer)

    def summary(self, path: Path) -> AssessmentSummary:
        return summary_of(self.reviews.get(path), self.clinic.visit_of(path))

    def sites(self, path: Path) -> list[SiteFindings]:
        """Return the person's word on this recording and the others that count in its visit, with no verdicts."""
        visit = self.clinic.visit_of(path)
        takes = [take for take in visit.takes if take.path == path] if visit else [Take(path)]
        takes = list(visit.counted) if visit and not takes[0].set_aside else takes
        return [SiteFindings(t, self.reviews.get(t.path), summary=self.summary(t.path)) for t in takes]

    def with_reviews(self, reviews: Mapping[Path, Review]) -> "Work":
        return replace(self, reviews={**self.reviews, **reviews})


WorkEdit = Callable[[Work], Work]
"""A pure function. It raises ``PcgError`` to refuse, and returns an equal value if there is nothing to do."""


def on_review(path: Path, edit: Edit) -> WorkEdit:
    return lambda work: work.with_reviews({path: edit(work.reviews[path])})


def on_clinic(edit: ClinicEdit) -> WorkEdit:
    return lambda work: replace(work, clinic=edit(work.clinic))


def conclude(work: Work, path: Path, **changes: Any) -> Work:
    """Set fields of the conclusion on this recording's visit. They replace what older reviews held in their stead."""
    visit = work.clinic.visit_of(path)
    if visit is None:
        raise PcgError("Wait for the patient's record.")
    if any(isinstance(text, str) and len(text) > MAX_TEXT_LENGTH for text in changes.values()):
        raise PcgError(f"A text can have at most {MAX_TEXT_LENGTH:,} characters.")
    dropped: dict[str, Any] = {"earlier_outcome": None} if "category" in changes else {}
    dropped |= {"earlier_diagnosis": None} if "diagnosis" in changes else {}
    reviews = {
        take.path: replace(review, assessment=replace(review.assessment, **dropped))
        for take in visit.counted
        if (review := work.reviews.get(take.path))
    }
    clinic = set_conclusion(work.clinic, visit.key, replace(work.conclusion(path), **changes))
    return replace(work, clinic=clinic).with_reviews(reviews)


def diagnosis_of(conclusion: Conclusion, sites: Iterable[SiteFindings]) -> str:
    earlier = ((site.assessment.earlier_diagnosis or "").strip() for site in sites)
    return conclusion.diagnosis or "; ".join(dict.fromkeys(filter(None, earlier)))


def settle_dispute(work: Work, key: VisitKey, dispute: Dispute, value: Any) -> Work:
    """Keep one of the values that were given apart."""
    clinic, visit = work.clinic, work.clinic.visits[key]
    own = visit.conclusion_by(work.reviewer)
    if dispute in own.disputes:
        left = tuple(each for each in own.disputes if each != dispute)
        value = tuple(value) if isinstance(value, list) else value
        return replace(work, clinic=set_conclusion(clinic, key, replace(own, disputes=left, **{dispute.field: value})))
    if dispute.path:
        clinic = change_takes(clinic, [dispute.path], **{dispute.field: value[0] if dispute.field == "site" else value})
    elif dispute.field == "patient":
        clinic = clinic.with_visits(replace(visit, patient=replace(visit.patient, uid=value or own_patient_uid(key))))
    elif dispute.key == dispute.field:
        clinic = change_details(clinic, key, **{dispute.field: value})
    shared = clinic.visits_of(visit.patient) if hasattr(visit.patient, dispute.field) else []
    settled = {each.key: each for each in (*shared, clinic.visits[key])}.values()
    visits = (replace(each, disputes=tuple(d for d in each.disputes if d.key != dispute.key)) for each in settled)
    return replace(work, clinic=clinic.with_visits(*visits))
