"""Heart rate and systole from the envelope's autocorrelation, and the state durations that follow from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from pcgviewer.methods.abdollahpur.envelopes import FRAME_RATE_HZ
from pcgviewer.methods.decoder import Durations
from pcgviewer.methods.protocols import MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM
from pcgviewer.model.types import Floats, Ints

CYCLE_CANDIDATES = 5
SAME_CYCLE_WITHIN = 0.12
SYSTOLE_SEARCH = (0.75, 1.3)
SOUND_SPREAD_S = 0.022
SYSTOLE_SPREAD_S = 0.025
DIASTOLE_SPREAD_S = 0.006
DIASTOLE_SPREAD_SHARE = 0.07
SHORTEST_PHASE_S = 0.04
REACH_SPREADS = 3

_SHORTEST_CYCLE_S, _LONGEST_CYCLE_S = 60 / MAX_HEART_RATE_BPM, 60 / MIN_HEART_RATE_BPM


class BeatTiming(NamedTuple):
    """``systolic_s`` runs from the start of S1 to the start of S2."""

    cycle_s: float
    systolic_s: float


@dataclass(frozen=True, eq=False)
class Timing:
    """How S1, the systolic interval and S2 shorten with the cycle: a row of (log seconds, exponent) for each."""

    power_laws: Floats

    def __post_init__(self) -> None:
        for cycle_s in (_SHORTEST_CYCLE_S, _LONGEST_CYCLE_S):
            if not np.all(np.abs(self.power_laws) < 10) or not all(0.01 < s < 1.5 for s in self.typical_s(cycle_s)):
                raise ValueError("its durations are not those of a heartbeat")

    def typical_s(self, cycle_s: float) -> list[float]:
        return [float(length_s) for length_s in np.exp(self.power_laws @ [1, np.log(cycle_s)])]

    def durations(self, rhythm: BeatTiming) -> Durations:
        s1_s, _, s2_s = self.typical_s(rhythm.cycle_s)
        systole_s = max(SHORTEST_PHASE_S, rhythm.systolic_s - s1_s)
        diastole_s = max(SHORTEST_PHASE_S, rhythm.cycle_s - rhythm.systolic_s - s2_s)
        diastole_spread_s = DIASTOLE_SPREAD_S + DIASTOLE_SPREAD_SHARE * diastole_s
        spreads_s = [SOUND_SPREAD_S, SYSTOLE_SPREAD_S, SOUND_SPREAD_S, diastole_spread_s]
        return Durations.gaussian([s1_s, systole_s, s2_s, diastole_s], spreads_s, FRAME_RATE_HZ, REACH_SPREADS)


def candidate_rhythms(envelope: Floats, timing: Timing, heart_rate_bpm: float | None = None) -> list[BeatTiming]:
    """One for each of the highest autocorrelation peaks from 30 to 220 a minute, or one for the rate that is given."""
    correlation = _autocorrelation(envelope)
    if heart_rate_bpm:
        cycles_s = [float(np.clip(60 / heart_rate_bpm, _SHORTEST_CYCLE_S, _LONGEST_CYCLE_S))]
    else:
        cycles_s = _cycle_lengths_s(correlation)
    return [BeatTiming(cycle_s, _systolic_interval_s(correlation, cycle_s, timing)) for cycle_s in cycles_s]


def _autocorrelation(envelope: Floats) -> Floats:
    lags = round(_LONGEST_CYCLE_S * FRAME_RATE_HZ) + 2
    size = fft.next_fast_len(len(envelope) + lags, real=True)
    return np.asarray(fft.irfft(np.abs(fft.rfft(envelope - envelope.mean(), size)) ** 2, size)[:lags])


def _cycle_lengths_s(correlation: Floats) -> list[float]:
    peaks_s = (_peaks(correlation, _SHORTEST_CYCLE_S, _LONGEST_CYCLE_S) / FRAME_RATE_HZ).tolist() or [1.0]
    chosen_s: list[float] = []
    # The highest peak may span two beats.
    for cycle_s in [peaks_s[0], peaks_s[0] / 2, *peaks_s[1:]]:
        if cycle_s >= _SHORTEST_CYCLE_S and all(abs(cycle_s / other_s - 1) > SAME_CYCLE_WITHIN for other_s in chosen_s):
            chosen_s.append(cycle_s)
    return chosen_s[:CYCLE_CANDIDATES]


def _systolic_interval_s(correlation: Floats, cycle_s: float, timing: Timing) -> float:
    """The highest peak near the usual interval at this rate, or the usual interval where there is no peak."""
    usual_s = timing.typical_s(cycle_s)[1]
    peaks = _peaks(correlation, SYSTOLE_SEARCH[0] * usual_s, min(SYSTOLE_SEARCH[1] * usual_s, cycle_s / 2))
    return float(peaks[0] / FRAME_RATE_HZ) if len(peaks) else usual_s


def _peaks(correlation: Floats, shortest_s: float, longest_s: float) -> Ints:
    """Lags of local maxima, highest first."""
    lags = np.arange(max(1, round(shortest_s * FRAME_RATE_HZ)), round(longest_s * FRAME_RATE_HZ) + 1)
    lags = lags[(correlation[lags] > correlation[lags - 1]) & (correlation[lags] >= correlation[lags + 1])]
    return lags[np.argsort(-correlation[lags], kind="stable")]
