"""The waveform, envelope and spectrogram of a stream. Each new sample is worked on once, however often it is drawn."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pcgviewer.audio.ring import Ring
from pcgviewer.dsp.display import MIN_OVER_BACKGROUND_DB, background_db
from pcgviewer.model.types import Floats

HELD_S = 30
FRAME_S = 0.064
HOP_S = 0.01
TOP_HZ = 800.0
LOWEST_HZ = 25.0
OFFSET_WINDOW_S = 0.08
QUIETEST_SCALE = 1e-3
BACKGROUND_OF_S, BACKGROUND_EVERY_S = 6.0, 0.5


class Scope:
    def __init__(self, source: Ring, rate_hz: int) -> None:
        self._source, self._rate_hz = source, rate_hz
        self._frame, self._hop = round(FRAME_S * rate_hz), round(HOP_S * rate_hz)
        self._window = np.hanning(self._frame).astype(np.float32)
        self._bins = round(TOP_HZ * FRAME_S) + 1
        self.bottom_hz, self.top_hz = -0.5 / FRAME_S, (self._bins - 0.5) / FRAME_S
        """The outer edges of the spectrogram's rows."""
        columns = round(HELD_S / HOP_S)
        self._waveform, self._envelope = Ring(HELD_S * rate_hz), Ring(columns)
        self._amplitudes = Ring(columns * self._bins)
        self._floors_db: Floats = np.zeros(self._bins)
        self._span_db, self._background_at_s = MIN_OVER_BACKGROUND_DB, -math.inf

    def catch_up(self) -> None:
        """Column ``n`` is centred on the time ``n * HOP_S``."""
        stop = (self._source.written - self._frame) // self._hop
        first = max(self._envelope.written, stop - round(HELD_S / HOP_S))
        if stop <= first:
            return
        self._add_waveform(first * self._hop, stop * self._hop)
        half = self._frame // 2
        samples = self._source.read(first * self._hop - half, (stop - 1) * self._hop - half + self._frame)
        frames = sliding_window_view(samples, self._frame)[:: self._hop]
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * self._window)[:, : self._bins]
        amplitudes = np.abs(spectra) * (2 / self._window.sum())
        self._amplitudes.write_at(first * self._bins, amplitudes.ravel())
        self._envelope.write_at(first, np.linalg.norm(amplitudes[:, math.ceil(LOWEST_HZ * FRAME_S) :], axis=1))

    def waveform(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Times and values that trace the peaks. Its steps are fixed in time, so it scrolls without shimmer."""
        step = max(1, round((end_s - start_s) * self._rate_hz / columns))
        first = max(0, math.floor(start_s * self._rate_hz / step))
        stop = max(first, min(math.ceil(end_s * self._rate_hz / step), self._waveform.written // step))
        steps = self._waveform.read(first * step, stop * step).reshape(-1, step)
        low, high, rising = steps.min(axis=1), steps.max(axis=1), steps[:, -1] > steps[:, 0]
        values = np.column_stack((np.where(rising, low, high), np.where(rising, high, low))).ravel()
        return (first + 0.25 + np.arange(len(values)) / 2) * step / self._rate_hz, values

    def envelope(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        first, stop = self._columns(start_s, end_s)
        return np.arange(first, stop) * HOP_S, self._envelope.read(first, stop)

    def spectrogram(self, start_s: float, end_s: float) -> tuple[float, float, Floats]:
        """Its start, its end, and amplitudes by time and then frequency."""
        first, stop = self._columns(start_s, end_s)
        amplitudes = self._amplitudes.read(first * self._bins, stop * self._bins).reshape(-1, self._bins)
        return (first - 0.5) * HOP_S, (stop - 0.5) * HOP_S, amplitudes

    def shades(self, amplitudes: Floats) -> NDArray[np.uint8]:
        """Return 0 to 255: each frequency against its own recent background, as in a file's spectrogram."""
        now_s = self._envelope.written * HOP_S
        if now_s - self._background_at_s >= BACKGROUND_EVERY_S:
            levels_db = _decibels(self.spectrogram(now_s - BACKGROUND_OF_S, now_s)[2][::3])
            peak_db = max(float(np.percentile(levels_db.max(axis=1), 97)), 20 * math.log10(QUIETEST_SCALE))
            floors_db, span_db = background_db(levels_db, peak_db, MIN_OVER_BACKGROUND_DB)
            # Half a step at a time, so that the picture does not flicker.
            share = 0.5 if math.isfinite(self._background_at_s) else 1.0
            self._floors_db = self._floors_db + share * (floors_db - self._floors_db)
            self._span_db, self._background_at_s = self._span_db + share * (span_db - self._span_db), now_s
        return (255 * np.clip((_decibels(amplitudes) - self._floors_db) / self._span_db, 0, 1)).astype(np.uint8)

    def beat_height(self, end_s: float, seconds: int = 5) -> float:
        """The peak of a typical recent second: a scale on which one knock does not flatten the beats."""
        stop = min(round(end_s * self._rate_hz), self._waveform.written)
        peaks = np.abs(self._waveform.read(stop - seconds * self._rate_hz, stop)).reshape(seconds, -1).max(axis=1)
        heard = peaks[peaks > 0]
        return max(float(np.median(heard)), QUIETEST_SCALE) if len(heard) else 1.0

    def _columns(self, start_s: float, end_s: float) -> tuple[int, int]:
        first = max(0, math.floor(start_s / HOP_S))
        return first, max(first, min(math.ceil(end_s / HOP_S) + 1, self._envelope.written))

    def _add_waveform(self, start: int, stop: int) -> None:
        """Less its running mean, which takes out offset and breathing and shifts nothing in time."""
        half = round(OFFSET_WINDOW_S * self._rate_hz / 2)
        samples = self._source.read(start - half, stop + half)
        totals = np.cumsum(samples, dtype=float)
        self._waveform.write_at(start, samples[half:-half] - (totals[2 * half :] - totals[: -2 * half]) / (2 * half))


def _decibels(amplitudes: Floats) -> Floats:
    return np.asarray(20 * np.log10(amplitudes + 1e-9))
