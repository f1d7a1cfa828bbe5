"""The listening filters. They are causal and keep their state, so they work on a stream, block by block."""

from functools import cache

import numpy as np
from scipy import signal

from pcgviewer.audio.settings import BANDS_HZ, SMALL_SPEAKER_SHIFT_HZ, Band, Listening
from pcgviewer.model.types import Floats

HIGH_PASS_ORDERS: dict[Band, int] = {"bell": 2, "diaphragm": 4, "wide": 2}
LOW_PASS_ORDER = 4
MAINS_HARMONICS = (1, 2, 3)
NOTCH_WIDTH_HZ = 3.0
SHIFTED_BAND_HZ = (20.0, 1020.0)

_HIGHEST_SHARE_OF_RATE = 0.45
# Keeps a filter's state from decaying into denormal numbers in digital silence, where they slow it a hundredfold.
_BIAS = 1e-20


class ToneFilter:
    """Band, mains notch, small-speaker shift and gain, in that order."""

    def __init__(self, listening: Listening, rate_hz: float) -> None:
        self.listening = listening
        self._sections = band_and_notches(listening.band, listening.mains_hz, rate_hz)
        self._state: Floats | None = None
        self._shifter = FrequencyShifter(SMALL_SPEAKER_SHIFT_HZ, rate_hz) if listening.small_speaker else None
        self._gain = 10 ** (listening.gain_db / 20)
        self._resting_state = signal.sosfilt_zi(self._sections)

    def process(self, samples: Floats) -> Floats:
        if self._state is None:
            # As if the first value had always been there: a converter's offset then makes no thump.
            self._state = self._resting_state * samples[0]
        filtered, self._state = signal.sosfilt(self._sections, samples + np.float64(_BIAS), zi=self._state)
        return self._gain * (self._shifter.process(filtered) if self._shifter else np.asarray(filtered))


class FrequencyShifter:
    """Adds ``shift_hz`` to every frequency of the heart's band, and keeps the rhythm and the loudness.

    Weaver's single-sideband method: turn the band down to zero, cut away its mirror image, and turn it up further.
    """

    def __init__(self, shift_hz: float, rate_hz: float) -> None:
        low_hz, high_hz = SHIFTED_BAND_HZ
        centre_hz = (low_hz + high_hz) / 2
        self._sections = signal.ellip(9, 0.3, 45, high_hz - centre_hz, fs=rate_hz, output="sos")
        self._state = np.zeros((len(self._sections), 2), complex)
        self._down, self._up = -2j * np.pi * centre_hz / rate_hz, 2j * np.pi * (centre_hz + shift_hz) / rate_hz
        self._position = 0

    def process(self, samples: Floats) -> Floats:
        positions = np.arange(self._position, self._position + len(samples))
        self._position += len(samples)
        lowered = samples * np.exp(self._down * positions) + _BIAS * (1 + 1j)
        sideband, self._state = signal.sosfilt(self._sections, lowered, zi=self._state)
        return np.asarray(2 * (sideband * np.exp(self._up * positions)).real)


@cache
def band_and_notches(band: Band, mains_hz: int | None, rate_hz: float) -> Floats:
    low_hz, high_hz = BANDS_HZ[band]
    high_hz = min(high_hz, _HIGHEST_SHARE_OF_RATE * rate_hz)
    sections = [
        signal.butter(LOW_PASS_ORDER, high_hz, "lowpass", fs=rate_hz, output="sos"),
        signal.butter(HIGH_PASS_ORDERS[band], low_hz, "highpass", fs=rate_hz, output="sos"),
    ]
    for hum_hz in (mains_hz * harmonic for harmonic in MAINS_HARMONICS) if mains_hz else ():
        sections.append(np.concatenate(signal.iirnotch(hum_hz, hum_hz / NOTCH_WIDTH_HZ, fs=rate_hz)))
    return np.vstack(sections)
