"""Judging a long recording stretch by stretch, so that a passing finding is not averaged away.

Stretches lie on a fixed grid, and each keeps its last result. After an edit, only one is judged again.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter
from typing import TypeVar

from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle

Item = TypeVar("Item")
Result = TypeVar("Result")

WHOLE_UP_TO_S = 40.0
STRETCH_S = 10.0
# An hour holds hundreds of stretches, so one alone counts only if it is this sure, and has this many cycles.
SURE_IN_ONE_STRETCH = 0.9
MIN_CYCLES_ALONE = 5

_START = attrgetter("start_s")
_CONTENT = attrgetter("start_s", "systole_start_s", "s2_start_s", "diastole_start_s", "end_s", "complete")


def by_stretch(
    recording: Recording, cycles: Sequence[Cycle], key: Hashable, judge: Callable[[Sequence[Cycle], slice], Result]
) -> list[Result]:
    """Call ``judge(cycles, frames)`` for each stretch that has a cycle.

    It may depend on the cycles' times and on what ``key`` names, but not on their confidences.
    """
    kept: dict[int, tuple[Sequence[Cycle], Result]] = recording.derived((by_stretch, key), dict)
    length_s = STRETCH_S if recording.duration_s > WHOLE_UP_TO_S else 2 * WHOLE_UP_TO_S
    results, first = [], 0
    while first < len(cycles):
        index = int(cycles[first].start_s / length_s)
        end = bisect_left(cycles, (index + 1) * length_s, first + 1, key=_START)
        own, last = cycles[first:end], kept.get(index)
        if last is None or (last[0] != own and list(map(_CONTENT, last[0])) != list(map(_CONTENT, own))):
            frames = slice(round(index * length_s * FRAME_RATE_HZ), round((index + 1) * length_s * FRAME_RATE_HZ))
            last = kept[index] = own, judge(own, frames)
        results.append(last[1])
        first = end
    return results


def spread_over(cycles: Sequence[Item], most: int) -> Sequence[Item]:
    """No more than ``most`` of them, from all over the recording."""
    return cycles[:: 1 + (len(cycles) - 1) // most] if cycles else cycles
