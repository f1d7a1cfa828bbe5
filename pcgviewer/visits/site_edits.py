"""Edits that keep a recording's call and its decisions on findings in step. Each gives the new review."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pcgviewer.model.call import change_call
from pcgviewer.model.findings import accept_finding, decision_on, reject_finding, reopen_finding
from pcgviewer.model.murmurs import MURMUR_PHASES, described, set_murmurs
from pcgviewer.model.review import HeardMurmur, Review
from pcgviewer.model.verdict import Finding
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur

SiteCall = Literal["normal", "murmur", "cannot tell"]
_ANSWERS: dict[SiteCall | None, dict[str, Any]] = {
    "normal": {"murmur": "absent", "outcome": "normal"},
    "murmur": {"murmur": "present", "outcome": None},
    "cannot tell": {"murmur": "unknown", "outcome": "unsure"},
    None: {"murmur": None, "outcome": None},
}


def site_call(site: SiteFindings) -> SiteCall | None:
    if site.murmurs:
        return "murmur"
    if (site.call.murmur, site.call.outcome) == ("absent", "normal"):
        return "normal"
    return "cannot tell" if site.call.murmur == "unknown" else None


def give_call(site: SiteFindings, answer: SiteCall | None, *, unseen: bool = False) -> Review:
    """A call of "murmur" accepts the machine's first that is not rejected. ``unseen`` is as in ``change_call``."""
    assert site.review
    review = site.review
    for kind in MURMUR_PHASES:
        review = reopen_finding(review, kind) if decision_on(review, kind) else review
    review = change_call(review, unseen=unseen, **_ANSWERS[answer])
    for finding in site.proposed:
        if answer == "murmur" and finding.kind in MURMUR_PHASES and decision_on(review, finding.kind) is None:
            return _accepting(replace(review, call=replace(review.call, murmur=None)), finding)
    return review


def decide(site: SiteFindings, finding: Finding, accepted: bool | None) -> Review:
    """Accept a finding, reject it, or with ``None`` leave it open again. The latest word overrules the call."""
    assert site.review
    review, phase = site.review, MURMUR_PHASES.get(finding.kind)
    if finding.kind in MURMUR_PHASES and review.call.murmur:
        kept = [each for each in site.murmurs if accepted or (phase and each.phase not in (phase, None))]
        review = set_murmurs(change_call(review, murmur=None, outcome=review.call.outcome if kept else None), kept)
    if accepted:
        return _accepting(review, finding)
    return reopen_finding(review, finding.kind) if accepted is None else reject_finding(review, finding.kind)


def accept_all(site: SiteFindings) -> Review:
    assert site.review
    review = site.review
    for finding in site.undecided:
        review = _accepting(review, finding)
    return review


def describe(site: SiteFindings, murmurs: Sequence[HeardMurmur], *, unseen: bool = False) -> Review:
    """These murmurs and no others. An accepted one whose phase is no longer among them is rejected."""
    assert site.review
    review, phases = site.review, {each.phase for each in murmurs}
    accepted = [each.finding for each in review.decisions if each.accepted and each.finding in MURMUR_PHASES]
    for kind in accepted:
        if not murmurs or MURMUR_PHASES[kind] not in (*phases, None):
            review = reject_finding(review, kind)
    for kind, phase in MURMUR_PHASES.items():
        if phase and phase in phases and decision_on(review, kind) is False:  # the person now hears it after all
            review = reopen_finding(review, kind)
    if bool(murmurs) != bool(site.murmurs) and review.call.murmur:
        review = change_call(review, unseen=unseen, outcome=None)  # it was given on other findings
    return (
        set_murmurs(review, murmurs, unseen=unseen) if murmurs else change_call(review, unseen=unseen, murmur="absent")
    )


def describe_everywhere(murmur: VisitMurmur, **changes: Any) -> dict[Path, Review]:
    """Set fields at each site that has the murmur. A grade is the loudest site's, and no other is left above it."""
    reviews = {}
    for rank, hearing in enumerate(murmur.hearings):
        own = dict(changes)
        if rank and "grade" in own and (hearing.murmur.grade or 0) <= (own["grade"] or 0):
            del own["grade"]
        murmurs = list(hearing.findings.murmurs)
        murmurs[hearing.place] = described(replace(hearing.murmur, phase=murmur.murmur.phase), **own)
        reviews[hearing.findings.take.path] = describe(hearing.findings, murmurs)
    return reviews


def remove_everywhere(murmur: VisitMurmur) -> dict[Path, Review]:
    return {
        site.take.path: describe(site, [each for index, each in enumerate(site.murmurs) if index != place])
        for site, place in murmur.hearings
    }


def another_murmur(murmurs: Sequence[HeardMurmur]) -> HeardMurmur:
    """Beside a systolic murmur, a second one is most often diastolic."""
    phases = {each.phase for each in murmurs}
    return HeardMurmur("diastolic" if "systolic" in phases and "diastolic" not in phases else "systolic")


def _accepting(review: Review, finding: Finding) -> Review:
    """An outcome of normal that was given before the finding does not speak for it."""
    review = change_call(review, outcome=None) if review.call.outcome == "normal" else review
    return accept_finding(review, finding)
