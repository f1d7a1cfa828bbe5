"""The peaks of an envelope as sounds, before it is known which are S1 and S2."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcgviewer.dsp.peaks import runs
from pcgviewer.model.types import Floats, Ints

EDGE_SHARE = 0.25
WIDEST_HALF_S = 0.060


class Sound(NamedTuple):
    start_s: float
    end_s: float
    peak_s: float
    height: float

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def width_s(self) -> float:
        return self.end_s - self.start_s

    def moved(self, by_s: float) -> "Sound":
        return Sound(self.start_s + by_s, self.end_s + by_s, self.peak_s + by_s, self.height)


def sounds_over(envelope: Floats, rate_hz: float, threshold: float) -> list[Sound]:
    """One sound for each stretch in which an envelope stays over a threshold."""
    starts, ends = (edges.tolist() for edges in runs(envelope > threshold))
    peaks = [start + int(envelope[start:end].argmax()) for start, end in zip(starts, ends, strict=True)]
    return [
        Sound((start - 0.5) / rate_hz, (end - 0.5) / rate_hz, peak / rate_hz, float(envelope[peak]))
        for start, end, peak in zip(starts, ends, peaks, strict=True)
    ]


def sounds_around(envelope: Floats, extent: Floats, rate_hz: float, peaks: Ints) -> list[Sound]:
    """One sound for each peak of ``envelope``. It lasts while ``extent`` stays over ``EDGE_SHARE`` of its height."""
    reach = round(WIDEST_HALF_S * rate_hz)
    offsets = np.arange(1, reach + 1)
    padded = np.pad(extent, reach)
    before, after = (
        np.cumprod(padded[peaks[:, None] + reach + side * offsets] > EDGE_SHARE * extent[peaks, None], axis=1).sum(1)
        for side in (-1, 1)
    )
    columns = (peaks - before - 0.5) / rate_hz, (peaks + after + 0.5) / rate_hz, peaks / rate_hz, envelope[peaks]
    return list(map(Sound, *(column.tolist() for column in columns)))


def sounds_within(sounds: Sequence[Sound], start_s: float, end_s: float) -> Sequence[Sound]:
    first, last = (bisect_left(sounds, time_s, key=lambda sound: sound.middle_s) for time_s in (start_s, end_s))
    return sounds[first:last]


def peak_points(sounds: Sequence[Sound]) -> list[tuple[float, float]]:
    return [(sound.peak_s, sound.height) for sound in sounds]
