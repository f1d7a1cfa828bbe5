"""The cells of a visit's row that its findings give. Signing freezes them with the letter."""

from collections import Counter
from collections.abc import Sequence

from pcgviewer import wording
from pcgviewer.export.cells import joined, rounded
from pcgviewer.export.identity import Row
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.heart import Heart
from pcgviewer.visits.letter import Fields
from pcgviewer.visits.site_findings import SiteFindings

FINDING_COLUMNS = ("marks", "accepted_findings", "rejected_findings", "unconfirmed_findings", "machine_findings")


def finding_columns(sites: Sequence[SiteFindings]) -> Row:
    """What was marked, named and decided in these recordings. Blind mode leaves out all that the machine named."""
    marks = Counter(mark.name for site in sites if site.review for mark in site.review.marks)
    row: Row = {"marks": "; ".join(f"{kind}: {count}" for kind, count in marks.items())}
    if _is_hidden(sites):
        return row
    named = [(site, finding) for site in sites for finding in site.proposed]
    earlier = (each.machine_kind for site in sites for each in site.assessment.standing if each.origin == "machine")
    return row | {
        "machine_findings": joined(finding.kind for _, finding in named),
        "accepted_findings": joined([*(f.kind for s, f in named if s.decision(f)), *earlier]),
        "rejected_findings": joined(finding.kind for site, finding in named if site.decision(finding) is False),
        "unconfirmed_findings": joined(finding.kind for site in sites for finding in site.undecided),
    }


def visit_columns(draft: Draft, *, signed: bool) -> Fields:
    sites = draft.sites
    row = {
        **_murmur_columns(draft, signed),
        "other_findings": "; ".join(wording.sound_lines(sites)),
        "heart_rate_bpm": rounded(draft.heart.rate.bpm, 1),
        **finding_columns(sites),
        **({} if _is_hidden(sites) else _machine_columns(draft.heart)),
        "recordings": len(sites),
        "unreadable_recordings": sum(bool(site.error) for site in sites),
        "sites": joined(site.site for site in sites),
        "reviewer": draft.own.reviewer if signed else joined(site.review.reviewer for site in sites if site.review),
    }
    return tuple((name, str(cell)) for name, cell in row.items() if cell is not None)


def _murmur_columns(draft: Draft, signed: bool) -> Row:
    """The person's. Those of one murmur are of the first, which is the systolic one if there is one."""
    if not draft.murmurs:
        answers = {site.assessment.murmur for site in draft.sites}
        ruled_out = answers == {"absent"} or (signed and draft.category == "normal")
        return {"murmur": "absent" if ruled_out else "unknown" if signed else None}
    first = draft.murmurs[0].murmur
    return {
        "murmur": "present",
        "murmurs": ". ".join(map(wording.visit_murmur, draft.murmurs)),
        "murmur_phase": joined(each.murmur.phase for each in draft.murmurs),
        # Not "3/6", which a spreadsheet takes for a date.
        "murmur_grade": first.grade,
        "murmur_grade_scale": first.scale,
        "loudest_at": first.loudest,
        "radiates_to": joined(first.radiates),
    }


def _machine_columns(heart: Heart) -> Row:
    return {
        "machine_murmur": heart.verdict.murmur,
        "machine_murmur_probability": rounded(heart.verdict.murmur_probability, 4),
        "machine_rhythm": heart.verdict.rhythm,
        "machine_signal": joined(warning for each in heart.recordings for warning in each.verdict.signal),
    }


def _is_hidden(sites: Sequence[SiteFindings]) -> bool:
    return any(site.verdict is None and not site.error for site in sites)
