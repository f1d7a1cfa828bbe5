"""The one word that the list gives a recording or a patient. Its rows, filters and order all go by it."""

from typing import Literal

from pcgviewer.model.review import Call
from pcgviewer.model.verdict import Murmur, Outcome, PatientVerdict, Verdict
from pcgviewer.model.verdict_words import not_normal_without_murmur, only_possible, only_possibly_abnormal
from pcgviewer.worklist.entry import Entry

Finding = Murmur | Outcome | Literal["possible", "possibly abnormal", ""]

MURMURS: tuple[Finding, ...] = ("present", "possible")
ABNORMAL: tuple[Finding, ...] = ("abnormal", "possibly abnormal")
UNDECIDED: tuple[Finding, ...] = ("unknown", "unsure")
CLEARED: tuple[Finding, ...] = ("absent", "normal")


def finding(entry: Entry, blind: bool) -> Finding:
    """The person's if they gave one, and otherwise the machine's."""
    verdict = entry.verdict(blind)
    return plain_finding(entry.call) or (machine_finding(verdict) if verdict else "")


def plain_finding(judged: Call | Verdict | PatientVerdict) -> Finding:
    """Unhedged, as a person's is. An outcome that is not normal replaces "no murmur", which would read as cleared."""
    murmur = None if not_normal_without_murmur(judged) else judged.murmur
    return murmur or judged.outcome or ""


def machine_finding(judged: Verdict | PatientVerdict) -> Finding:
    """Hedged as the verdict's headline is."""
    verdict = judged if isinstance(judged, Verdict) else judged.as_verdict()
    if only_possible(verdict):
        return "possible"
    answer = plain_finding(verdict)
    return "possibly abnormal" if answer == "abnormal" and only_possibly_abnormal(verdict) else answer
