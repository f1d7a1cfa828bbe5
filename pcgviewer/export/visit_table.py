"""A row for each visit of each patient: the conclusion, the findings, and what the machine said."""

from collections.abc import Iterable
from pathlib import Path

from pcgviewer.export.cells import joined
from pcgviewer.export.identity import Identities, Row, as_lettered
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.results import Exported
from pcgviewer.export.visit_columns import FINDING_COLUMNS

VISIT_COLUMNS = (
    *("patient_id", "name", "birth_date", "age_years", "age_group", "sex"),
    *("visit_number", "visit_date", "days_since_first_visit"),
    *("status", "conclusion", "draft_conclusion", "diagnosis", "impression", "recommendation"),
    *("murmur", "murmurs", "murmur_phase", "murmur_grade", "murmur_grade_scale", "loudest_at", "radiates_to"),
    *("other_findings", "heart_rate_bpm", *FINDING_COLUMNS),
    *("machine_murmur", "machine_murmur_probability", "machine_rhythm", "machine_signal"),
    *("recordings", "unreadable_recordings", "sites", "reviewer", "signed_at", "history", "folder"),
    *("urgency", "follow_up_interval", "referrer"),
)


class VisitTable:
    """It takes letters one at a time, so that one reading can serve the report too."""

    def __init__(self, identities: Identities) -> None:
        self._identities = identities
        self._rows: list[Row] = []
        self._faults: list[str] = []
        self._count = 0

    def add(self, issued: IssuedLetter) -> IssuedLetter:
        if not issued.superseded:
            self._rows.append(self._identities.columns_of(as_lettered(issued.visit, issued.letter)) | _row(issued))
            self._faults += issued.faults
            self._count += issued.count
        return issued

    def write(self, out: Path, more: Iterable[IssuedLetter] = ()) -> Exported:
        for issued in more:
            self.add(issued)
        self._identities.write(out, VISIT_COLUMNS, self._rows)
        return Exported(self._count, tuple(self._faults))


def _row(issued: IssuedLetter) -> Row:
    letter, report = issued.letter, issued.report
    return {
        **dict(letter.columns),
        "status": "signed" if report else "changed since signing" if issued.own.reports else "draft",
        # Apart, so that counting conclusions never counts what only the machine has said.
        "conclusion" if report else "draft_conclusion": letter.category,
        "diagnosis": letter.diagnosis,
        "impression": f"{letter.findings} {letter.remarks}".strip(),
        "recommendation": joined(letter.plan.steps),
        "urgency": letter.plan.urgency,
        "follow_up_interval": letter.plan.interval,
        "referrer": letter.referrer,
        "signed_at": report and report.signed_at,
        "history": letter.history,
        "folder": str(issued.visit.key.folder),
    }
