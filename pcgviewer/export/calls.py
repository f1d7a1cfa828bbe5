"""What one review says of a whole recording, in the words of the agreement and of a labelled set."""

from collections.abc import Iterable
from typing import get_args

from pcgviewer.export.cells import joined
from pcgviewer.model.assessment import Assessment, Mark, SoundKind
from pcgviewer.visits.summary import AssessmentSummary

MAIN_CALLS = ("murmur", "outcome")
MURMUR_CALLS = ("phase", "timing", "grade")
# What the name of any other call starts with.
FINDING, QUESTION = "finding_", "question_"
OTHER_FINDINGS: tuple[SoundKind, ...] = tuple(kind for kind in get_args(SoundKind) if kind != "murmur")

_SOUND_WORDS: dict[SoundKind, str] = {
    "S3": "S3",
    "S4": "S4",
    "click": "click",
    "opening snap": "snap",
    "split S2": "split",
}


def calls_of(assessment: Assessment, summary: AssessmentSummary) -> dict[str, str]:
    """Return the answers that were given. A finding that is not reported is absent, if the recording was judged."""
    labels = recording_labels(assessment, summary)
    calls = {name: labels[name] for name in (*MAIN_CALLS, *(MURMUR_CALLS if assessment.murmurs else ()))}
    rejected = {each.kind for each in assessment.findings if each.rejected}
    for kind in OTHER_FINDINGS:
        absent = _is_judged(assessment) or kind in rejected
        calls[FINDING + kind] = "present" if kind in assessment.sounds else "absent" if absent else None
    calls |= {QUESTION + question: option for question, option in assessment.choices}
    return {name: answer for name, answer in calls.items() if answer}


def recording_labels(assessment: Assessment, own: AssessmentSummary) -> dict[str, str | None]:
    """Return the standard columns of ``labels.csv`` that are about one recording. ``None`` is not known."""
    heard, judged = assessment.sounds, _is_judged(assessment)
    sounds = joined(word for kind, word in _SOUND_WORDS.items() if kind in heard) or ("none" if judged else None)
    rhythm = "irregular" if "irregular rhythm" in heard else "ectopic" if "ectopic beat" in heard else None
    return {
        "murmur": own.murmur,
        "phase": "none" if own.murmur == "absent" else own.phase,
        "timing": own.timing if own.phase in ("systolic", "both") else None,
        "outcome": own.outcome,
        # To list neither of the two would say that neither is there.
        "sounds": None if "split S2 or snap" in heard else sounds,
        "rhythm": rhythm or ("regular" if _denies_irregularity(assessment) else None),
        "grade": ("soft" if own.levine_grade <= 2 else "loud") if own.levine_grade else None,
        "findings": joined(kind for kind in OTHER_FINDINGS if kind in heard) or ("none" if judged else None),
    }


def patient_outcome(outcomes: Iterable[str | None]) -> str | None:
    """Return the ``outcome`` of a labelled set, which is the visit's, from those of its recordings."""
    given = set(outcomes) - {None}
    return "abnormal" if "abnormal" in given else "normal" if given == {"normal"} else None


def is_remark(mark: Mark) -> bool:
    """Return whether it is a plain note: free text, and no label that two people could share."""
    return mark.kind == "note" and not mark.label


def _denies_irregularity(assessment: Assessment) -> bool:
    """Nobody is asked about the rhythm, so silence on it is no word."""
    rejected = any(each.rejected and each.kind == "irregular rhythm" for each in assessment.findings)
    return rejected or assessment.answer == "normal"


def _is_judged(assessment: Assessment) -> bool:
    return assessment.murmur in ("present", "absent")
