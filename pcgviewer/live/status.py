"""What the live analysis says at one moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.segmentation import CYCLE_STATES, DOUBTFUL_BELOW, Interval
from pcgviewer.model.verdict import SignalWarning, Verdict

CYCLES_FOR_A_VERDICT = 8

Quality = Literal["none", "poor", "good"]


@dataclass(frozen=True)
class LiveStatus:
    """Times are in seconds since the input opened. There is a rate or a verdict only while a heart is followed.

    ``contact_s`` is since when it has been followed. ``lost_at_s`` is when one was last lost, and ``lifted_at_s`` when
    that last came with quiet, and not with noise. ``warnings`` outlast the contact, since the chestpiece must be put
    down to change a setting.
    """

    up_to_s: float = 0.0
    quality: Quality = "none"
    intervals: tuple[Interval, ...] = ()
    heart_rate_bpm: float | None = None
    good_cycles: int = 0
    verdict: Verdict | None = None
    contact_s: float | None = None
    lost_at_s: float = -math.inf
    lifted_at_s: float = -math.inf
    warnings: tuple[SignalWarning, ...] = ()


def count_good_cycles(intervals: Sequence[Interval], since_s: float) -> int:
    recent = [each for each in intervals if each.start_s >= since_s]
    runs = zip(recent, recent[1:], recent[2:], recent[3:], strict=False)
    return sum(
        tuple(each.state for each in run) == CYCLE_STATES and min(each.confidence for each in run) >= DOUBTFUL_BELOW
        for run in runs
    )
