"""An assessment as flat columns, with the outcome and the diagnosis that its visit's conclusion gives it.

The list, the tables, the training labels and ``read_review`` all read this one view.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from pcgviewer.model.assessment import LEVINE_SCALE, Assessment, HeardMurmur, NoMurmur, Quality
from pcgviewer.model.findings import effective_verdict
from pcgviewer.model.review import Review
from pcgviewer.model.verdict import Murmur, Outcome, Phase, Pitch, Shape, Timing, Verdict
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Category
from pcgviewer.visits.patient import Visit

_MACHINE_WORDS = ("phase", "timing", "shape", "pitch")
_OUTCOMES: dict[Category | NoMurmur | None, Outcome] = {
    "normal": "normal",
    "innocent murmur": "normal",
    "pathological": "abnormal",
    "not assessable": "unsure",
    "cannot tell": "unsure",
}


@dataclass(frozen=True)
class AssessmentSummary:
    """``timing`` to ``levine_grade`` describe the systolic murmur, or else the first. ``murmurs`` has them all."""

    murmur: Murmur | None = None
    outcome: Outcome | None = None
    phase: Phase | None = None
    timing: Timing | None = None
    shape: Shape | None = None
    pitch: Pitch | None = None
    quality: Quality | None = None
    levine_grade: int | None = None
    diagnosis: str = ""
    comment: str = ""
    blind: bool = False
    murmurs: tuple[HeardMurmur, ...] = ()


NOT_ASSESSED = AssessmentSummary()


def summary_of(review: Review | None, visit: Visit | None = None) -> AssessmentSummary:
    return summarise(review.assessment, review.reviewer, visit) if review else NOT_ASSESSED


def summarise(assessment: Assessment, reviewer: str = "", visit: Visit | None = None) -> AssessmentSummary:
    conclusion, murmurs = visit.conclusion_by(reviewer) if visit else Conclusion(), assessment.murmurs
    first = next((each for each in murmurs if each.phase == "systolic"), murmurs[0] if murmurs else HeardMurmur())
    outcome = _outcome(assessment, conclusion.effective_category, alone=visit is not None and len(visit.counted) == 1)
    return AssessmentSummary(
        assessment.murmur,
        assessment.earlier_outcome or outcome,
        _overall_phase(murmurs),
        first.timing,
        first.shape,
        first.pitch,
        first.quality,
        first.grade if first.scale == LEVINE_SCALE else None,
        conclusion.diagnosis if assessment.earlier_diagnosis is None else assessment.earlier_diagnosis,
        assessment.comment,
        assessment.blind,
        murmurs,
    )


def is_given(own: AssessmentSummary, conclusion: Conclusion) -> bool:
    """Return whether the person has answered all that the machine does, so that its verdict can no longer sway them."""
    return own.murmur is not None and (own.outcome is not None or conclusion.effective_category is not None)


def overrules(assessment: Assessment, summary: AssessmentSummary, verdict: Verdict) -> bool:
    """Return whether the person rejected a finding, answered a question otherwise, or hears a murmur in a "normal"."""
    pairs = ((summary.murmur, verdict.murmur), (summary.outcome, verdict.outcome))
    missed = (summary.murmur, verdict.outcome) == ("present", "normal")
    differs = missed or any(own and machine and own != machine for own, machine in pairs)
    return differs or effective_verdict(verdict, assessment) is not verdict


def differing_words(summary: AssessmentSummary, verdict: Verdict) -> tuple[str, ...]:
    """Return what the two describe differently, of a murmur that both hear."""
    if not summary.murmur == verdict.murmur == "present":
        return ()
    pairs = {name: (getattr(summary, name), getattr(verdict, name)) for name in _MACHINE_WORDS}
    pairs["grade"] = summary.levine_grade and ("soft" if summary.levine_grade <= 2 else "loud"), verdict.grade
    return tuple(name for name, (own, machine) in pairs.items() if own and machine and own != machine)


def _outcome(assessment: Assessment, category: Category | None, *, alone: bool) -> Outcome | None:
    """Findings are as normal as their visit is, and so is a visit's only recording."""
    if category and (alone or (assessment.has_notable_finding and category != "not assessable")):
        return _OUTCOMES[category]
    if assessment.answer != "no murmur":
        return _OUTCOMES.get(assessment.answer)
    if category == "pathological":  # of a clear site of such a visit, the person has said neither
        return "abnormal" if assessment.standing else None
    return "normal" if _OUTCOMES.get(category) == "normal" else None


def _overall_phase(murmurs: Sequence[HeardMurmur]) -> Phase | None:
    phases = {each.phase for each in murmurs}
    if "continuous" in phases or {"systolic", "diastolic"} <= phases:
        return "both"
    return "systolic" if "systolic" in phases else "diastolic" if "diastolic" in phases else None
