"""What the machine says of a recording."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Cycle, Segmentation

Murmur = Literal["present", "absent", "unknown"]
Phase = Literal["none", "systolic", "diastolic", "both"]
Timing = Literal["early", "mid", "late", "holo"]
Shape = Literal["crescendo", "decrescendo", "diamond", "plateau"]
Pitch = Literal["low", "medium", "high"]
Outcome = Literal["normal", "abnormal", "unsure"]
Grade = Literal["soft", "loud"]
ExtraSound = Literal["S3", "S4", "click", "snap"]
Rhythm = Literal["regular", "ectopic", "irregular", "unknown"]
SplitBehaviour = Literal["fixed", "variable"]
NotableSplit = Literal["fixed", "wide"]
SignalWarning = Literal["gain control", "gated", "echo", "clipped", "coarse", "narrow band", "tone"]
MurmurKind = Literal["systolic murmur", "diastolic murmur", "continuous murmur"]
AlteredSound = Literal["loud S1", "soft S1", "soft A2", "buried S2"]
# A plain "murmur" is one whose phase cannot be told.
FindingKind = Literal[
    MurmurKind, "murmur", ExtraSound, "split S2", "split or snap", AlteredSound, "early beat", "irregular rhythm"
]
Span = tuple[float, float]
Course = tuple[float, float, float]
"""A murmur's start, peak and end: 0 is the start of S1, 1 that of S2, and 2 the next S1."""

# Under these a faint murmur can be lost, so "no murmur" must carry the warning.
MAY_HIDE_A_MURMUR: tuple[SignalWarning, ...] = get_args(SignalWarning)
# A normal split reaches this only at the top of a breath.
WIDE_SPLIT_MS = 50


@dataclass(frozen=True)
class MurmurDescription:
    """One murmur, as measured in the median beat. What could not be measured, or is not sure, is ``None`` or empty.

    ``clarity_db`` is how far it stands over the background, and ``loudness_db`` compares it with other sites.
    ``word_probabilities`` has every word that was weighed, sure or not. ``typical_of`` names lesions of this pattern.
    """

    course: Course | None = None
    timing: Timing | None = None
    shape: Shape | None = None
    pitch: Pitch | None = None
    grade: Grade | None = None
    loudness_re_s1_db: float | None = None
    loudness_re_s2_db: float | None = None
    typical_of: str = ""
    clarity_db: float | None = None
    loudness_db: float | None = None
    word_probabilities: tuple[tuple[str, float], ...] = ()
    # Only in verdicts that reviews of format 2 stored: the start, peak and end as shares of the phase's segment.
    extent: tuple[float, float, float] | None = None


@dataclass(frozen=True)
class Finding:
    """Something that the machine names, with a span for each beat that has it, in order of time.

    A split S2's spans run from its first part to its second, an early beat's cover the beat's sounds, and an irregular
    rhythm's cover whole stretches. ``alarm`` says that it makes the outcome abnormal; other findings can be normal.
    """

    kind: FindingKind
    spans_s: tuple[Span, ...]
    probability: float | None = None
    alarm: bool = False
    murmur: MurmurDescription | None = None


@dataclass(frozen=True)
class Verdict:
    """What a classifier does not judge is ``None`` or empty.

    ``label`` is the classifier's own class, and ``cycle_votes`` holds one for each cycle that it was given. ``reason``
    says why an answer is unknown or unsure. ``evidence`` is the probability of a murmur over time. ``typical_of`` is a
    sentence on the lesions that give this pattern. ``timing`` to ``loudness_re_s2_db``, ``grade`` and ``murmur_peak``
    are those of the systolic murmur if there is one; ``findings`` describes each murmur by itself. ``signal`` is what
    was done to the sound. ``doubtful`` says that most cycles are doubtful, so that the answer must not be shown as a
    plain all-clear. ``snap_delay_ms`` is from the start of S2.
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
    grade: Grade | None = None
    extra_sounds: tuple[ExtraSound, ...] | None = None
    s2_split_ms: float | None = None
    s2_split: SplitBehaviour | None = None
    rhythm: Rhythm | None = None
    signal: tuple[SignalWarning, ...] = ()
    doubtful: bool = False
    findings: tuple[Finding, ...] = ()
    murmur_peak: float | None = None
    s1_re_s2_db: float | None = None
    snap_delay_ms: float | None = None

    @property
    def notable_split(self) -> NotableSplit | None:
        """Why the split of S2 is not plain normal: it is fixed, or it is wide and was not seen to vary."""
        if self.s2_split == "fixed":
            return "fixed"
        return "wide" if self.s2_split is None and (self.s2_split_ms or 0) >= WIDE_SPLIT_MS else None

    @property
    def split_finding(self) -> Finding | None:
        """The finding whose spans run from the first part of S2 to what may be its second."""
        kinds = ("split S2", "split or snap") if self.s2_split_ms else ()
        return next((each for each in self.findings if each.kind in kinds), None)

    def compact(self) -> "Verdict":
        """Without all that grows with the recording's length: for lists, tables and files."""
        findings = tuple(replace(finding, spans_s=()) for finding in self.findings)
        return replace(self, evidence=None, cycle_votes=(), findings=findings)

    def with_findings(self, findings: tuple[Finding, ...]) -> "Verdict":
        """Return the verdict with these findings, and the columns of their first murmur.

        The timing, the shape and the peak are given only for a systolic one.
        """
        first = next((each for each in findings if each.kind.endswith("murmur")), None)
        murmur = (first and first.murmur) or MurmurDescription()
        systolic = murmur if first and first.kind == "systolic murmur" else MurmurDescription()
        return replace(
            self,
            findings=findings,
            timing=systolic.timing,
            shape=systolic.shape,
            murmur_peak=systolic.course[1] if systolic.course else None,
            pitch=murmur.pitch,
            grade=murmur.grade,
            loudness_re_s1_db=murmur.loudness_re_s1_db,
            loudness_re_s2_db=murmur.loudness_re_s2_db,
            typical_of=murmur.typical_of,
        )

    @staticmethod
    def unknown(reason: str) -> "Verdict":
        return Verdict(murmur="unknown", outcome="unsure", reason=reason)


class JudgedCycle(NamedTuple):
    """A cycle, and whether the verdict used it. ``rejection`` is empty if it did, and otherwise says why not.

    ``r_peak_s`` is the time of the R peak that its S1 follows, if there is an ECG and the two agree. ``split_ms`` is
    from A2 to P2, if a person has placed both.
    """

    cycle: Cycle
    rejection: str = ""
    vote: str = ""
    r_peak_s: float | None = None
    split_ms: float | None = None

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
    r_peaks: RPeaks | None = None
