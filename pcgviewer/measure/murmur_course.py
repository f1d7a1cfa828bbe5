"""How a murmur rises and falls through its phase, and how far it stands over the background in each band.

Times are in phase time: 0 at the start of S1, 1 at the start of S2, and 2 at the next S1. The course is followed under
the heart sounds too, since their segments hide a murmur's onset and its end.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgviewer.measure.band_beat import STEP_S, BandBeat, bands_between, decibels, opened, smoothed
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats, Ints

POINTS = 48
# From the start of a phase, a little way into the next.
GRID = (np.arange(POINTS + 10) + 0.5) / POINTS
# The part of each phase that the heart sounds leave free.
FREE = {State.SYSTOLE: (0.3, 0.92), State.DIASTOLE: (0.2, 0.98)}
# Clicks and the peaks of the heart sounds are shorter than this.
SHORTEST_MURMUR_S = 0.056
# A band counts fully once the murmur stands this far over its background.
CLEAR_DB = 8.0
MAX_CONTRAST_DB = 25.0
# A murmur lasts while its amplitude is at least this share of its peak.
EDGE = 0.4
MURMUR_BANDS = bands_between(100, 680)


@dataclass(frozen=True, eq=False)
class MurmurCourse:
    beat: BandBeat
    phase: State

    @cached_property
    def _power(self) -> Floats:
        return opened(self.beat.power, SHORTEST_MURMUR_S)

    @cached_property
    def _free(self) -> slice:
        first, last = np.searchsorted(GRID, FREE[self.phase]).tolist()
        return slice(first, last)

    @property
    def offset(self) -> int:
        """The phase time at which the phase's own heart sound starts."""
        return int(self.phase == State.DIASTOLE)

    @cached_property
    def _indices(self) -> Ints:
        """Where each of ``GRID`` lies in the beat. Past its end, a phase runs on at its own pace."""
        start_s, end_s = self.beat.time_s(np.array([0, 1]) + self.offset)
        return np.asarray(np.round((start_s + GRID * (end_s - start_s)) / STEP_S).astype(int) % self._power.shape[1])

    @cached_property
    def level(self) -> Floats:
        """The murmur's power in each band, where it is loud."""
        share = 0.75 if self.phase == State.SYSTOLE else 0.85
        return np.asarray(np.quantile(self._power[:, self._indices[self._free]], share, axis=1))

    @cached_property
    def contrast_db(self) -> Floats:
        """Over each band's own background, so that the microphone drops out."""
        return decibels(self.level / self.beat.background).clip(0.01, MAX_CONTRAST_DB)

    @cached_property
    def re_sounds_db(self) -> Floats:
        """Against the louder heart sound in each band. The microphone drops out of this too."""
        peaks = [self.beat.power[:, self.beat.part(state)].max(axis=1) for state in (State.S1, State.S2)]
        return decibels(self.level / np.maximum(*peaks)).clip(-40, 5)

    @property
    def clarity_db(self) -> float:
        """The contrast in the best band, which says how far the course can be trusted."""
        return float(self.contrast_db[1:].max())

    @property
    def loudness_db(self) -> float:
        """The mean of the level and the contrast, for comparing sites.

        The level alone favours a site with a thin chest wall, and the contrast alone one with a quiet background.
        """
        over = np.maximum(self.level - self.beat.background, 0.01 * self.level)[MURMUR_BANDS].sum()
        return float(decibels(over) + self.contrast_db[MURMUR_BANDS].mean()) / 2

    @cached_property
    def _band_weights(self) -> Floats:
        """A band counts as far as the murmur is clear in it and the heart sounds are not: mostly the higher ones."""
        weights = (self.contrast_db / CLEAR_DB).clip(0, 1) ** 3 * 10 ** (self.re_sounds_db.clip(max=0) / 10)
        weights[0] /= 10
        return np.asarray(weights / np.maximum(self.level - self.beat.background, 0.05 * self.beat.background))

    def _outline(self, power: Floats) -> Floats:
        over = self._band_weights @ (power - self.beat.background[:, None]).clip(0)
        amplitude = smoothed(np.sqrt(over), 4 * STEP_S)[..., self._indices]
        return np.asarray(amplitude / (amplitude[..., self._free].max(axis=-1, keepdims=True) + 1e-12)).clip(0, 1.3)

    @cached_property
    def amplitude(self) -> Floats:
        """At each of ``GRID``, with its peak at 1."""
        return self._outline(self._power)

    def peak(self, amplitude: Floats | None = None) -> Floats:
        """Return the middle of the loudest part. For a plateau, that is the middle of the murmur."""
        inside = slice(self._free.start - 4, POINTS + 2)
        top = (self.amplitude if amplitude is None else amplitude)[..., inside].clip(0, 1) ** 6 + 1e-12
        return np.asarray(self.offset + top @ GRID[inside] / top.sum(axis=-1))

    def peak_of_each(self) -> Floats:
        return self.peak(self._outline(opened(self.beat.each, SHORTEST_MURMUR_S)))

    def edges(self, share: float) -> tuple[float, float]:
        """Return where the amplitude is last under ``share`` before the peak, and first under it afterwards."""
        top = self._free.start + int(self.amplitude[self._free].argmax())
        before, after = np.flatnonzero(self.amplitude[:top] < share), np.flatnonzero(self.amplitude[top:] < share)
        first, last = before[-1] if len(before) else 0, top + after[0] if len(after) else -1
        return self.offset + float(GRID[first]), self.offset + float(GRID[last])

    def start_peak_end(self) -> tuple[float, float, float]:
        """A murmur may dip, as a rumble does before the atrium contracts, so it lasts over all of its free part.

        Beyond that it is followed only while it fades. What rises again there is a heart sound.
        """
        amplitude, free = self.amplitude, self.amplitude[self._free]
        first, last = self._free.start + np.flatnonzero(free >= EDGE * free.max())[[0, -1]]
        while first > 0 and amplitude[first] >= EDGE and amplitude[first - 1] < amplitude[first]:
            first -= 1
        while last + 1 < len(GRID) and amplitude[last] >= EDGE and amplitude[last + 1] < amplitude[last]:
            last += 1
        start, end = self.offset + float(GRID[first]), self.offset + float(GRID[last])
        return start, float(np.clip(self.peak(), start, end)), end

    def raw_amplitude(self, phase_times: Floats) -> Floats:
        """Return the amplitude with the background left in, with its peak at 1. A continuous murmur has no pause."""
        weights = 10 ** (self.re_sounds_db.clip(max=0) / 5) * self.contrast_db / self.level
        amplitude = np.sqrt(weights @ self.beat.sustained)
        return np.asarray(np.interp(self.beat.time_s(phase_times), self.beat.times_s, amplitude / amplitude.max()))
