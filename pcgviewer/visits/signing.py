"""Signing a visit: what must be settled or asked first, and the edits that do it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pcgviewer import wording
from pcgviewer.model.impossible import unconfirmed
from pcgviewer.model.murmurs import with_murmurs
from pcgviewer.model.normal_rates import rate_for_age
from pcgviewer.model.review import Review
from pcgviewer.model.signature import basis, review_digest
from pcgviewer.model.verdict import Outcome
from pcgviewer.visits.category import cannot_be_innocent, suggested_category
from pcgviewer.visits.clinic import Clinic, set_conclusion
from pcgviewer.visits.draft import StandingConclusion, findings_digest
from pcgviewer.visits.history import now
from pcgviewer.visits.patient import Visit, VisitKey, age_range_years
from pcgviewer.visits.site_findings import SiteFindings


def obstacle(conclusion: StandingConclusion) -> str:
    """Why it cannot be signed yet, or nothing."""
    if not conclusion.sites:
        return "Every recording of this visit is set aside."
    if undecided := [site for site in conclusion.sites if site.undecided]:
        return f"Accept or reject what was found in {wording.recordings_at(undecided)}."
    if unread := [site for site in conclusion.sites if site.state == "unread"]:
        return f"Give your call on {wording.recordings_at(unread)}."
    return "" if conclusion.category else "Choose a conclusion."


def concerns(visit: Visit, conclusion: StandingConclusion) -> list[str]:
    """Sentences that the person must be shown, and agree to, before they sign. With none, it needs no question."""
    sites, category = conclusion.sites, conclusion.category
    reassuring = category in ("normal", "innocent murmur")
    doubts = {
        "The machine could not clear {}.": [s for s in sites if reassuring and s.state == "not cleared"],
        "You called {} abnormal.": [s for s in sites if reassuring and s.call.outcome == "abnormal"],
        "A murmur is accepted or marked in {}, against your call.": list(filter(_contradicts_itself, sites)),
        "{} cannot be read.": [s for s in sites if s.error],
        "You flagged {} for another look.": [s for s in sites if s.review and s.review.status == "flagged"],
        "Impossible segments in {} are not confirmed, and are left out.": list(filter(_has_impossible, sites)),
    }
    lines = [wording.capitalised(text.format(wording.recordings_at(those))) for text, those in doubts.items() if those]
    if visit.missing and any(not take.set_aside for take in visit.missing):
        lines.append(f"Not found any more: {wording.listed(take.path.name for take in visit.missing)}.")
    if category == "normal" and conclusion.murmurs:
        lines.append("The conclusion is normal, but a murmur is described.")
    elif category == "innocent murmur" and not conclusion.murmurs:
        lines.append("The conclusion is an innocent murmur, but none is described.")
    elif reassuring and any(cannot_be_innocent(each.murmur) for site in conclusion.murmurs for each in site.hearings):
        lines.append("A diastolic, continuous, holosystolic, late, harsh or loud murmur is seldom innocent.")
    elif reassuring and not lines and suggested_category(sites) == "pathological":
        lines.append(wording.sentences(*wording.sound_lines(sites), "that is seldom normal"))
    own = visit.conclusion_by(conclusion.reviewer)
    if "impression" in own.edited and own.drafted != findings_digest(sites):
        lines.append("The findings have changed since you wrote the impression.")
    rate_bpm = wording.visit_rate_bpm(sites)
    if reassuring and rate_bpm and (pace := rate_for_age(rate_bpm, age_range_years(visit))):
        lines.append(f"The heart rate, {rate_bpm:.0f} bpm, is {pace} for the age.")
    return lines


def signed_review(site: SiteFindings, conclusion: StandingConclusion) -> Review:
    """Signed off, with what stands written into its call, so that no later verdict can change what was signed.

    A site that nobody cleared gets no call of "no murmur".
    """
    assert site.review
    murmurs, call = list(site.murmurs), site.call
    for murmur in conclusion.murmurs:
        for hearing in (each for each in murmur.hearings if each.findings.take == site.take):
            murmurs[hearing.place] = replace(hearing.murmur, loudest=murmur.murmur.loudest)
    if murmurs:
        call = with_murmurs(call, murmurs)
    elif (
        call.murmur is None
        and conclusion.category != "not assessable"
        and (site.murmur_ruled_out or site.state == "clear")
    ):
        call = replace(call, murmur="absent")
    call = replace(call, outcome=_outcome(site, conclusion))
    call = call if (call.murmur, call.outcome) == (site.call.murmur, site.call.outcome) else replace(call, blind=False)
    return replace(site.review, site=site.site, call=call, status="signed off")


def sign(clinic: Clinic, key: VisitKey, conclusion: StandingConclusion, reviews: Mapping[Path, Review]) -> Clinic:
    """An edit of the clinic. ``reviews`` are as ``signed_review`` made them."""
    visit = clinic.visits[key]
    signed = replace(
        visit.conclusion_by(conclusion.reviewer),
        category=conclusion.category,
        impression=conclusion.impression,
        diagnosis=conclusion.diagnosis,
        recommendation=conclusion.recommendation,
        signed_at=now(),
    )
    digests = {path: review_digest(review) for path, review in reviews.items()}
    return set_conclusion(clinic, key, replace(signed, basis=basis(visit, signed, digests)))


def _outcome(site: SiteFindings, conclusion: StandingConclusion) -> Outcome | None:
    """Findings are as normal as the visit is."""
    if conclusion.category == "not assessable":
        return site.call.outcome
    if site.state == "findings":
        return "abnormal" if conclusion.category == "pathological" else "normal"
    return "normal" if site.state == "clear" else site.call.outcome


def _contradicts_itself(site: SiteFindings) -> bool:
    if site.review is None or site.call.murmur not in ("absent", "unknown"):
        return False
    accepted = any(each.accepted and each.finding.endswith("murmur") for each in site.review.decisions)
    return accepted or any(mark.kind == "murmur" for mark in site.review.findings)


def _has_impossible(site: SiteFindings) -> bool:
    review = site.review
    if review is None or review.status == "signed off":
        return False
    return bool(unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks))
