"""A visit's conclusion as it stands now: the person's choices, over what the findings suggest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from pcgviewer.visits.category import suggested_category
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.heart import Heart, HeartFinding, one_heart
from pcgviewer.visits.heart_murmurs import standing
from pcgviewer.visits.letter import Category, Plan, SignedReport
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.plan import plan_of
from pcgviewer.visits.site_edits import heart_decision
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur, visit_murmurs
from pcgviewer.visits.work import diagnosis_of


class PreviousVisit(NamedTuple):
    """``report`` is what was signed then, if anything was."""

    date: str
    report: SignedReport | None


@dataclass(frozen=True)
class Draft:
    """``category`` is ``None`` where the person has still to choose. ``sites`` are the recordings that count.

    ``heart`` is what the machine proposes from them, and ``murmurs`` are the person's. A site's murmur has the heart's
    words, so that no view describes one murmur in several ways.
    """

    visit: Visit
    own: Conclusion
    sites: tuple[SiteFindings, ...]
    murmurs: tuple[VisitMurmur, ...]
    category: Category | None
    plan: Plan
    diagnosis: str
    heart: Heart
    previous: PreviousVisit | None = None

    def accepted_as(self, found: HeartFinding) -> VisitMurmur | None:
        """Return the person's murmur that stands for one of the machine's."""
        if not found.finding.kind.endswith("murmur") or not heart_decision(self.sites, found):
            return None
        paths = {self.sites[source.place].take.path for source in standing(found.sources)}
        fitting = [
            each
            for each in self.murmurs
            if any(h.findings.take.path in paths for h in each.hearings) and each.covers(found.finding.kind)
        ]
        return min(fitting, key=lambda each: f"{each.murmur.phase} murmur" != found.finding.kind, default=None)


def draft_of(
    visit: Visit, reviewer: str, findings: Iterable[SiteFindings], previous: PreviousVisit | None = None
) -> Draft:
    """``findings`` should have each recording that counts, with this reviewer's review. Any other is passed over."""
    by_path = {each.take.path: each for each in findings}
    sites = tuple(by_path.get(take.path) or SiteFindings(take) for take in visit.counted)
    heart, own = one_heart(site.heard for site in sites), visit.conclusion_by(reviewer)
    sites = tuple(
        replace(site, verdict=heart.worded(place)) if site.verdict else site for place, site in enumerate(sites)
    )
    category = own.effective_category or suggested_category(sites)
    plan = plan_of(own, category, sites)
    return Draft(visit, own, sites, visit_murmurs(sites), category, plan, diagnosis_of(own, sites), heart, previous)


def previous_visit(clinic: Clinic, visit: Visit, reviewer: str, *, blind: bool = False) -> PreviousVisit | None:
    """Return the patient's latest visit on an earlier day, with the reviewer's letter or else a colleague's."""
    linked = clinic.visits_of(visit.patient) if clinic.has_other_visits(visit) else []
    if not (earlier := [each for each in linked if "" < each.date < visit.date]):
        return None
    last = earlier[-1]
    signed = sorted((each.signed for each in last.conclusions if each.signed), key=lambda each: each.signed_at)
    if report := last.conclusion_by(reviewer).signed:
        return PreviousVisit(last.date, report)
    return None if signed and blind else PreviousVisit(last.date, signed[-1] if signed else None)
