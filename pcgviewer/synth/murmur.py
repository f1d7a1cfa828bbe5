"""Murmurs: turbulent noise under an envelope that repeats with each beat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Pitch, Shape, Timing
from pcgviewer.synth.noise import band_noise, log_uniform, unit_power, wander

# The share of its phase that a murmur fills. It runs a little way under the heart sound at either end.
_EXTENTS: dict[Timing, tuple[float, float]] = {
    "early": (-0.1, 0.6),
    "mid": (0.1, 0.85),
    "late": (0.45, 1.1),
    "holo": (-0.1, 1.1),
}
_OUTLINES: dict[Shape, tuple[float, ...]] = {
    "crescendo": (0.15, 0.35, 0.55, 0.8, 1.0),
    "decrescendo": (1.0, 0.8, 0.5, 0.3, 0.1),
    "diamond": (0.1, 0.65, 1.0, 0.6, 0.1),
    "plateau": (1.0, 1.0, 1.0, 1.0, 1.0),
}
_CENTRES_HZ: dict[Pitch, tuple[float, float]] = {"low": (42, 120), "medium": (120, 220), "high": (220, 450)}


@dataclass(frozen=True)
class MurmurSound:
    """``level_db`` is the murmur's power at its loudest, against that of S1. A continuous one has its own course."""

    phase: Literal["systolic", "diastolic", "continuous"] = "systolic"
    timing: Timing = "holo"
    shape: Shape = "plateau"
    pitch: Pitch = "medium"
    level_db: float = -8.0
    musical: bool = False

    @property
    def state(self) -> State:
        return State.SYSTOLE if self.phase == "systolic" else State.DIASTOLE


def murmur_envelope(
    random: Generator, cycles: Sequence[Cycle], murmur: MurmurSound, count: int, rate_hz: float
) -> Floats:
    """About 1 where the murmur is loudest, and 0 where there is none."""
    if murmur.phase == "continuous":
        return _continuous_envelope(random, cycles, count, rate_hz)
    envelope = np.zeros(count)
    extent = np.array(_EXTENTS[murmur.timing]) + random.uniform(-0.07, 0.07, 2)
    if (murmur.phase, murmur.timing) == ("diastolic", "late"):  # the atrium contracts only just before S1
        extent[0] = random.uniform(0.45, 0.75)
    outline = np.array([0, *(np.array(_OUTLINES[murmur.shape]) * random.uniform(0.85, 1.15, 5)), 0])
    knots = np.array([0, 0.08, 0.29, 0.5, 0.71, 0.92, 1])
    for cycle in cycles:
        start_s, end_s = cycle.span_s(murmur.state)
        from_s, to_s = np.clip(start_s + extent * (end_s - start_s), start_s - 0.03, end_s + 0.03)
        a, b = round(from_s * rate_hz), round(to_s * rate_hz)
        inside = np.arange(max(0, a), min(count, b))
        envelope[inside] = random.lognormal(0, 0.1) * np.interp((inside - a) / max(1, b - a), knots, outline)
    return envelope


def _continuous_envelope(random: Generator, cycles: Sequence[Cycle], count: int, rate_hz: float) -> Floats:
    """It swells to a peak near S2, and dies down through diastole without stopping."""
    floor, peak_after_s2_s, decay = random.uniform(0.05, 0.5), random.uniform(-0.03, 0.06), random.uniform(0.5, 1)
    times_s, levels = [], []
    for cycle in cycles:
        peak_s = min(cycle.s2_start_s + peak_after_s2_s, cycle.diastole_start_s)
        times_s += [cycle.start_s + 0.02, peak_s, peak_s + decay * (cycle.end_s - peak_s) / 2]
        levels += [floor, random.lognormal(0, 0.1), floor + 0.35 * (1 - floor)]
    return np.asarray(np.interp(np.arange(count) / rate_hz, [*times_s, cycles[-1].end_s + 0.02], [*levels, floor]))


def turbulence(random: Generator, murmur: MurmurSound, count: int, rate_hz: float) -> Floats:
    """The murmur's sound without its envelope, at unit power."""
    centre_hz, width = log_uniform(random, *_CENTRES_HZ[murmur.pitch]), log_uniform(random, 1.2, 2.4)
    sound = band_noise(random, count, rate_hz, centre_hz / width, centre_hz * width, random.uniform(1.5, 4))
    if murmur.musical:
        angle = 2 * np.pi * np.cumsum(centre_hz * np.exp(0.04 * wander(random, count, rate_hz, 15))) / rate_hz
        sound = 0.4 * sound + np.sin(angle)
    return unit_power(sound * np.exp(random.uniform(0, 0.35) * wander(random, count, rate_hz, 50)))
