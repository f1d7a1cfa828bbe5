"""A verdict in plain words."""

from pcgviewer.model.review import Call
from pcgviewer.model.verdict import PatientVerdict, Verdict

NOT_A_DEVICE = "For research and teaching. Not a medical device."
NORMAL_CAVEAT = "This does not exclude heart disease."
ABNORMAL_CAVEAT = "Without a murmur this is weak evidence. An unfamiliar stethoscope alone can cause it."

_MURMURS = {"systolic": "Systolic murmur", "diastolic": "Diastolic murmur", "both": "Systolic and diastolic murmur"}
_OUTCOMES = {"normal": "No abnormal sound detected", "abnormal": "Abnormal sound", "unsure": "Unsure"}
_CLEARLY_ABNORMAL = 0.75


def headline(verdict: Verdict) -> str:
    if verdict.murmur == "present":
        name = _MURMURS.get(verdict.phase or "", "Murmur")
        return f"Possible {name.lower()}" if only_possible(verdict) else name
    if verdict.murmur == "unknown" and verdict.outcome != "abnormal":
        return "Cannot tell"
    if verdict.outcome == "unsure" and verdict.murmur == "absent":
        return "No murmur, but unsure if normal"
    if verdict.outcome:
        return outcome_words(verdict)
    if verdict.murmur == "absent":
        return "No murmur detected"
    return sentence(verdict.label).rstrip(".") or "No verdict"


def only_possible(verdict: Verdict) -> bool:
    """A murmur is called present below even odds, because missing one costs more. The words must not overstate it."""
    return verdict.murmur == "present" and verdict.murmur_probability is not None and verdict.murmur_probability < 0.5


def only_possibly_abnormal(verdict: Verdict) -> bool:
    """With no murmur to show for it, even a high probability may come from how the sound was recorded."""
    weak = verdict.abnormal_probability is not None and verdict.abnormal_probability < _CLEARLY_ABNORMAL
    return verdict.outcome == "abnormal" and (weak or verdict.murmur in ("absent", "unknown"))


def not_normal_without_murmur(verdict: Verdict | PatientVerdict | Call) -> bool:
    """Such a recording is neither cleared nor explained, whatever the probabilities."""
    return verdict.murmur == "absent" and verdict.outcome in ("abnormal", "unsure")


def outcome_words(verdict: Verdict) -> str:
    return "Possibly abnormal sound" if only_possibly_abnormal(verdict) else _OUTCOMES.get(verdict.outcome or "", "")


def caveat(verdict: Verdict) -> str:
    """What must be read beside the headline, or nothing."""
    if verdict.murmur == "present" or verdict.outcome == "unsure":
        return ""
    if verdict.outcome == "abnormal":
        return ABNORMAL_CAVEAT if verdict.murmur else ""
    return NORMAL_CAVEAT if verdict.murmur == "absent" or (verdict.murmur, verdict.outcome) == (None, "normal") else ""


def murmur_character(verdict: Verdict) -> str:
    """Such as "Holosystolic, plateau, low pitch", or nothing."""
    if verdict.murmur != "present":
        return ""
    phase = "diastolic" if verdict.phase == "diastolic" else "systolic"
    timing = verdict.timing and (f"holo{phase}" if verdict.timing == "holo" else f"{verdict.timing} {phase}")
    parts = (timing, verdict.shape, verdict.pitch and f"{verdict.pitch} pitch")
    return ", ".join(part for part in parts if part).capitalize()


def percent(probability: float) -> str:
    """Never 0% or 100%: no model has earned those."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:].rstrip('.')}." if text else ""
