"""When each beat falls, and how long its parts last."""

from typing import Literal

import numpy as np
from numpy.random import Generator

from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, Interval, Segmentation

Rhythm = Literal["sinus", "atrial fibrillation", "ectopic beats", "pauses"]

MIN_DIASTOLE_S = 0.06
BREATH_S = 3.7


def beats(
    random: Generator,
    duration_s: float,
    rates_bpm: tuple[float, float],
    rhythm: Rhythm,
    breathing_variation: float,
    systole_scale: float = 1.0,
    first_s1_s: float = 0.0,
) -> list[Cycle]:
    """Cycles that cover the time, at a rate that moves evenly from the first of ``rates_bpm`` to the second."""
    cycles: list[Cycle] = []
    breath_phase = random.uniform(0, 2 * np.pi)
    start_s, owed = first_s1_s, 0.0
    while start_s < duration_s:
        usual_s = 60 / float(np.interp(start_s, (0, duration_s), rates_bpm))
        scale = 1 + breathing_variation * float(np.sin(2 * np.pi * start_s / BREATH_S + breath_phase))
        scale += random.normal(0, 0.005)
        if rhythm == "atrial fibrillation":
            scale *= float(np.exp(np.clip(random.normal(0, 0.24), -0.45, 0.55)))
        elif owed:
            scale, owed = scale + owed, 0.0
        elif rhythm == "ectopic beats" and random.random() < 0.22:
            owed = random.uniform(0.25, 0.4)
            scale -= owed
        elif rhythm == "pauses" and random.random() < 0.2:
            scale = min(2.0, 2.8 / usual_s)
        # From the start of S1 to the start of S2: 0.34 s at 60 a minute, and 0.21 s at 150.
        s1_to_s2_s = 0.34 * systole_scale * usual_s ** (0.53 if usual_s < 1 else 0.3) * random.normal(1, 0.01)
        s1_s, s2_s = min(0.12, 0.5 * s1_to_s2_s), min(0.095, 0.42 * s1_to_s2_s)
        diastole_start_s = start_s + s1_to_s2_s + s2_s
        end_s = max(start_s + scale * usual_s, diastole_start_s + MIN_DIASTOLE_S)
        cycles.append(Cycle(start_s, start_s + s1_s, start_s + s1_to_s2_s, diastole_start_s, end_s))
        start_s = end_s
    return cycles


def as_segmentation(cycles: list[Cycle], duration_s: float) -> Segmentation:
    intervals = [Interval(*cycle.span_s(state), state) for cycle in cycles for state in CYCLE_STATES]
    return Segmentation.from_intervals(intervals, duration_s)
