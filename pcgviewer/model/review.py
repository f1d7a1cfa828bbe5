"""One person's work on one recording."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pcgviewer.model.assessment import NO_ASSESSMENT, S2_PARTS, Assessment, Mark
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Verdict

# Two decoders of one compressed file may differ this much in its length.
SAME_LENGTH_S = 0.1
# As a segmenter's name: the proposal is another program's.
IMPORTED = "imported"
# As a reviewer's name: the review is what an adjudicator made of several annotators'.
CONSENSUS = "Consensus"

Status = Literal["new", "in progress", "signed off", "flagged"]
_JUDGED_KINDS = ("artefact", "ectopic beat", *S2_PARTS)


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
class SoundId:
    """A sound is known by the checksum of its samples. That of its file proves the same with no decoding.

    A review of format 1 knows only the file's, and so does a file that cannot be decoded.
    """

    file_sha256: str
    samples_sha256: str = ""

    def is_same(self, other: "SoundId") -> bool:
        if self.samples_sha256 and other.samples_sha256:
            return self.samples_sha256 == other.samples_sha256
        return self.file_sha256 == other.file_sha256


@dataclass(frozen=True)
class Adjudication:
    """How a consensus came about. ``sources`` has each annotator's name, with a digest of their work as it then was.

    ``open`` has the keys of the differences between them that are not yet settled.
    """

    adjudicator: str
    sources: tuple[tuple[str, str], ...]
    open: tuple[str, ...] = ()


@dataclass(frozen=True)
class Review:
    """``proposal`` is the machine's segmentation, and ``segmentation`` the current one. An edit makes a new review.

    ``notes`` are the marks that are no finding. A review is ``independent`` until it is changed by someone who has seen
    another opinion of the recording, other than the machine's.
    """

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
    assessment: Assessment = NO_ASSESSMENT
    notes: tuple[Mark, ...] = ()
    status: Status = "new"
    classifier: MethodVersion | None = None
    machine_verdict: Verdict | None = None
    log: tuple[LogEntry, ...] = ()
    audio: AudioFile | None = None
    r_peaks: RPeaks | None = None
    given_rate_hz: float | None = None
    independent: bool = True
    adjudication: Adjudication | None = None

    @property
    def sound(self) -> SoundId:
        return SoundId(self.audio_sha256, self.audio.samples_sha256 if self.audio else "")

    @cached_property
    def marks(self) -> tuple[Mark, ...]:
        """The notes, and the places of the findings that stand, in order of time."""
        marks = (*self.notes, *(mark for finding in self.assessment.standing for mark in finding.marks))
        return tuple(sorted(marks, key=lambda mark: mark.order))

    @property
    def unsettled(self) -> tuple[str, ...]:
        """The keys of the differences that are still open, if it is a consensus."""
        return self.adjudication.open if self.adjudication else ()

    @property
    def judged_marks(self) -> tuple[Mark, ...]:
        """The marks that bear on the verdict. Those that the machine placed itself do not."""
        return tuple(mark for mark in self.marks if mark.kind in _JUDGED_KINDS and mark.finding is None)

    @property
    def judged_part(self) -> tuple[object, ...]:
        """All that the verdict depends on."""
        return self.segmentation, self.cycle_choices, self.judged_marks, self.site, self.channel, self.r_peaks

    def fits(self, recording: Recording) -> bool:
        """Whether the recording has this review's length and channel."""
        same_length = abs(self.segmentation.duration_s - recording.duration_s) < SAME_LENGTH_S
        return same_length and self.channel < recording.channel_count


Edit = Callable[[Review], Review]
"""A pure function. It raises ``PcgError`` to refuse, and returns an equal review if there is nothing to do."""
