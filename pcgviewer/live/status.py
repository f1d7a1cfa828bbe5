"""What the live analysis says at one moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.segmentation import CYCLE_STATES, DOUBTFUL_BELOW, Interval
from pcgviewer.model.verdict import SignalWarning, Span, Verdict

CYCLES_FOR_A_VERDICT = 8
LEAD_IN_S = 0.15
# Long enough to put the chestpiece down and reach the keyboard.
CONTACT_KEPT_FOR_S = 15.0

Quality = Literal["none", "poor", "good"]


@dataclass(frozen=True)
class LiveStatus:
    """Times are in seconds since the input opened. There is a rate or a verdict only while a heart is followed.

    ``contact_s`` is since when it has been followed, and ``found_at_s`` is the same but outlasts the contact.
    ``lost_at_s`` is when one was last lost, and ``lifted_at_s`` when that last came with quiet, and not with noise.
    ``warnings`` outlast the contact too, since the chestpiece must be put down to change a setting.
    """

    up_to_s: float = 0.0
    quality: Quality = "none"
    intervals: tuple[Interval, ...] = ()
    heart_rate_bpm: float | None = None
    good_cycles: int = 0
    verdict: Verdict | None = None
    contact_s: float | None = None
    found_at_s: float = -math.inf
    lost_at_s: float = -math.inf
    lifted_at_s: float = -math.inf
    warnings: tuple[SignalWarning, ...] = ()

    def contact_span_s(self, now_s: float) -> Span:
        """Return the time of the present contact, or of one that has just ended. What came before may be another heart.

        Where no heart can be followed, that is all since one last was.
        """
        ended_s = max(self.lost_at_s, self.lifted_at_s)
        if self.contact_s is None and self.found_at_s <= ended_s < now_s - CONTACT_KEPT_FOR_S:
            return max(ended_s, 0.0), now_s
        lifted = self.contact_s is None and self.lifted_at_s > self.found_at_s
        return max(self.found_at_s - LEAD_IN_S, 0.0), self.lifted_at_s if lifted else now_s


def count_good_cycles(intervals: Sequence[Interval], since_s: float) -> int:
    recent = [each for each in intervals if each.start_s >= since_s]
    runs = zip(recent, recent[1:], recent[2:], recent[3:], strict=False)
    return sum(
        tuple(each.state for each in run) == CYCLE_STATES and min(each.confidence for each in run) >= DOUBTFUL_BELOW
        for run in runs
    )
