"""A row for each visit of each patient: the conclusion, the findings, and what the machine said."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from pcgviewer import wording
from pcgviewer.export.cells import joined, rounded
from pcgviewer.export.identity import Identities, Row
from pcgviewer.export.results import Exported
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.draft import StandingConclusion
from pcgviewer.visits.site_findings import SiteFindings

FINDING_COLUMNS = ("marks", "accepted_findings", "rejected_findings", "unconfirmed_findings", "machine_findings")
VISIT_COLUMNS = (
    *("patient_id", "name", "birth_date", "age_years", "age_group", "sex"),
    *("visit_number", "visit_date", "days_since_first_visit"),
    *("status", "conclusion", "draft_conclusion", "diagnosis", "impression", "recommendation"),
    *("murmur", "murmurs", "murmur_phase", "murmur_grade", "murmur_grade_scale", "loudest_at", "radiates_to"),
    *("other_findings", "heart_rate_bpm", *FINDING_COLUMNS),
    *("machine_murmur", "machine_murmur_probability", "machine_rhythm", "machine_signal"),
    *("recordings", "unreadable_recordings", "sites", "reviewer", "signed_at", "history", "folder"),
)
_RHYTHMS_BY_WEIGHT = ("irregular", "ectopic", "regular", "unknown")


class VisitTable:
    """It takes visits one at a time, so that one reading can serve the report too."""

    def __init__(self, identities: Identities) -> None:
        self._identities = identities
        self._rows: list[Row] = []
        self._faults: list[str] = []
        self._count = 0

    def add(self, read: VisitCases) -> VisitCases:
        self._rows.append(self._identities.columns_of(read.visit) | _visit_row(read))
        self._faults += [site.error for site in read.conclusion.sites if site.error]
        self._count += sum(not site.error for site in read.conclusion.sites)
        return read

    def write(self, out: Path, more: Iterable[VisitCases] = ()) -> Exported:
        for read in more:
            self.add(read)
        self._identities.write(out, VISIT_COLUMNS, self._rows)
        return Exported(self._count, tuple(self._faults))


def finding_columns(sites: Sequence[SiteFindings]) -> Row:
    """What was marked, named and decided in these recordings. Blind mode leaves out all that the machine named."""
    marks = Counter(mark.kind for site in sites if site.review for mark in site.review.findings)
    row: Row = {"marks": "; ".join(f"{kind}: {count}" for kind, count in marks.items())}
    if _is_hidden(sites):
        return row
    named = [(site, finding) for site in sites for finding in site.proposed]
    earlier = (each for site in sites if site.review for each in site.review.decisions if each.accepted)
    return row | {
        "machine_findings": joined(finding.kind for _, finding in named),
        "accepted_findings": joined([*(f.kind for s, f in named if s.decision(f)), *(d.finding for d in earlier)]),
        "rejected_findings": joined(finding.kind for site, finding in named if site.decision(finding) is False),
        "unconfirmed_findings": joined(finding.kind for site in sites for finding in site.undecided),
    }


def _visit_row(read: VisitCases) -> Row:
    conclusion, sites = read.conclusion, read.conclusion.sites
    return {
        "status": read.status,
        # Apart, so that counting conclusions never counts what only the machine has said.
        "conclusion" if conclusion.signed_at else "draft_conclusion": conclusion.category,
        "diagnosis": conclusion.diagnosis,
        "impression": conclusion.impression,
        "recommendation": conclusion.recommendation,
        **_murmur_columns(conclusion),
        "other_findings": "; ".join(wording.sound_lines(sites)),
        "heart_rate_bpm": rounded(wording.visit_rate_bpm(sites), 1),
        **finding_columns(sites),
        **({} if _is_hidden(sites) else _machine_columns(sites)),
        "recordings": len(sites),
        "unreadable_recordings": sum(bool(site.error) for site in sites),
        "sites": joined(site.site for site in sites),
        "reviewer": conclusion.reviewer
        if conclusion.signed_at
        else joined(s.review.reviewer for s in sites if s.review),
        "signed_at": conclusion.signed_at,
        "history": read.visit.patient.history,
        "folder": str(read.visit.key.folder),
    }


def _murmur_columns(conclusion: StandingConclusion) -> Row:
    """The person's. Those of one murmur are of the first, which is the systolic one if there is one."""
    if not conclusion.murmurs:
        answers = {site.call.murmur for site in conclusion.sites}
        ruled_out = answers == {"absent"} or (conclusion.signed_at and conclusion.category == "normal")
        return {"murmur": "absent" if ruled_out else "unknown" if conclusion.signed_at else None}
    first = conclusion.murmurs[0].murmur
    return {
        "murmur": "present",
        "murmurs": ". ".join(map(wording.visit_murmur, conclusion.murmurs)),
        "murmur_phase": joined(each.murmur.phase for each in conclusion.murmurs),
        # Not "3/6", which a spreadsheet takes for a date.
        "murmur_grade": first.grade,
        "murmur_grade_scale": first.scale,
        "loudest_at": first.loudest,
        "radiates_to": joined(first.radiates),
    }


def _machine_columns(sites: Sequence[SiteFindings]) -> Row:
    verdicts = [site.verdict or Verdict.unknown(site.error) for site in sites]
    overall, rhythms = patient_verdict(verdicts), {verdict.rhythm for verdict in verdicts}
    return {
        "machine_murmur": overall.murmur,
        "machine_murmur_probability": rounded(overall.murmur_probability, 4),
        "machine_rhythm": next((rhythm for rhythm in _RHYTHMS_BY_WEIGHT if rhythm in rhythms), None),
        "machine_signal": joined(warning for verdict in verdicts for warning in verdict.signal),
    }


def _is_hidden(sites: Sequence[SiteFindings]) -> bool:
    return any(site.verdict is None and not site.error for site in sites)
