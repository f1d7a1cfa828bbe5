"""A segmenter's working, described so that the window can draw it without knowing the method."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pcgviewer.methods.protocols import NO_GUIDANCE, Guidance
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress

Points = Sequence[tuple[float, float]]
"""Each is a time in seconds and a height."""


class Setting(NamedTuple):
    """A threshold that the person may set, under ``name`` in ``Guidance.settings``."""

    name: str
    low: float
    high: float

    def given(self, guidance: Guidance) -> float | None:
        value = guidance.settings.get(self.name)
        return None if value is None or math.isnan(value) else self.limited(value)

    def limited(self, value: float) -> float:
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Figure:
    """One plot on the recording's time axis. ``sound`` can be played, and ``scale`` is the range of values to show."""

    title: str
    curves: Mapping[str, Trace] = field(default_factory=dict)
    points: Mapping[str, Points] = field(default_factory=dict)
    threshold: tuple[Setting, float] | None = None
    sound: Trace | None = None
    scale: tuple[float, float] | None = None


@dataclass(frozen=True)
class Working:
    """A result, and the steps that led to it."""

    segmentation: Segmentation
    figures: tuple[Figure, ...] = ()
    summary: str = ""


class ExplainedSegmenter(ABC):
    """A segmenter that can show its working."""

    shortest_recording_s = 0.3

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        return self.explain(recording, guidance, progress).segmentation

    def explain(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Working:
        if recording.duration_s < self.shortest_recording_s or recording.samples.min() == recording.samples.max():
            return Working(Segmentation.blank(recording.duration_s), summary="There is no sound to work on.")
        return self.work(recording, guidance, progress)

    @abstractmethod
    def work(self, recording: Recording, guidance: Guidance, progress: Progress) -> Working:
        """Run the method on a recording that is neither silent nor too short."""
