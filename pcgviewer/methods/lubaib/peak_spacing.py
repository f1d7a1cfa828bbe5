"""Lubaib's peak spacing analysis: is the rhythm irregular, and in which part of the cycle?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Bools, Floats

Regularity = Literal["regular", "irregular overall", "irregular in systole", "irregular in diastole", "cannot tell"]

MIN_STEPS = 6
MAX_DOUBTFUL_SHARE = 0.3
# A step is the change from one beat to the next: for cycles a log ratio, so about a share. The limits for "irregular"
# lie past the 99th percentile of the reference segments of the children in CirCor's folds 1 to 4.
IRREGULAR_STEP = 0.16
UNCLEAR_STEP = 0.11
SUDDEN_STEP = 0.45
SUDDEN_SHARE = 0.1
IRREGULAR_SYSTOLE_STEP_S = 0.050
VISIBLE_VARIATION = 0.04
BREATH_RANGE_S = (1.5, 10.0)
MIN_BEATS_PER_BREATH = 3.0
BEATS_IN_STRETCH = 16
SURELY_BREATHING = 0.8
PERHAPS_BREATHING = 0.5


@dataclass(frozen=True, eq=False)
class PeakSpacing:
    """A value for each complete cycle. Lengths run between the middles of the sounds; ``trusted`` ones are judged."""

    times_s: Floats
    cycle_s: Floats
    systole_s: Floats
    trusted: Bools
    finding: Regularity = "cannot tell"
    detail: str = ""

    @property
    def diastole_s(self) -> Floats:
        return self.cycle_s - self.systole_s


def analyse_rhythm(cycles: Sequence[Cycle]) -> PeakSpacing:
    """Give all of a segmentation's cycles. A wrong segment looks like an odd beat, so doubtful ones do not count."""
    rhythm = peak_spacing(cycles)
    starts_s, ends_s = rhythm.times_s, rhythm.times_s + rhythm.cycle_s
    in_a_row = rhythm.trusted[1:] & rhythm.trusted[:-1] & np.isclose(starts_s[1:], ends_s[:-1], rtol=0, atol=1e-6)
    doubtful = int(np.count_nonzero(~rhythm.trusted))
    if doubtful > MAX_DOUBTFUL_SHARE * len(starts_s):
        detail = f"The segments are doubtful in {doubtful} of {len(starts_s)} cycles. Correct or confirm them first."
        return replace(rhythm, detail=detail)
    if np.count_nonzero(in_a_row) < MIN_STEPS:
        return replace(rhythm, detail=f"It takes at least {MIN_STEPS + 1} whole cycles in a row.")

    steps = np.abs(np.diff(np.log(rhythm.cycle_s)))[in_a_row]
    step, sudden = float(np.median(steps)), int(np.count_nonzero(steps > SUDDEN_STEP))
    systole_step_s = float(np.median(np.abs(np.diff(rhythm.systole_s))[in_a_row]))
    levels = np.log(rhythm.cycle_s[rhythm.trusted])
    breathing = breathing_share(starts_s[rhythm.trusted], levels)
    jumpy = sudden >= max(2, SUDDEN_SHARE * len(steps))
    change = f"Cycles change by {step:.0%} from beat to beat"
    change += f", with {sudden} sudden change{'s' * (sudden > 1)}." if sudden else "."

    finding: Regularity
    if jumpy or (step > IRREGULAR_STEP and breathing < PERHAPS_BREATHING):
        finding = "irregular overall" if systole_step_s > IRREGULAR_SYSTOLE_STEP_S else "irregular in diastole"
        detail = change
    elif systole_step_s > IRREGULAR_SYSTOLE_STEP_S:
        finding, detail = (
            "irregular in systole",
            f"Systole changes by {1000 * systole_step_s:.0f} ms from beat to beat.",
        )
    elif sudden or (step > UNCLEAR_STEP and breathing < SURELY_BREATHING):
        finding, detail = "cannot tell", f"{change} Strong breathing variation can do this, and so can an arrhythmia."
    elif np.any(np.abs(np.log(rhythm.cycle_s[~rhythm.trusted]) - np.median(levels)) > SUDDEN_STEP):
        finding, detail = "cannot tell", "A doubtful cycle is much longer or shorter than the rest. Check its segments."
    elif levels.std() > VISIBLE_VARIATION:
        finding, detail = "regular", f"{change} That is within ordinary breathing variation."
    else:
        finding, detail = "regular", change
    return replace(rhythm, finding=finding, detail=detail)


def peak_spacing(cycles: Sequence[Cycle]) -> PeakSpacing:
    rows = []
    for cycle, following in zip(cycles, [*cycles[1:], None], strict=False):
        if cycle.complete:
            s1_s, s2_s = (cycle.start_s + cycle.systole_start_s) / 2, (cycle.s2_start_s + cycle.diastole_start_s) / 2
            joined = following is not None and following.start_s == cycle.end_s
            closing = following if following and joined else cycle
            next_s1_s = cycle.end_s + (closing.systole_start_s - closing.start_s) / 2
            rows.append((s1_s, next_s1_s - s1_s, s2_s - s1_s, not cycle.doubtful))
    times_s, cycle_s, systole_s, trusted = np.array(rows, dtype=float).reshape(-1, 4).T
    return PeakSpacing(times_s, cycle_s, systole_s, trusted.astype(bool))


def breathing_share(times_s: Floats, levels: Floats) -> float:
    """The share of the variation that a wave at the pace of breathing explains, as the median of short stretches."""
    shares = []
    for rows in np.array_split(np.arange(len(levels)), max(1, len(levels) // BEATS_IN_STRETCH)):
        times, values = times_s[rows], levels[rows] - levels[rows].mean()
        shortest_s = max(BREATH_RANGE_S[0], MIN_BEATS_PER_BREATH * float(np.median(np.diff(times))))
        angles = 2 * np.pi * np.linspace(1 / BREATH_RANGE_S[1], 1 / shortest_s, 60)[:, None] * times
        waves = np.stack([np.cos(angles), np.sin(angles), np.ones_like(angles)], axis=-1)
        explained = np.square(values @ np.linalg.qr(waves)[0]).sum(axis=-1).max()
        # Three fitted numbers explain some of any few beats, so the share is adjusted for them.
        left = 1 - explained / (np.square(values).sum() or 1.0)
        shares.append(1 - left * (len(rows) - 1) / (len(rows) - 4))
    return float(np.median(shares))
