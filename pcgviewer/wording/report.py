"""What is said of one site, and of a conclusion, to a reader who does not have the window before them."""

from dataclasses import replace

from pcgviewer.model.recording import SITE_NAMES, Posture, Site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.site_findings import SiteFindings
from pcgviewer.model.verdict import Finding
from pcgviewer.wording.plain import capitalised
from pcgviewer.wording.verdict import call_words, finding_title, headline
from pcgviewer.wording.visit import heard_murmur, sound_name

DECISIONS = {True: "accepted", False: "rejected", None: "not confirmed"}


def site_and_posture(site: Site | None, posture: Posture | None) -> str:
    return ", ".join(filter(None, (SITE_NAMES[site] if site else "Site not known", posture)))


def own_site_words(site: SiteFindings) -> str:
    """All that the person described, accepted or marked at one site. Empty if they have said nothing."""
    murmurs = [heard_murmur(replace(murmur, loudest=None, radiates=())) for murmur in site.murmurs]
    sounds = [capitalised(sound_name(kind, site.fixed_split)) for kind in site.sounds]
    # Beside a named finding, "no abnormal sound" would read as a denial of it.
    call = "" if murmurs else call_words(replace(site.call, outcome=None) if sounds else site.call)
    return ". ".join(filter(None, (*murmurs, *sounds, call)))


def decided_finding(site: SiteFindings, finding: Finding, segmentation: Segmentation | None = None) -> str:
    """Such as "S3 (rejected)". A normal split, which needs no decision, stands bare."""
    assert site.verdict
    decision, title = site.decision(finding), finding_title(finding, site.verdict, segmentation)
    return title if decision is None and finding not in site.undecided else f"{title} ({DECISIONS[decision]})"


def machine_site_words(site: SiteFindings, segmentation: Segmentation | None = None) -> str:
    """Each named finding with the person's decision on it, after the headline where no alarm explains that."""
    if site.verdict is None:
        return ""
    lines = [decided_finding(site, finding, segmentation) for finding in site.proposed]
    if not any(finding.alarm for finding in site.proposed):
        lines.insert(0, headline(replace(site.verdict, findings=())))
        if len(lines) > 1 and site.verdict.outcome == "normal" and lines[0].startswith("No abnormal"):
            lines[0] = "No murmur"
    return ". ".join(lines)
