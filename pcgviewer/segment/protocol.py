"""What a segmenter is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Interval, Segmentation
from pcgviewer.model.types import Progress, no_progress

MIN_HEART_RATE_BPM = 30.0
MAX_HEART_RATE_BPM = 220.0


@dataclass(frozen=True)
class Guidance:
    """What the person has told the segmenter.

    A segmenter may use ``held`` to decode around, or ignore it: ``analysis`` paints it over the result in any case.
    ``settings`` overrides, by name, thresholds that a paper sets by hand.
    """

    held: tuple[Interval, ...] = ()
    heart_rate_bpm: float | None = None
    settings: Mapping[str, float] = field(default_factory=dict)


NO_GUIDANCE = Guidance()


class Segmenter(Protocol):
    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        """Cover the whole recording. Time with no beats is unlabelled or unusable, never an error."""
