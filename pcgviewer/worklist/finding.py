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
    return own_finding(entry.call) or machine_finding(entry.verdict(blind) or Verdict())


def own_finding(call: Call | PatientVerdict) -> Finding:
    return _answer(Verdict(call.murmur, outcome=call.outcome))


def machine_finding(judged: Verdict | PatientVerdict) -> Finding:
    """Hedged as the verdict's headline is."""
    verdict = judged if isinstance(judged, Verdict) else judged.as_verdict()
    if only_possible(verdict):
        return "possible"
    answer = _answer(verdict)
    return "possibly abnormal" if answer == "abnormal" and only_possibly_abnormal(verdict) else answer


def _answer(verdict: Verdict) -> Finding:
    """An outcome that is not normal takes the place of "no murmur", which would read as cleared."""
    murmur = None if not_normal_without_murmur(verdict) else verdict.murmur
    return murmur or verdict.outcome or ""
