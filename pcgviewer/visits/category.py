"""The category that a visit's findings suggest."""

from collections.abc import Sequence

from pcgviewer.model.assessment import HeardMurmur, MarkKind
from pcgviewer.model.recording import STANDARD_SITES, Site
from pcgviewer.visits.letter import Category
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import visit_murmurs

_ABNORMAL_SOUNDS: tuple[MarkKind, ...] = (
    "S4",
    "click",
    "opening snap",
    "rub",
    "irregular rhythm",
    "prosthetic click",
    "absent A2",
    "buried S2",
)


def cannot_be_innocent(murmur: HeardMurmur) -> bool:
    """The usual signs. A continuous murmur counts, though it may be a venous hum: that is for the person to say."""
    return (
        murmur.phase in ("diastolic", "continuous")
        or murmur.timing in ("holo", "late")
        or (murmur.grade or 0) >= 3
        or murmur.quality == "harsh"
    )


def missing_sites(sites: Sequence[SiteFindings]) -> list[Site]:
    return [site for site in STANDARD_SITES if all(each.site != site for each in sites)]


def suggested_category(sites: Sequence[SiteFindings]) -> Category | None:
    """``None`` where only the person can say. A murmur is innocent only on their word."""
    states = [site.state for site in sites]
    with_findings = [site for site in sites if site.murmurs or site.state == "findings"]
    held_normal = all(site.assessment.earlier_outcome == "normal" for site in with_findings)
    murmurs = visit_murmurs(sites)
    signs = any(cannot_be_innocent(each.murmur) for each in murmurs) or any(map(_has_abnormal_sound, sites))
    if any(site.assessment.earlier_outcome == "abnormal" for site in sites) or (signs and not held_normal):
        return "pathological"
    if signs or not held_normal or "undecided" in states or "unread" in states:
        return None
    if "not cleared" in states:
        no_answer = all(site.verdict is None or site.verdict.murmur == "unknown" for site in sites)
        return "not assessable" if no_answer and not {"clear", "findings"} & set(states) else None
    if 2 * states.count("not assessable") >= len(states):
        return None if with_findings else "not assessable"
    if murmurs:
        return "innocent murmur"
    # Many murmurs are heard at only one or two sites, so one site cannot clear a heart.
    return None if len({site.site for site in sites}) == 1 and sites[0].site else "normal"


def _has_abnormal_sound(site: SiteFindings) -> bool:
    alarms = any(each.alarm and not each.kind.endswith("murmur") and site.decision(each) for each in site.proposed)
    fixed_split = site.notable_split == "fixed" and bool({"split S2", "split S2 or snap"} & set(site.sounds))
    return alarms or fixed_split or any(kind in _ABNORMAL_SOUNDS for kind in site.sounds)
