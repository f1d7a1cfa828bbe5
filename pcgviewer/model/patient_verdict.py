"""One verdict for a patient, from those of the sites."""

from collections.abc import Iterable, Sequence

from pcgviewer.model.hedging import not_normal_without_murmur
from pcgviewer.model.verdict import Outcome, PatientVerdict, Verdict


def patient_verdict(verdicts: Iterable[Verdict]) -> PatientVerdict:
    """A murmur at any site is a murmur. It is absent only if it was ruled out at most of the sites."""
    judged = [verdict for verdict in verdicts if verdict.murmur]
    if not judged:
        return PatientVerdict(None, None)
    answers = [verdict.murmur for verdict in judged]
    probability = max((v.murmur_probability for v in judged if v.murmur_probability is not None), default=None)
    if "present" in answers:
        return PatientVerdict("present", probability)
    if answers.count("absent") <= answers.count("unknown"):
        return PatientVerdict("unknown", probability)
    return PatientVerdict("absent", probability, _unexplained(judged))


def _unexplained(verdicts: Sequence[Verdict]) -> Outcome | None:
    if any(verdict.outcome == "abnormal" for verdict in verdicts):
        return "abnormal"
    return "unsure" if any(map(not_normal_without_murmur, verdicts)) else None
