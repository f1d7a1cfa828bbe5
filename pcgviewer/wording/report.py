"""What is said of one site, and of a conclusion, to a reader who does not have the window before them."""

from collections.abc import Sequence
from dataclasses import replace

from pcgviewer.model.assessing import SHARED_WORDS, as_heard
from pcgviewer.model.assessment import MURMUR_PHASES
from pcgviewer.model.hedging import leaves_other_hearts, may_hide_a_murmur
from pcgviewer.model.recording import SITE_NAMES, Posture, Site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import MAY_HIDE_A_MURMUR, Finding, Rhythm
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording.assessment import assessment_words
from pcgviewer.wording.heart import (
    heart_finding_title,
    heart_headline,
    murmur_doubt,
    posture_words,
    rhythm_disagreement,
)
from pcgviewer.wording.plain import listed, sentence, sentences
from pcgviewer.wording.verdict import (
    SIGNAL_WARNINGS,
    finding_title,
    has_unexplained_doubt,
    headline,
    unmeasured_name,
)
from pcgviewer.wording.visit import (
    heard_murmur,
    own_findings,
    own_murmur,
    own_sounds,
    recordings_at,
    situations,
    sound_name,
)

HIDDEN_FROM_THE_REPORT = "Hidden: blind mode is on, and the reviewer has not answered at every site."
# The other rhythms are findings, and are told as those are.
UNNAMED_RHYTHMS: dict[Rhythm | None, str] = {"regular": "Regular rhythm", "unknown": "Rhythm unclear"}
DECISIONS = {True: "accepted", False: "rejected", None: "not yet reviewed"}


def site_and_posture(site: Site | None, posture: Posture | None) -> str:
    return ", ".join(filter(None, (SITE_NAMES[site] if site else "Site not known", posture)))


def own_site_words(site: SiteFindings, *, graded: bool = True) -> str:
    """All that the person described, accepted or marked at one site. Empty if they have said nothing."""
    named = own_findings(
        site, lambda each: replace(each, grade=each.grade if graded else None, loudest=None, radiates=())
    )
    # Beside a named finding, "no abnormal sound" would read as a denial of it.
    summary = replace(site.summary, outcome=None) if named or site.summary.murmur == "unknown" else site.summary
    return ". ".join(filter(None, (*named, "" if site.murmurs else assessment_words(summary))))


def own_judgement(site: SiteFindings) -> str:
    """The person's outcome, where ``own_site_words`` names a finding in its place."""
    if not site.murmurs and not site.sounds:
        return ""
    normal = "Judged innocent" if site.murmurs else "Judged normal"
    return {"normal": normal, "abnormal": "Judged abnormal", "unsure": "Outcome unsure", None: ""}[site.summary.outcome]


def decided_finding(site: SiteFindings, finding: Finding, segmentation: Segmentation | None = None) -> str:
    """Such as "S3 (rejected)". A normal split, which needs no decision, stands bare."""
    assert site.verdict
    said, title = _decision(site, finding), finding_title(finding, site.verdict, segmentation)
    return f"{title} ({said})" if said else title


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


def machine_visit_words(draft: Draft) -> str:
    """Each finding of the heart once, with where it was accepted, rejected or left open. Then the rhythm."""
    sites, heart = draft.sites, draft.heart
    if any(site.verdict is None and not site.error for site in sites):
        return HIDDEN_FROM_THE_REPORT
    lines = []
    for found in heart.findings:
        decisions: dict[str, list[SiteFindings]] = {}
        for source in found.sources:
            site = sites[source.place]
            own = next(each for each in site.proposed if each.kind == source.finding.kind)
            decisions.setdefault(_decision(site, own), []).append(site)
        said = "; ".join(f"{words} {_where(having, sites)}".strip() for words, having in decisions.items())
        # The machine's own words are needed only beside other ones.
        name = heart_finding_title(found, heart) if "instead" in said else unmeasured_name(found.finding, heart.verdict)
        lines += [f"{name}: {said}", posture_words(found)]
    if heart.verdict.murmur is None:
        lines[:0] = _headlines(sites)
    elif heart.verdict.murmur != "present":
        unsure = [site for site in sites if site.verdict and may_hide_a_murmur(site.verdict)]
        if heart.verdict.murmur == "absent" and unsure:
            lines.insert(0, f"No murmur heard, but one is not ruled out {_where(unsure, sites)}".strip())
        elif lines:
            lines.insert(0, "No murmur" if heart.verdict.murmur == "absent" else murmur_doubt(heart))
        else:
            lines.append(heart_headline(heart) if heart.verdict.outcome != "normal" else "No murmur")
    return sentences(
        *lines, rhythm_disagreement(heart), UNNAMED_RHYTHMS["regular"] * (heart.verdict.rhythm == "regular")
    )


def sound_quality_words(sites: Sequence[SiteFindings]) -> str:
    """What limits the recordings. Their reader cannot record again, so the remedies are left out."""
    found: dict[str, list[SiteFindings]] = {}
    verdicts = [(site, site.verdict) for site in sites if site.verdict]
    for site, verdict in verdicts:
        faults = [SIGNAL_WARNINGS[warning].partition(".")[0] for warning in verdict.signal]
        faults += ["Most beats are unclear"] * has_unexplained_doubt(verdict)
        faults += ["Only one of the heart sounds in the file was judged"] * leaves_other_hearts(verdict)
        if verdict.murmur == "unknown" and not faults:
            faults.append(f"No automatic verdict ({verdict.reason})" if verdict.reason else "No automatic verdict")
        for fault in faults:
            found.setdefault(fault, []).append(site)
    lines = [sentence(f"{fault} {_where(having, sites)}".strip()) for fault, having in found.items()]
    hiding = any(warning in MAY_HIDE_A_MURMUR for _, verdict in verdicts for warning in verdict.signal)
    return sentences(*lines, "a faint murmur can be missed there" * hiding)


def _decision(site: SiteFindings, finding: Finding) -> str:
    """A murmur that the person describes otherwise is not what they accepted."""
    decision, own, named = site.decision(finding), own_murmur(site, finding), as_heard(finding)
    pairs = [(getattr(named, word), getattr(own, word)) for word in ("phase", *SHARED_WORDS)] if own else []
    if own and any(machine and said and machine != said for machine, said in pairs):
        words = heard_murmur(own)
        return f"described instead as {words[0].lower()}{words[1:]}"
    if kinds := own_sounds(site, finding):
        return f"heard instead as {listed(map(sound_name, kinds))}"
    if own and named.timing and not own.timing:
        return "heard, but its timing is not confirmed"
    if finding.kind in MURMUR_PHASES and site.assessment.answer == "cannot tell":
        return "could not be confirmed"
    return "" if decision is None and finding not in site.undecided else DECISIONS[decision]


def _headlines(sites: Sequence[SiteFindings]) -> list[str]:
    """For a method that does not judge murmurs."""
    said: dict[str, list[SiteFindings]] = {}
    for site in sites:
        if site.verdict:
            said.setdefault(headline(site.verdict), []).append(site)
    return [f"{words} {_where(having, sites)}".strip() for words, having in said.items()]


def _where(having: Sequence[SiteFindings], sites: Sequence[SiteFindings]) -> str:
    """A site is named alone only if that is true of every recording there."""
    if len(having) == len(sites):
        return "in every recording" if len(sites) > 1 else ""
    if not all(site.site for site in having):
        return f"in {recordings_at(having, sites)}"
    return f"at {situations(having, sites)}"
