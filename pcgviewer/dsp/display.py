"""Envelopes and a spectrogram for the eye, worked out in pieces so that an hour takes little memory."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Floats, Progress, no_progress

RATE_HZ = 2000
ENVELOPE_BAND_HZ = (25.0, 400.0)
ENVELOPE_RATE_HZ = 500
TOP_HZ = 800.0
WINDOW_S = 0.048
MIN_HOP_S = 0.004
MAX_COLUMNS = 150_000
RANGE_DB = 55.0

_FFT_SIZE = 256
_FLOOR_DB = -130.0
_STEP_DB = 0.7


@dataclass(frozen=True)
class Spectrogram:
    """``levels[k]`` has a row for every ``2**k`` hops and a column for each frequency, from 0 (quiet) to 255."""

    levels: tuple[NDArray[np.uint8], ...]
    hop_s: float
    bin_hz: float


def display_envelopes(recording: Recording, progress: Progress = no_progress) -> dict[str, Trace]:
    """Each of ``ENVELOPES``, scaled so that its usual peak is near 1."""
    from pcgviewer.dsp.envelopes import ENVELOPES  # scipy.signal, which the spectrogram must not wait for
    from pcgviewer.dsp.filters import bandpass

    samples = resample(recording.samples, recording.rate_hz, RATE_HZ)
    if not len(samples):
        return {}
    step = RATE_HZ // ENVELOPE_RATE_HZ

    def of_block(block: Floats) -> Floats:
        filtered = bandpass(block, RATE_HZ, *ENVELOPE_BAND_HZ)
        return np.stack([envelope(filtered, RATE_HZ)[::step] for envelope in ENVELOPES.values()])

    rows = in_blocks(of_block, samples, RATE_HZ, ENVELOPE_RATE_HZ, progress)
    return {name: Trace(row / _usual_peak(row), ENVELOPE_RATE_HZ) for name, row in zip(ENVELOPES, rows, strict=True)}


def display_spectrogram(recording: Recording, progress: Progress = no_progress) -> Spectrogram:
    """The top ``RANGE_DB`` of a short-time Fourier transform. Row ``i`` is centred on ``i * hop_s``."""
    width = round(WINDOW_S * RATE_HZ)
    samples = np.pad(resample(recording.samples, recording.rate_hz, RATE_HZ), width // 2)
    hop = max(round(MIN_HOP_S * RATE_HZ), -(-len(samples) // MAX_COLUMNS))
    frames, taper = sliding_window_view(samples, width)[::hop], np.hanning(width).astype(np.float32)
    bin_hz = RATE_HZ / _FFT_SIZE
    coded = np.empty((len(frames), int(TOP_HZ / bin_hz) + 2), dtype=np.uint8)
    for start in range(0, len(frames), 4096):
        progress(start / len(frames))
        block = frames[start : start + 4096]
        spectrum = np.fft.rfft((block - block.mean(axis=1, keepdims=True)) * taper, _FFT_SIZE)[:, : coded.shape[1]]
        level_db = 20 * np.log10(np.abs(spectrum) + 1e-12)
        coded[start : start + 4096] = np.clip((level_db - _FLOOR_DB) / _STEP_DB, 0, 255)
    steps = RANGE_DB / _STEP_DB
    top = max(float(np.percentile(coded.max(axis=1), 97)), steps)
    levels = [np.clip(255 * (1 + (np.arange(256) - top) / steps), 0, 255).astype(np.uint8)[coded]]
    while len(levels[-1]) > 512:
        levels.append(np.maximum(levels[-1][:-1:2], levels[-1][1::2]))
    return Spectrogram(tuple(levels), hop / RATE_HZ, bin_hz)


def _usual_peak(values: Floats) -> float:
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), ENVELOPE_RATE_HZ))
    return float(np.percentile(peaks, 70)) or float(peaks.max()) or 1.0
