"""The classical phonocardiogram: a low, a medium and a high band, each at its own gain."""

from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.band_beat import SMOOTHING_S, BandBeat, bands_between, opened, smoothed
from pcgviewer.measure.murmur_course import SHORTEST_MURMUR_S
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats


class PitchBand(NamedTuple):
    name: str
    low_hz: int
    high_hz: int


PITCH_BANDS = (PitchBand("high", 220, 680), PitchBand("medium", 100, 220), PitchBand("low", 30, 100))
# A band that holds only noise stays this flat, so that it cannot pass for a murmur.
MOST_BACKGROUND = 0.2
# S1 and S2 are cut off where they would leave a murmur less of the height than this.
LEAST_MURMUR = 0.6
_MARGIN_S, _FRAME_S = 0.25, 0.02


def band_traces(recording: Recording, start_s: float, end_s: float) -> list[Trace]:
    """Return that time in each of ``PITCH_BANDS``, with the band's full height at 1."""
    from pcgviewer.dsp.filters import bandpass  # scipy.signal, which the window must not wait for

    first = max(0, round((start_s - _MARGIN_S) * RATE_HZ))
    sound, frame = heart_band(recording)[first : round((end_s + _MARGIN_S) * RATE_HZ)], round(_FRAME_S * RATE_HZ)
    if len(sound) < 2 * frame:
        return [Trace(np.zeros(1), RATE_HZ, start_s) for _ in PITCH_BANDS]
    traces = []
    for band in PITCH_BANDS:
        values = bandpass(sound, RATE_HZ, band.low_hz, band.high_hz)
        peaks = np.abs(values[: len(values) // frame * frame]).reshape(-1, frame).max(axis=1)
        background, loud = np.quantile(peaks, (0.2, 0.97))
        reach = max(1.15 * loud, background / MOST_BACKGROUND, 1e-3 * np.abs(sound).max(), 1e-12)
        traces.append(Trace((values / reach).clip(-1, 1), RATE_HZ, first / RATE_HZ))
    return traces


def band_envelopes(beat: BandBeat) -> Floats:
    """Return the median beat's amplitude in each of ``PITCH_BANDS``, from 0 to 1, shape (bands, times)."""
    envelopes = []
    for band in PITCH_BANDS:
        own = bands_between(band.low_hz, band.high_hz)
        amplitude = np.sqrt(smoothed(beat.power[own].sum(axis=0), SMOOTHING_S))
        lasting, background = opened(amplitude, SHORTEST_MURMUR_S), np.sqrt(beat.background[own].sum())
        murmur = max(lasting[beat.part(state)].max() for state in (State.SYSTOLE, State.DIASTOLE))
        reach = min(amplitude.max(), murmur / LEAST_MURMUR) if murmur > 2 * background else amplitude.max()
        envelopes.append((amplitude / max(reach, background / MOST_BACKGROUND)).clip(0, 1))
    return np.array(envelopes)
