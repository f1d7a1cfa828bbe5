"""What a patient's recordings say together."""

from collections.abc import Sequence

from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.worklist.entry import Entry


def machine_verdict(entries: Sequence[Entry], blind: bool) -> PatientVerdict | None:
    """``None`` until every recording has a verdict that may be shown. One that cannot be read counts as unknown."""
    verdicts = [Verdict.unknown(entry.error) if entry.error else entry.verdict(blind) for entry in entries]
    if any(verdict is None for verdict in verdicts):
        return None
    return patient_verdict([verdict for verdict in verdicts if verdict])


def own_verdict(entries: Sequence[Entry]) -> PatientVerdict:
    """By the person's calls: one murmur settles it, but any other answer needs a call at every site."""
    calls = [entry.call for entry in entries if not entry.error]
    verdict = patient_verdict(Verdict(call.murmur, outcome=call.outcome) for call in calls)
    return verdict if verdict.murmur == "present" or all(call.murmur for call in calls) else PatientVerdict(None, None)
