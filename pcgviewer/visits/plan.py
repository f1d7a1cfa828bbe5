"""What is recommended after a visit: what the findings suggest, and the person's changes to that."""

from collections.abc import Sequence
from typing import get_args

from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Category, Plan, Recommendation
from pcgviewer.visits.site_findings import SiteFindings

_USUAL: dict[Category, Recommendation] = {
    "normal": "none",
    "innocent murmur": "none",
    "pathological": "echo",
    "not assessable": "repeat",
}


def plan_of(own: Conclusion, category: Category | None, sites: Sequence[SiteFindings]) -> Plan:
    """Return the person's recommendations, or else the drafted ones. Urgency and interval are never drafted."""
    steps = own.recommendations or ((_USUAL[category],) if category else ())
    if not own.recommendations and any(map(_needs_an_ecg, sites)):
        steps = with_step(steps, "ecg", wanted=True)
    return Plan(steps, own.urgency if Plan(steps).has_tests else None, own.interval if "follow-up" in steps else None)


def with_step(steps: Sequence[Recommendation], step: Recommendation, *, wanted: bool) -> tuple[Recommendation, ...]:
    """Add or drop one recommendation. "None" stands only alone, and with nothing left the draft's stand again."""
    chosen = {step} if step == "none" else {*steps, step} - {"none"}
    return tuple(each for each in get_args(Recommendation) if each in chosen and (wanted or each != step))


def _needs_an_ecg(site: SiteFindings) -> bool:
    standing = (each for each in site.proposed if site.decision(each) is not False)
    return "irregular rhythm" in site.sounds or any(
        each.kind == "irregular rhythm" or (each.kind == "early beat" and each.alarm) for each in standing
    )
