"""What a label file holds, what a reader may need to be told, and the questions that it asks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Literal

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import Unit as Unit
from pcgviewer.io.questions import Question as Question
from pcgviewer.model.assessment import Mark, MarkKind
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import PAUSE_BETWEEN, Interval, Segmentation, State

Meaning = State | MarkKind | Literal["ignore"]

_LONGEST_S = {State.SYSTOLE: 0.6, State.DIASTOLE: 1.8}


@dataclass(frozen=True)
class Labels:
    """``intervals`` rise and do not overlap, but may leave gaps. ``duration_s`` is the recording's, where known.

    Each of ``warnings`` names a line. Rows with ``unknown_words`` are among the marks, as notes.
    """

    intervals: tuple[Interval, ...] = ()
    marks: tuple[Mark, ...] = ()
    duration_s: float | None = None
    warnings: tuple[str, ...] = ()
    unknown_words: tuple[str, ...] = ()

    @staticmethod
    def of(review: Review) -> "Labels":
        return replace(Labels.of_segments(review.segmentation, review.marks), warnings=export_warnings(review))

    @staticmethod
    def of_segments(segmentation: Segmentation, marks: tuple[Mark, ...]) -> "Labels":
        """Neighbours of one state, which differ only in who set them, become one interval."""
        runs = (list(run) for _, run in groupby(segmentation, key=lambda interval: interval.state))
        intervals = tuple(Interval(run[0].start_s, run[-1].end_s, run[0].state) for run in runs)
        return Labels(intervals, marks, segmentation.duration_s)

    @property
    def labelled(self) -> list[Interval]:
        return [interval for interval in self.intervals if interval.state != State.UNLABELLED]

    @property
    def end_s(self) -> float:
        """The end of the recording, or else of the last label."""
        return max([self.duration_s or 0.0, *(i.end_s for i in self.intervals), *(m.end_s for m in self.marks)])

    @property
    def sounds_only(self) -> bool:
        return {interval.state for interval in self.labelled} - {State.UNUSABLE} == {State.S1, State.S2}

    def segmentation(self, duration_s: float | None = None) -> Segmentation:
        """Where only S1 and S2 are marked, a gap between them of a likely length becomes systole or diastole."""
        intervals = self.labelled
        if self.sounds_only:
            for before, after in pairwise(self.labelled):
                phase = PAUSE_BETWEEN.get((before.state, after.state))
                if phase and after.start_s - before.end_s <= _LONGEST_S[phase]:
                    confidence = min(before.confidence, after.confidence)
                    intervals.append(Interval(before.end_s, after.start_s, phase, confidence=confidence))
        return Segmentation.from_intervals(intervals, duration_s or self.end_s or 1.0)


@dataclass(frozen=True)
class ReadOptions:
    """The recording's length and its file's own rate, and the answers to a reader's questions.

    ``recording`` picks its own rows from a file with those of several, and gives sounds that are points their length.
    """

    duration_s: float | None = None
    rate_hz: float | None = None
    unit: Unit | None = None
    words: Mapping[str, Meaning] = field(default_factory=dict)
    tier: str | None = None
    encoding: str | None = None
    record: str | None = None
    recording: Recording | None = None

    def for_recording(self, recording: Recording) -> "ReadOptions":
        rate_hz = self.rate_hz or recording.source_rate_hz or recording.rate_hz
        return replace(self, duration_s=recording.duration_s, rate_hz=rate_hz, recording=recording)


class NoLabels(PcgError):
    """A folder has nothing for this recording, or a file that may hold other things has no labels."""


class WhichUnit(Question):
    """``last_time`` is the largest time in the file, as it is written there."""

    def __init__(self, message: str, last_time: float) -> None:
        super().__init__(message)
        self.last_time = last_time


class WhichWords(Question):
    def __init__(self, message: str, words: tuple[str, ...]) -> None:
        super().__init__(message)
        self.words = words


class WhichTier(Question):
    def __init__(self, message: str, tiers: tuple[str, ...]) -> None:
        super().__init__(message)
        self.tiers = tiers


class WhichRecord(Question):
    """The file holds the labels of the recordings ``records``, by its own names for them."""

    def __init__(self, message: str, records: tuple[str, ...]) -> None:
        super().__init__(message)
        self.records = records
