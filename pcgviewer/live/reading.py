"""What the live analysis says at one moment."""

from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.segmentation import Interval
from pcgviewer.model.verdict import Verdict

CYCLES_FOR_A_VERDICT = 8

Quality = Literal["none", "poor", "good"]


@dataclass(frozen=True)
class Reading:
    """Times are in seconds since the input opened. There is a rate or a verdict only while a heart is followed."""

    up_to_s: float = 0.0
    quality: Quality = "none"
    intervals: tuple[Interval, ...] = ()
    heart_rate_bpm: float | None = None
    good_cycles: int = 0
    verdict: Verdict | None = None
