"""Words and tones that the panels, the worklist and the report share."""

from pcgviewer.gui.widgets.controls import Tone
from pcgviewer.model.call import describe_murmur
from pcgviewer.model.review import Call
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.model.verdict_words import only_possible, only_possibly_abnormal
from pcgviewer.worklist.finding import Finding, machine_finding, plain_finding

_MURMUR_ANSWERS = {
    "present": "Murmur present",
    "possible": "Possible murmur",
    "absent": "No murmur",
    "unknown": "Cannot tell",
}
_UNEXPLAINED = {"abnormal": "abnormal", "possibly abnormal": "possibly abnormal", "unsure": "unsure if normal"}
OUTCOMES = {"normal": "no abnormal sound detected", "abnormal": "abnormal sound", "unsure": "outcome unsure", None: ""}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves "split S2" its S."""
    return text[:1].upper() + text[1:]


def call_words(call: Call) -> str:
    return capitalised(", ".join(filter(None, (describe_murmur(call), OUTCOMES[call.outcome]))))


def own_patient_words(verdict: PatientVerdict) -> str:
    return _at_sites(_MURMUR_ANSWERS.get(verdict.murmur or "", ""), plain_finding(verdict))


def machine_patient_words(verdict: PatientVerdict) -> str:
    found = machine_finding(verdict)
    return _at_sites(_MURMUR_ANSWERS.get(found if found == "possible" else verdict.murmur or "", ""), found)


def _at_sites(murmur: str, found: Finding) -> str:
    return f"{murmur}, but {_UNEXPLAINED[found]} at one site or more" if found in _UNEXPLAINED else murmur


def verdict_tone(verdict: Verdict) -> Tone:
    """Red is for what is said without a "possible"."""
    clear_murmur = verdict.murmur == "present" and not only_possible(verdict)
    if clear_murmur or (verdict.outcome == "abnormal" and not only_possibly_abnormal(verdict)):
        return "danger"
    if verdict.murmur in ("present", "unknown") or verdict.outcome in ("abnormal", "unsure"):
        return "warning"
    return "good" if verdict.outcome == "normal" or verdict.murmur == "absent" else ""
