"""One verdict for a patient, from those of the sites."""

from collections.abc import Iterable

from pcgviewer.model.verdict import PatientVerdict, Verdict


def patient_verdict(verdicts: Iterable[Verdict]) -> PatientVerdict:
    """A murmur at any site is a murmur. It is absent only if it was ruled out at most of the sites."""
    judged = [verdict for verdict in verdicts if verdict.murmur]
    if not judged:
        return PatientVerdict(None, None)
    answers = [verdict.murmur for verdict in judged]
    probability = max((v.murmur_probability for v in judged if v.murmur_probability is not None), default=None)
    if "present" in answers:
        return PatientVerdict("present", probability)
    return PatientVerdict("absent" if answers.count("absent") > answers.count("unknown") else "unknown", probability)
