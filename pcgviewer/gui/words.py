"""Words and tones that the panels, the worklist and the report share."""

from pcgviewer.gui.widgets import Tone
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.model.verdict_words import only_possible, only_possibly_abnormal

MURMUR_ANSWERS = {
    "present": "Murmur present",
    "possible": "Possible murmur",
    "absent": "No murmur",
    "unknown": "Cannot tell",
}
OUTCOMES = {"normal": "no abnormal sound detected", "abnormal": "abnormal sound", "unsure": "outcome unsure", None: ""}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves "split S2" its S."""
    return text[:1].upper() + text[1:]


def hedged(verdict: Verdict | PatientVerdict) -> str:
    """The answer, with "possible" for a murmur that is called below even odds."""
    return "possible" if only_possible(Verdict(verdict.murmur, verdict.murmur_probability)) else verdict.murmur or ""


def verdict_tone(verdict: Verdict) -> Tone:
    """Red is for what is said without a "possible"."""
    clear_murmur = verdict.murmur == "present" and not only_possible(verdict)
    if clear_murmur or (verdict.outcome == "abnormal" and not only_possibly_abnormal(verdict)):
        return "danger"
    if verdict.murmur in ("present", "unknown") or verdict.outcome in ("abnormal", "unsure"):
        return "warning"
    return "good" if verdict.outcome == "normal" or verdict.murmur == "absent" else ""
