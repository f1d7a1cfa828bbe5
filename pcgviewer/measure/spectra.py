"""The level and the spectrum of each of a cycle's four states, and its evidence of a murmur."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pcgviewer.measure.band import HIGH_HZ, LOW_HZ, RATE_HZ, heart_band
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Cycle, State

BANDS_HZ = tuple(pairwise((25, 50, 100, 200, 400, 800)))
# One period of the lowest band's middle. A shorter state has no spectrum to speak of.
SHORTEST_S = 0.025
EVIDENCE_WINDOW_S = 0.05
_FFT_SIZE = 1024
_SILENT_POWER = 1e-14


@dataclass(frozen=True)
class Spectrum:
    """Levels are mean power in dB, where a constant at full scale has 0. The bands' powers sum to the level's."""

    level_db: float
    dominant_hz: float
    bands_db: tuple[float | None, ...]


def spectrum_of(recording: Recording, start_s: float, end_s: float) -> Spectrum | None:
    """``None`` for a span that is silent or too short. So is a band that the file's sample rate cannot hold."""
    samples = heart_band(recording)[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)].astype(float)
    if len(samples) < SHORTEST_S * RATE_HZ or (power := float(np.mean(samples**2))) < _SILENT_POWER:
        return None
    size = max(_FFT_SIZE, len(samples))
    density = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size)) ** 2
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    density[(hz < LOW_HZ) | (hz >= HIGH_HZ)] = 0
    density *= power / (density.sum() or 1.0)
    top_hz = (recording.source_rate_hz or recording.rate_hz) / 2
    bands = (_db(density[(hz >= low) & (hz < high)].sum()) if high <= top_hz else None for low, high in BANDS_HZ)
    return Spectrum(_db(power), float(hz[density.argmax()]), tuple(bands))


def murmur_evidence(evidence: Trace, cycle: Cycle) -> float | None:
    """The highest mean of the evidence over ``EVIDENCE_WINDOW_S`` of the cycle's systole or diastole."""
    means = []
    for phase in (State.SYSTOLE, State.DIASTOLE):
        first, last = (max(0, round((time_s - evidence.start_s) * evidence.rate_hz)) for time_s in cycle.span_s(phase))
        if len(values := evidence.values[first:last]):
            width = min(len(values), max(1, round(EVIDENCE_WINDOW_S * evidence.rate_hz)))
            means.append(float(np.convolve(values, np.ones(width) / width, "valid").max()))
    return max(means, default=None)


def _db(power: float) -> float:
    return float(10 * np.log10(max(power, _SILENT_POWER)))
