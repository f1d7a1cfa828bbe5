"""What the machine says of a recording."""

from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Cycle, Segmentation

Murmur = Literal["present", "absent", "unknown"]
Phase = Literal["none", "systolic", "diastolic", "both"]
Timing = Literal["early", "mid", "late", "holo"]
Shape = Literal["crescendo", "decrescendo", "diamond", "plateau"]
Pitch = Literal["low", "medium", "high"]
Outcome = Literal["normal", "abnormal", "unsure"]


@dataclass(frozen=True)
class Verdict:
    """What a classifier does not judge is ``None`` or empty.

    ``label`` is the classifier's own class, and ``cycle_votes`` holds one for each cycle that it was given. ``reason``
    says why an answer is unknown or unsure. ``evidence`` is the probability of a murmur over time. ``typical_of`` is a
    sentence on the lesions that give this pattern.
    """

    murmur: Murmur | None = None
    murmur_probability: float | None = None
    phase: Phase | None = None
    timing: Timing | None = None
    shape: Shape | None = None
    pitch: Pitch | None = None
    loudness_re_s1_db: float | None = None
    loudness_re_s2_db: float | None = None
    outcome: Outcome | None = None
    abnormal_probability: float | None = None
    label: str = ""
    reason: str = ""
    typical_of: str = ""
    evidence: Trace | None = None
    cycle_votes: tuple[str, ...] = ()

    @staticmethod
    def unknown(reason: str) -> "Verdict":
        return Verdict(murmur="unknown", outcome="unsure", reason=reason)


@dataclass(frozen=True)
class PatientVerdict:
    """``outcome`` is given only where the patient has no murmur and a site is not normal all the same."""

    murmur: Murmur | None
    murmur_probability: float | None
    outcome: Outcome | None = None

    def as_verdict(self) -> Verdict:
        return Verdict(self.murmur, self.murmur_probability, outcome=self.outcome)


@dataclass(frozen=True)
class JudgedCycle:
    """A cycle, and whether the verdict used it. ``rejection`` is empty if it did, and otherwise says why not."""

    cycle: Cycle
    rejection: str = ""
    vote: str = ""

    @property
    def included(self) -> bool:
        return not self.rejection


@dataclass(frozen=True)
class Analysis:
    """Everything that follows from a recording and one segmentation of it."""

    segmentation: Segmentation
    cycles: tuple[JudgedCycle, ...]
    heart_rate_bpm: float | None
    verdict: Verdict
