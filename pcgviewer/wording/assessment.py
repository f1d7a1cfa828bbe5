"""A person's assessment of one recording in words."""

from pcgviewer.model.assessment import Assessment
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.site_edits import SiteAnswer
from pcgviewer.visits.summary import AssessmentSummary, differing_words, overrules
from pcgviewer.wording.plain import capitalised, listed
from pcgviewer.wording.verdict import OUTCOMES, timed

ANSWERS: dict[SiteAnswer, str] = {"murmur": "Murmur", "no murmur": "No murmur", "cannot tell": "Cannot tell"}
NO_MURMUR_YET = "Accept or add a murmur first."
LEVINE_GRADES = {1: "I/VI", 2: "II/VI", 3: "III/VI", 4: "IV/VI", 5: "V/VI", 6: "VI/VI"}


def dictated_murmur(own: AssessmentSummary) -> str:
    """As it is dictated: "III/VI harsh high-pitched plateau holosystolic murmur". Empty with no answer."""
    if own.murmur != "present":
        return {"absent": "No murmur", "unknown": "Murmur cannot be judged"}.get(own.murmur or "", "")
    phase = {"both": "systolic and diastolic", "none": ""}.get(own.phase or "none", own.phase)
    words = (
        LEVINE_GRADES.get(own.levine_grade or 0),
        own.quality,
        own.pitch and f"{own.pitch}-pitched",
        own.shape,
        timed(own.timing, phase) if phase else own.timing,
        "murmur",
    )
    return capitalised(" ".join(filter(None, words)))


def assessment_words(own: AssessmentSummary) -> str:
    """A murmur that the person holds to be normal is an innocent one."""
    innocent = (own.murmur, own.outcome) == ("present", "normal")
    outcome = "judged innocent" if innocent else OUTCOMES[own.outcome]
    return capitalised(", ".join(filter(None, (dictated_murmur(own), outcome))))


def agreement_remark(assessment: Assessment, own: AssessmentSummary, verdict: Verdict) -> str:
    """Say how the assessment stands to the verdict. Empty if they answer no question in common."""
    if overrules(assessment, own, verdict):
        return "You overrule the machine."
    if differing := differing_words(own, verdict):
        return f"You and the machine both hear a murmur, but differ on its {listed(differing)}."
    answered = (own.murmur and verdict.murmur) or (own.outcome and verdict.outcome)
    return "You agree with the machine." if answered else ""
