"""The short sounds of a beat: S1, S2, and the extra ones."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.synth.noise import log_uniform

ExtraSound = Literal["S3", "S4", "click", "ejection click", "opening snap"]


class _Extra(NamedTuple):
    """A sound that lies ``delay_s`` after a landmark: an index into ``Cycle.boundaries_s``, or halfway between two."""

    landmark: float
    delay_s: tuple[float, float]
    pitch_hz: tuple[float, float]
    length_s: tuple[float, float]


_EXTRAS: dict[ExtraSound, _Extra] = {
    "S3": _Extra(2.5, (0.12, 0.19), (25, 75), (0.05, 0.14)),
    "S4": _Extra(4, (-0.09, -0.02), (25, 70), (0.05, 0.11)),
    "click": _Extra(1.5, (-0.03, 0.04), (70, 350), (0.015, 0.06)),
    "ejection click": _Extra(1, (-0.02, 0.02), (90, 300), (0.015, 0.04)),
    "opening snap": _Extra(2.5, (0.06, 0.12), (70, 300), (0.02, 0.05)),
}


def thud(random: Generator, rate_hz: float, pitch_hz: float, length_s: float) -> Floats:
    """A few falling partials under an envelope that rises fast and dies away. Its peak is 1."""
    position = np.linspace(0, 1, max(8, round(length_s * rate_hz)))
    envelope = np.sin(np.pi * position ** random.uniform(0.5, 0.9)).clip(0) ** random.uniform(1.5, 3)
    turns = pitch_hz * length_s * (position - random.uniform(0, 0.25) * position * (position - 1))
    ratios = np.array([1, *random.uniform([0.5, 1.3, 2.0, 3.2], [0.8, 1.9, 3.1, 6.0])])
    weights = np.minimum(1, ratios ** -random.uniform(1.2, 3.0)) * np.array([1, *random.uniform(0.3, 1, 4)])
    weights[ratios * pitch_hz > 0.4 * rate_hz] = 0
    sound = envelope * (weights @ np.sin(2 * np.pi * (np.outer(ratios, turns) + random.random((5, 1)))))
    return np.asarray(sound / (np.abs(sound).max() or 1.0))


def place(track: Floats, sound: Floats, centre_s: float, rate_hz: float) -> None:
    """Add as much of ``sound`` as fits on ``track``."""
    start = round(centre_s * rate_hz) - len(sound) // 2
    a, b = max(0, start), min(len(track), start + len(sound))
    if a < b:
        track[a:b] += sound[a - start : b - start]


def heart_sound(
    random: Generator,
    cycles: Sequence[Cycle],
    state: State,
    count: int,
    rate_hz: float,
    pitch_hz: float,
    split_s: float,
    sharpness: float = 1.0,
) -> Floats:
    """S1 or S2 in every cycle: the closing of two valves, ``split_s`` apart."""
    track = np.zeros(count)
    start_s, end_s = cycles[0].span_s(state)
    length_s = 0.85 * (end_s - start_s) / sharpness
    first = thud(random, rate_hz, pitch_hz, length_s)
    second = random.uniform(0.4, 0.8) * thud(random, rate_hz, pitch_hz * random.uniform(0.8, 1.1), 0.8 * length_s)
    for cycle in cycles:
        centre_s, strength = sum(cycle.span_s(state)) / 2, random.lognormal(0, 0.08)
        gap_s = split_s * (1 + 0.25 * np.sin(1.7 * cycle.start_s))
        place(track, strength * first, centre_s - 0.35 * gap_s + 0.004, rate_hz)
        place(track, strength * second, centre_s + 0.65 * gap_s + 0.004, rate_hz)
    return track / float(np.abs(first).max() + 0.3 * np.abs(second).max())


def extra_sound(random: Generator, cycles: Sequence[Cycle], kind: ExtraSound, count: int, rate_hz: float) -> Floats:
    track = np.zeros(count)
    extra = _EXTRAS[kind]
    sound = thud(random, rate_hz, log_uniform(random, *extra.pitch_hz), random.uniform(*extra.length_s))
    delay_s = random.uniform(*extra.delay_s)
    for cycle in cycles:
        landmark_s = float(np.interp(extra.landmark, range(5), cycle.boundaries_s))
        place(track, random.lognormal(0, 0.15) * sound, landmark_s + delay_s * min(1, cycle.duration_s / 0.6), rate_hz)
    return track
