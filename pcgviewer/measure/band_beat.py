"""The median beat in several bands. Murmurs and heart sounds are measured on it, and it is drawn as it is measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.dsp.band_power import POWER_RATE_HZ, band_powers
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import JudgedCycle

EDGES_HZ = (30, 60, 100, 150, 220, 320, 460, 680)
BANDS_HZ = tuple(pairwise(EDGES_HZ))
STEP_S = 0.004
SMOOTHING_S = 0.016
MOST_CYCLES = 40
LONGEST_BEAT_S = 2.0
BACKGROUND_QUANTILE = 0.12
# What follows S2 or comes before S1 keeps its distance from it, however long the pause between.
FIXED_AFTER_S2_S, FIXED_BEFORE_S1_S = 0.22, 0.12
# A heart sound is shorter than this, and a murmur longer.
LONGEST_SOUND_S = 0.14
# Under 60 Hz lies mostly the rumble of the chest wall, which the ear does not hear.
HEARD_BANDS = slice(1, None)


def bands_between(low_hz: float, high_hz: float) -> slice:
    return slice(EDGES_HZ.index(low_hz), EDGES_HZ.index(high_hz))


def decibels(ratio: Floats) -> Floats:
    return np.asarray(10 * np.log10(ratio))


@dataclass(frozen=True, eq=False)
class BandBeat:
    """``each`` is ``(cycles, bands, times)``: mean squares against full scale, every ``STEP_S`` from the start of S1.

    The cycles are stretched to the median's ``boundaries_s``, which are the starts of its four parts, and its end.
    """

    each: Floats
    boundaries_s: Floats

    @classmethod
    def of(cls, recording: Recording, cycles: Sequence[Cycle], most: int = MOST_CYCLES) -> "BandBeat":
        """Measure up to ``most`` of the cycles, from all over. There must be at least one."""
        whole = [cycle for cycle in cycles if cycle.complete] or cycles
        edges_s = [cycle.boundaries_s for cycle in whole[:: 1 + (len(whole) - 1) // most]]
        # An edit in a long recording seldom touches one of those that are measured.
        return recording.latest(("band beat", most), edges_s, lambda: cls._between(recording, np.array(edges_s)))

    @classmethod
    def _between(cls, recording: Recording, edges_s: Floats) -> "BandBeat":
        own_s = (edges_s - edges_s[:, :1]).clip(max=LONGEST_BEAT_S)
        boundaries_s = np.median(own_s, axis=0)
        times_s = STEP_S * np.arange(max(2, round(boundaries_s[4] / STEP_S)))
        s2_s, rest_s = boundaries_s[2], max(boundaries_s[4] - boundaries_s[2], STEP_S)
        elastic_s = s2_s + min(FIXED_AFTER_S2_S, 0.55 * rest_s), s2_s + max(rest_s - FIXED_BEFORE_S1_S, 0.75 * rest_s)
        longer_s = own_s[:, 2:3] - s2_s, own_s[:, 4:] - own_s[:, 2:3] - rest_s
        at_s = times_s + longer_s[0] * np.interp(times_s, (0, s2_s), (0, 1))
        at_s += longer_s[1] * np.interp(times_s, elastic_s, (0, 1))
        powers = band_powers(
            recording.samples, recording.rate_hz, edges_s[:, 0], own_s[:, 4].max(), BANDS_HZ, SMOOTHING_S
        )
        at = np.round(at_s * POWER_RATE_HZ).astype(int).clip(0, powers.shape[2] - 1)
        each = np.take_along_axis(powers, at[:, None], axis=2)
        return cls(each + np.float32(1e-9 * each.mean() + 1e-20), boundaries_s)

    @cached_property
    def power(self) -> Floats:
        """The median over the cycles, shape (bands, times)."""
        return np.asarray(np.median(self.each, axis=0), float)

    @cached_property
    def background(self) -> Floats:
        """The power of each band in the quietest part of the beat."""
        return np.asarray(np.quantile(self.power, BACKGROUND_QUANTILE, axis=1))

    @property
    def times_s(self) -> Floats:
        return STEP_S * np.arange(self.each.shape[2])

    def time_s(self, phase_time: Floats | float) -> Floats:
        """Phase time is 0 at the start of S1, 1 at the start of S2, and 2 at the next S1."""
        return np.asarray(np.interp(phase_time, (0, 1, 2), self.boundaries_s[::2]))

    def part(self, state: State) -> slice:
        first, end = np.round(self.boundaries_s[state - 1 : state + 1] / STEP_S).astype(int).tolist()
        first = min(first, self.each.shape[2] - 1)
        return slice(first, max(end, first + 1))

    @cached_property
    def sustained(self) -> Floats:
        """The power without the heart sounds, shape (bands, times)."""
        return opened(self.power, LONGEST_SOUND_S)

    def sound_power(self, state: State, power: Floats | None = None) -> Floats:
        """Return the peak of S1 or S2 over any murmur around it: in the median beat, or in each of ``each``."""
        own = (self.power if power is None else power)[..., HEARD_BANDS, self.part(state)]
        over = (own - self.sustained[HEARD_BANDS, self.part(state)]).sum(axis=-2).max(axis=-1)
        return np.asarray(np.maximum(over, self.background[HEARD_BANDS].sum()))

    def s1_re_s2_db(self, power: Floats | None = None) -> Floats:
        return decibels(self.sound_power(State.S1, power) / self.sound_power(State.S2, power))

    def prominence_db(self, state: State) -> float:
        """Return how far S1 or S2 stands out of what surrounds it, in the band where it does so most."""
        return float(decibels(smoothed(self.power, 2 * SMOOTHING_S) / self.sustained)[:, self.part(state)].max())


def included_beat(recording: Recording, cycles: Sequence[JudgedCycle]) -> BandBeat | None:
    included = [judged.cycle for judged in cycles if judged.included]
    return BandBeat.of(recording, included) if included else None


def smoothed(power: Floats, length_s: float) -> Floats:
    """Return the moving mean along the last axis, which is one beat and so goes round."""
    return np.asarray(_around(power, length_s).mean(axis=-1))


def opened(power: Floats, length_s: float) -> Floats:
    """Return the morphological opening along the last axis: every peak shorter than ``length_s`` is cut off."""
    eroded = _around(smoothed(power, 1.5 * SMOOTHING_S), length_s).min(axis=-1)
    return np.asarray(_around(eroded, length_s).max(axis=-1))


def _around(values: Floats, length_s: float) -> Floats:
    reach, count = round(length_s / STEP_S / 2), values.shape[-1]
    return sliding_window_view(values.take(np.arange(-reach, count + reach), -1, mode="wrap"), 2 * reach + 1, axis=-1)
