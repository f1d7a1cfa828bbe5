"""A visit's conclusion as it stands: what was signed, or else a draft under the person's own words."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pcgviewer import wording
from pcgviewer.measure.murmur_level import murmur_level_db
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.signature import review_digest, signature_holds
from pcgviewer.model.verdict import Analysis
from pcgviewer.visits.category import RECOMMENDED, suggested_category
from pcgviewer.visits.clinic import Clinic, set_conclusion
from pcgviewer.visits.patient import Category, Recommendation, Take, Visit, VisitKey, age_range_years
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur, visit_murmurs


@dataclass(frozen=True)
class StandingConclusion:
    """``signed_at`` is empty for a draft. ``lapsed`` says that it was signed, and has changed since.

    ``category`` is ``None`` where the person has still to choose. ``sites`` are the recordings that count.
    """

    reviewer: str
    category: Category | None
    impression: str
    diagnosis: str
    recommendation: Recommendation | None
    murmurs: tuple[VisitMurmur, ...]
    sites: tuple[SiteFindings, ...]
    signed_at: str = ""
    lapsed: bool = False


def site_findings(
    take: Take, review: Review | None, recording: Recording, analysis: Analysis, *, hidden: bool = False
) -> SiteFindings:
    """``hidden`` keeps the machine's verdict out, as blind mode does."""
    findings = SiteFindings(take, review, None if hidden else analysis.verdict, analysis.heart_rate_bpm)
    if not findings.murmurs or analysis.verdict.doubtful:  # noise would pass for the loudest murmur
        return findings
    systolic_db, diastolic_db = (
        murmur_level_db(recording, analysis.cycles, each) for each in ("systolic", "diastolic")
    )
    return replace(findings, level_db=systolic_db, diastolic_level_db=diastolic_db)


def standing_conclusion(visit: Visit, reviewer: str, findings: Iterable[SiteFindings]) -> StandingConclusion:
    """``findings`` should have each recording that counts, with this reviewer's review. Any other is passed over."""
    by_path: dict[Path, SiteFindings] = {each.take.path: each for each in findings}
    sites = tuple(by_path.get(take.path) or SiteFindings(take) for take in visit.counted)
    own, murmurs = visit.conclusion_by(reviewer), visit_murmurs(sites)
    stored = StandingConclusion(
        own.reviewer, own.category, own.impression, own.diagnosis, own.recommendation, murmurs, sites
    )
    if signature_holds(visit, reviewer, {site.take.path: review_digest(site.review) for site in sites}):
        return replace(stored, signed_at=own.signed_at)
    category = suggested_category(sites)
    # Signing called each recording normal or not. That says nothing of a finding that has come since.
    if own.signed_at and category != "pathological" and any(site.state == "findings" for site in sites):
        category = None
    category = own.category if "category" in own.edited else category
    drafted = {
        "impression": wording.impression(sites, category, age_range_years(visit)),
        "diagnosis": "; ".join(dict.fromkeys(filter(None, (site.call.diagnosis.strip() for site in sites)))),
        "recommendation": category and RECOMMENDED[category],
    }
    changes = {name: value for name, value in drafted.items() if name not in own.edited}
    return replace(stored, category=category, lapsed=bool(own.signed_at), **changes)  # type: ignore[arg-type]


def rewrite(
    clinic: Clinic, key: VisitKey, reviewer: str, sites: Sequence[SiteFindings] | None, **fields: Any
) -> Clinic:
    """An edit of the clinic: these fields no longer follow the draft. ``sites`` are those in view, if any are."""
    own = clinic.visits[key].conclusion_by(reviewer)
    if "impression" in fields and sites is not None:
        own = replace(own, drafted=findings_digest(sites))
    return set_conclusion(clinic, key, replace(own, edited=tuple(sorted({*own.edited, *fields})), **fields))  # type: ignore[arg-type]


def findings_digest(sites: Sequence[SiteFindings]) -> str:
    told = [*map(wording.visit_murmur, visit_murmurs(sites)), *wording.sound_lines(sites)]
    states = sorted((site.site or "", site.state) for site in sites)
    return hashlib.sha256(repr((told, states)).encode()).hexdigest()[:16]
