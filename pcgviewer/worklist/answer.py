"""The one word that the list gives a recording or a patient. Its rows, filters and order all go by it."""

from pcgviewer.model.hedging import Answer, machine_answer, own_answer
from pcgviewer.model.verdict import Finding
from pcgviewer.worklist.entry import Entry

MURMURS: tuple[Answer, ...] = ("present", "possible")
ABNORMAL: tuple[Answer, ...] = ("abnormal", "possibly abnormal")
UNDECIDED: tuple[Answer, ...] = ("unknown", "unsure", "possibly absent")
CLEARED: tuple[Answer, ...] = ("absent", "normal")


def answer(entry: Entry, blind: bool) -> Answer:
    """Return the person's answer, or else the machine's without what they rejected."""
    verdict = entry.effective_verdict(blind)
    return person_answer(entry, blind) or (machine_answer(verdict) if verdict else "")


def person_answer(entry: Entry, blind: bool) -> Answer:
    """A word on the murmur alone does not hide another finding, whether that stands or is still open."""
    own, verdict = own_answer(entry.summary), entry.effective_verdict(blind)
    if entry.summary.outcome or own not in ("absent", ""):
        return own
    if entry.assessment.has_notable_finding:
        return "" if verdict and verdict.murmur == "present" else "abnormal"
    return "" if verdict and machine_answer(verdict) in ABNORMAL else own


def open_findings(entry: Entry, blind: bool) -> list[Finding]:
    """Return the machine's findings that still wait for the person's answer. A normal split needs none."""
    if entry.finished or not (verdict := entry.verdict(blind)):
        return []
    notable = (each for each in verdict.findings if each.kind != "split S2" or verdict.notable_split)
    return [each for each in notable if entry.assessment.decision_on(each.kind) is None]
