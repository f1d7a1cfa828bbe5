"""What must be settled before a visit is signed, and what the person is asked."""

from collections.abc import Iterable, Sequence

from pcgviewer.model.impossible import unconfirmed
from pcgviewer.model.normal_rates import rate_for_age
from pcgviewer.model.verdict import FindingKind
from pcgviewer.visits.category import cannot_be_innocent, suggested_category
from pcgviewer.visits.conclusion import Conclusion, Dispute, same_reviewer
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.letter import Category, Letter, Plan
from pcgviewer.visits.patient import Visit, age_range_years
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording.conclusion import plan_words
from pcgviewer.wording.plain import capitalised, listed, moment, sentences
from pcgviewer.wording.visit import patient_facts, places, recordings_at, sound_lines

_FIELDS = {
    "id": "ID",
    "patient": "link to other visits",
    "remarks": "own words",
    "category": "conclusion",
    "amends": "amendment",
}


def obstacle(draft: Draft) -> str:
    """Say why the visit cannot be signed yet, or nothing."""
    if not draft.sites:
        return "Every recording of this visit is set aside."
    if disputes := (*draft.visit.disputes, *draft.own.disputes):
        return f"Choose between the two versions of the {disputed_field(disputes[0])}."
    if any(site.undecided for site in draft.sites):
        return "Accept or reject each finding."
    if unread := [site for site in draft.sites if site.state == "unread"]:
        return f"Give your answer on {recordings_at(unread, draft.sites)}."
    return "" if draft.category else "Choose a conclusion."


def concerns(draft: Draft) -> list[str]:
    """Return the sentences that the person must be shown, and agree to, before they sign."""
    visit, sites, category = draft.visit, draft.sites, draft.category
    reassuring = category in ("normal", "innocent murmur")
    doubts = {
        "The machine could not rule out an abnormality in {}.": [
            s for s in sites if reassuring and s.state == "not cleared"
        ],
        "You called {} abnormal.": [s for s in sites if reassuring and s.assessment.earlier_outcome == "abnormal"],
        "{} cannot be read.": [s for s in sites if s.error],
        "You flagged {} for another look.": [s for s in sites if s.review and s.review.status == "flagged"],
        "Impossible segments in {} are not confirmed, and are left out.": list(filter(_has_impossible, sites)),
    }
    lines = [capitalised(text.format(recordings_at(those, sites))) for text, those in doubts.items() if those]
    if gone := [take.path.name for take in visit.missing if not take.set_aside]:
        lines.append(f"Not found any more: {listed(gone)}.")
    if category == "normal" and draft.murmurs:
        lines.append("The conclusion is normal, but a murmur is described.")
    elif category == "innocent murmur" and not draft.murmurs:
        lines.append("The conclusion is an innocent murmur, but none is described.")
    elif reassuring and any(cannot_be_innocent(each.murmur) for site in draft.murmurs for each in site.hearings):
        lines.append("A diastolic, continuous, holosystolic, late, harsh or loud murmur is seldom innocent.")
    elif reassuring and not lines and suggested_category(sites) == "pathological":
        lines.append(sentences(*sound_lines(sites), "that is seldom normal"))
    elif category == "pathological" and not any(site.state in ("findings", "abnormal") for site in sites):
        lines.append("The conclusion is pathological, but no finding stands.")
    lines += filter(None, [loudest_where_unheard(draft)])
    rate_bpm = draft.heart.rate.bpm
    if reassuring and rate_bpm and (pace := rate_for_age(rate_bpm, age_range_years(visit))):
        lines.append(f"The heart rate, {rate_bpm:.0f} bpm, is {pace} for the age.")
    return lines


def disputed_field(dispute: Dispute) -> str:
    name = _FIELDS.get(dispute.field, dispute.field.replace("_", " "))
    return f"{name} of {dispute.path.name}" if dispute.path else name


def same_sound(names: Iterable[str]) -> str:
    return f"{listed(names)} hold the same sound."


def _has_impossible(site: SiteFindings) -> bool:
    review = site.review
    if review is None or review.status == "signed off":
        return False
    return bool(unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks))


def only_possible_words(kinds: Sequence[FindingKind]) -> str:
    return f"Possible {listed(kinds)}: the machine is not sure. Accepting says that you hear it yourself."


def signature_words(own: Conclusion) -> str:
    """Say how a conclusion stands to its signature, for the window. Empty if it was never signed."""
    if report := own.signed:
        return f"Signed by {report.reviewer}, {moment(report.signed_at)}."
    return f"Amending what you signed on {moment(own.latest[0].signed_at)}." if own.latest else ""


def names_otherwise(letter: Letter, visit: Visit) -> bool:
    """Return whether the patient's details have changed since this letter was written."""
    now = visit.patient.id, visit.patient.name, patient_facts(visit), visit.date
    return (letter.patient_id, letter.name, letter.facts, letter.date) != now


def colleagues_words(visit: Visit, reviewer: str) -> str:
    """Say who else has signed the visit or begun a conclusion, and nothing of what they found."""
    others = visit.concluded_by_others(reviewer)
    return sentences(*(f"{each.reviewer} has {'signed this visit' if each.signed else 'a draft'}" for each in others))


def conclusion_text(own: Conclusion) -> str:
    """Return what one reviewer has signed, or else what they have chosen and written so far."""
    if report := own.signed:
        said, heading = report.letter, signature_words(own)
        fields = [("Conclusion", said.category), ("Diagnosis", said.diagnosis), ("Findings", said.findings)]
        fields += [("Remarks", said.remarks), *said.comments, ("Recommendation", said.recommendation_words)]
    else:
        heading, plan = f"A draft by {own.reviewer}, not signed.", Plan(own.recommendations, own.urgency, own.interval)
        fields = [("Conclusion", own.category), ("Diagnosis", own.diagnosis), ("Remarks", own.remarks)]
        fields += [("Recommendation", plan_words(plan))]
    return "\n\n".join([heading, *(f"{name}: {text}" for name, text in fields if text)])


def signed_otherwise(visit: Visit, reviewer: str, category: Category | None) -> str:
    """Say which colleagues have signed the visit with another conclusion."""
    reports = [each.signed for each in visit.conclusions if each.signed and not same_reviewer(each.reviewer, reviewer)]
    differing = [each for each in reports if category and each.letter.category != category]
    return sentences(*(f"{each.reviewer} has signed this visit as {each.letter.category}" for each in differing))


def loudest_where_unheard(draft: Draft) -> str:
    """Say where a murmur is described as loudest, though no recording that was judged there has it."""
    judged = {site.site for site in draft.sites if site.state != "not assessable"}
    sites = [m.murmur.loudest for m in draft.murmurs if m.murmur.loudest in judged - {None, *m.heard_at}]
    return f"A murmur is described as loudest at {places(sites)}, but is not marked as heard there." if sites else ""
