"""What a patient's recordings say together."""

from collections.abc import Sequence

from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.worklist.entry import Entry


def machine_verdict(entries: Sequence[Entry], blind: bool) -> PatientVerdict | None:
    """``None`` until every recording has a verdict that may be shown. One that cannot be read counts as unknown."""
    verdicts = [Verdict.unknown(entry.error) if entry.error else entry.effective_verdict(blind) for entry in entries]
    if any(verdict is None for verdict in verdicts):
        return None
    return patient_verdict([verdict for verdict in verdicts if verdict])


def own_verdict(entries: Sequence[Entry]) -> PatientVerdict:
    """By the person's assessments: one murmur settles it, but any other answer needs one at every site."""
    given = [entry.summary for entry in entries if not entry.error]
    verdict = patient_verdict(Verdict(each.murmur, outcome=each.outcome) for each in given)
    return verdict if verdict.murmur == "present" or all(each.murmur for each in given) else PatientVerdict(None, None)
