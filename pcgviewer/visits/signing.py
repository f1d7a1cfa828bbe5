"""Signing a visit, which freezes it, and amending it."""

from dataclasses import replace

from pcgviewer.model.assessing import answer_no_murmur, describe_murmur
from pcgviewer.visits.clinic import as_filed, new_uid, set_conclusion
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.history import now
from pcgviewer.visits.letter import Letter, SignedReport
from pcgviewer.visits.patient import VisitKey
from pcgviewer.visits.work import Work


def settle(work: Work, draft: Draft) -> Work:
    """Make the draft the person's word on each recording, and sign those off.

    What the machine cleared becomes their answer. A recording that nobody cleared gets none.
    """
    reviews = {}
    # With no finding to show, "pathological" is said of these very sounds.
    normal = draft.category != "pathological" or any(site.state in ("findings", "abnormal") for site in draft.sites)
    for site in draft.sites:
        if (review := site.review) is None:
            continue
        for murmur in draft.murmurs:
            for place in (each.place for each in murmur.hearings if each.findings is site):
                review = describe_murmur(review, place, loudest=murmur.murmur.loudest)
        if draft.category != "not assessable" and site.state == "clear" and normal:
            review = answer_no_murmur(review, "normal")
        elif draft.category != "not assessable" and not review.assessment.answer and site.murmur_ruled_out:
            review = answer_no_murmur(review, "no murmur")
        earlier = None if site.state == "findings" else review.assessment.earlier_outcome
        assessment = replace(
            review.assessment, earlier_outcome=earlier, earlier_diagnosis=review.assessment.earlier_diagnosis or None
        )
        reviews[site.take.path] = replace(review, assessment=assessment, site=site.site, status="signed off")
    return work.with_reviews(reviews)


def sign(work: Work, key: VisitKey, letter: Letter) -> Work:
    """Freeze the letter. To sign is also to say that these recordings are this patient's."""
    visit = work.clinic.visits[key]
    own = visit.conclusion_by(work.reviewer)
    report = SignedReport(new_uid(), work.reviewer, now(), letter, tuple(each.uid for each in own.latest))
    clinic = work.clinic.with_visits(replace(visit, takes=as_filed(visit.takes), offered_to=None))
    return replace(work, clinic=set_conclusion(clinic, key, replace(own, reports=(*own.reports, report), amends="")))


def amend(work: Work, key: VisitKey, whole: Letter | None = None) -> Work:
    """Reopen a signed visit. Its report stays as it is, and ``whole`` completes one that has only its words."""
    visit = work.clinic.visits[key]
    own = visit.conclusion_by(work.reviewer)
    if (report := own.signed) is None:
        return work
    reports = tuple(replace(each, letter=whole) if whole and each is report else each for each in own.reports)
    clinic = set_conclusion(work.clinic, key, replace(own, amends=report.uid, reports=reports))
    reviews = {
        take.path: replace(review, status="in progress")
        for take in visit.counted
        if (review := work.reviews.get(take.path)) and review.status == "signed off"
    }
    return replace(work, clinic=clinic).with_reviews(reviews)
