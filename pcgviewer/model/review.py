"""One person's work on one recording."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import FindingKind, Murmur, Outcome, Phase, Pitch, Shape, Timing, Verdict

# Two decoders of one compressed file may differ this much in its length.
SAME_LENGTH_S = 0.1
# As a segmenter's name: the proposal is another program's.
IMPORTED = "imported"

Status = Literal["new", "in progress", "signed off", "flagged"]
Quality = Literal["blowing", "harsh", "musical", "rumbling"]
MurmurPhase = Literal["systolic", "diastolic", "continuous"]
Radiation = Literal["carotids", "axilla", "back", "apex", "left sternal border"]
MarkKind = Literal[
    "murmur",
    "S3",
    "S4",
    "click",
    "opening snap",
    "split S1",
    "split S2",
    "rub",
    "ectopic beat",
    "irregular rhythm",
    "artefact",
    "note",
]


@dataclass(frozen=True)
class MethodVersion:
    """A segmenter or classifier by name, and the version of its weights or code."""

    name: str
    version: str


@dataclass(frozen=True)
class Setting:
    """A threshold of the segmenter that the person has set."""

    name: str
    value: float


@dataclass(frozen=True)
class CycleChoice:
    """The person's word on the cycle that holds ``time_s``. It overrules the machine's selection.

    ``confirmed_s`` is the start and end of an impossible stretch that they vouched for. It lapses when that is moved.
    """

    time_s: float
    included: bool
    confirmed_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class Mark:
    """A span, or a point if it ends where it starts. ``finding`` is the machine's, if accepting that made the mark."""

    kind: MarkKind
    start_s: float
    end_s: float
    text: str = ""
    finding: FindingKind | None = None


@dataclass(frozen=True)
class Decision:
    """The person has accepted or rejected one of the machine's findings."""

    finding: FindingKind
    accepted: bool


@dataclass(frozen=True)
class HeardMurmur:
    """One murmur as a person describes it. ``grade`` is out of ``scale``, which is 6 or 4."""

    phase: MurmurPhase | None = None
    grade: int | None = None
    scale: int | None = None
    timing: Timing | None = None
    shape: Shape | None = None
    pitch: Pitch | None = None
    quality: Quality | None = None
    loudest: Site | None = None
    radiates: tuple[Radiation, ...] = ()


@dataclass(frozen=True)
class Call:
    """The person's own verdict. ``blind`` records that the machine's was hidden until this one was given.

    Read its murmurs through ``murmurs.murmurs_of``.
    """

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


@dataclass(frozen=True)
class LogEntry:
    """``when`` is ISO 8601 with its offset."""

    when: str
    who: str
    what: str


@dataclass(frozen=True)
class AudioFile:
    """What finds a review's sound again after a rename, or in another format."""

    name: str
    size_bytes: int
    samples_sha256: str


@dataclass(frozen=True)
class Review:
    """``proposal`` is the machine's segmentation, and ``segmentation`` the current one. An edit makes a new review."""

    reviewer: str
    audio_sha256: str
    proposal: Segmentation
    segmentation: Segmentation
    segmenter: MethodVersion
    channel: int = 0
    site: Site | None = None
    heart_rate_hint_bpm: float | None = None
    segmenter_settings: tuple[Setting, ...] = ()
    cycle_choices: tuple[CycleChoice, ...] = ()
    findings: tuple[Mark, ...] = ()
    call: Call = Call()
    status: Status = "new"
    classifier: MethodVersion | None = None
    machine_verdict: Verdict | None = None
    log: tuple[LogEntry, ...] = ()
    audio: AudioFile | None = None
    decisions: tuple[Decision, ...] = ()
    r_peaks: RPeaks | None = None
    given_rate_hz: float | None = None

    def fits(self, recording: Recording) -> bool:
        """Whether the recording has this review's length and channel."""
        same_length = abs(self.segmentation.duration_s - recording.duration_s) < SAME_LENGTH_S
        return same_length and self.channel < recording.channel_count

    def is_of_same_sound(self, other: "Review") -> bool:
        """Whether the two were made for the same file, or for the same samples in any format."""
        same_samples = self.audio and other.audio and self.audio.samples_sha256 == other.audio.samples_sha256
        return self.audio_sha256 == other.audio_sha256 or bool(same_samples)


Edit = Callable[[Review], Review]
"""A pure function. It raises ``PcgError`` to refuse, and returns an equal review if there is nothing to do."""
