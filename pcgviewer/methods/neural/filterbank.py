"""A log filterbank of 24 bands at 100 frames a second. Subtracting each band's baseline removes the microphone."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.dsp.mains import remove_mains_hum
from pcgviewer.dsp.peaks import runs
from pcgviewer.model.types import Bools, Floats

RATE_HZ = 2000
FRAME_RATE_HZ = 100
HOP = RATE_HZ // FRAME_RATE_HZ

# Corners of triangular bands. A 64 ms window resolves pitch, and a 24 ms one resolves time.
LONG_WINDOW, SHORT_WINDOW = 128, 48
LONG_CORNERS_HZ = (15, 31, 47, 62, 78, 94, 110, 128, 150, 175, 203, 235, 272, 314, 362, 416, 478, 548, 628, 718, 820)
SHORT_CORNERS_HZ = (0, 42, 90, 165, 280, 460, 750)
CENTRES_HZ = np.array(LONG_CORNERS_HZ[1:-1])
BAND_COUNT = len(LONG_CORNERS_HZ) + len(SHORT_CORNERS_HZ) - 4
SHORT_BANDS = slice(len(CENTRES_HZ), None)

HIGH_PASS_HZ = 18.0
LOW_PASS_HZ = 850.0
# Nothing this far under the heart sounds can be heard, and whether it is there depends on the file's format.
FLOOR_DB = -60.0
BASELINE_QUANTILE = 0.35
DB_PER_UNIT = 10.0
SILENCE_DB = -100.0
# Dither and faint ticks in the silence at either end are still silence.
BLIP_DB = -34.0
SILENCE_AT_AN_END_S = 0.15
SILENCE_INSIDE_S = 1.8


class Bands(NamedTuple):
    """``levels`` are ``(frames, bands)`` in bels over each band's baseline, which is ``baseline_db``."""

    levels: Floats
    baseline_db: Floats
    silent: Bools


def band_levels(samples: Floats) -> Bands:
    """Return the log band energies of up to about 60 s of audio at ``RATE_HZ``."""
    count = max(1, -(-len(samples) // HOP))
    samples = np.pad(samples.astype(np.float32), (0, count * HOP - len(samples)), "edge")
    silent = _silent_frames(samples)
    heard = np.flatnonzero(~silent)
    if not len(heard):
        return Bands(np.zeros((count, BAND_COUNT), np.float32), np.zeros(BAND_COUNT, np.float32), silent)
    sound = slice(heard[0] * HOP, (heard[-1] + 1) * HOP)
    cleaned = np.zeros(len(samples), np.float32)
    cleaned[sound] = _without_rumble_and_hum(samples[sound])
    power = np.hstack(
        [_band_power(cleaned, LONG_WINDOW, LONG_CORNERS_HZ), _band_power(cleaned, SHORT_WINDOW, SHORT_CORNERS_HZ)]
    )
    loud = _quantile(power[heard, 1 : len(CENTRES_HZ)].max(axis=1), 0.9)
    decibels = 10 * np.log10(power / (loud + 1e-30) + np.float32(10 ** (FLOOR_DB / 10)))
    baseline_db = _quantile(decibels[heard], BASELINE_QUANTILE)
    return Bands(np.clip((decibels - baseline_db) / DB_PER_UNIT, -3, 7), baseline_db, silent)


def _quantile(values: Floats, share: float) -> Floats:
    rank = int(share * (len(values) - 1))
    return np.asarray(np.partition(values, rank, axis=0)[rank])


def _silent_frames(samples: Floats) -> Bools:
    """Digital silence, but not the short gaps that a noise gate leaves between beats."""
    movement = np.abs(np.diff(samples, prepend=samples[0])).reshape(-1, HOP).sum(axis=1)
    still = movement <= movement.max() * 10 ** (SILENCE_DB / 20)
    silent = np.full(len(still), still.all())
    for start, end in zip(*runs(still), strict=True):
        at_an_end = start == 0 or end == len(silent)
        silent[start:end] |= end - start >= FRAME_RATE_HZ * (SILENCE_AT_AN_END_S if at_an_end else SILENCE_INSIDE_S)
    for start, end in zip(*runs(movement <= _quantile(movement, 0.98) * 10 ** (BLIP_DB / 20)), strict=True):
        if (start == 0 or end == len(silent)) and still[start:end].mean() > 0.5:
            silent[start:end] |= end - start >= FRAME_RATE_HZ * SILENCE_AT_AN_END_S
    return silent


def _without_rumble_and_hum(samples: Floats) -> Floats:
    count = len(samples)
    samples = samples - samples.mean()
    samples /= np.abs(samples).max() or 1.0
    # A ramp from the last sample to the first closes the circle that the FFT assumes, with no step to ring on.
    size = -(-(count + 300) // 1024) * 1024
    ramp = np.linspace(samples[-1], samples[0], size - count, dtype=np.float32)
    # Scaled, since numpy does an unscaled transform in double precision.
    spectrum = np.fft.rfft(np.concatenate([samples, ramp]), norm="ortho")
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ).astype(np.float32)
    rising = np.square(np.square(hz / HIGH_PASS_HZ))
    spectrum *= rising / (1 + rising) * np.clip((LOW_PASS_HZ - hz) / 30, 0, 1)
    return remove_mains_hum(np.fft.irfft(spectrum, size, norm="ortho")[:count], RATE_HZ).astype(np.float32)


def _band_power(samples: Floats, window: int, corners_hz: tuple[int, ...]) -> Floats:
    frames = sliding_window_view(np.pad(samples, (window - HOP) // 2, "reflect"), window)[::HOP]
    transform, bands = _matrices(window, corners_hz)
    return np.asarray(np.square(np.ascontiguousarray(frames) @ transform) @ bands)


@cache
def _matrices(window: int, corners_hz: tuple[int, ...]) -> tuple[Floats, Floats]:
    """A windowed DFT as one real matrix, which is faster than FFTs this short, and the bands' weights."""
    hz = np.fft.rfftfreq(window, 1 / RATE_HZ)
    hz = hz[hz < corners_hz[-1]]
    taper = np.hanning(window + 2)[1:-1, None]
    angle = 2 * np.pi * np.outer(np.arange(window), hz) / RATE_HZ
    transform = np.hstack([np.cos(angle), np.sin(angle)]) * taper / taper.sum()
    bands = np.column_stack([np.interp(hz, corners_hz[i : i + 3], (0, 1, 0)) for i in range(len(corners_hz) - 2)])
    return transform.astype(np.float32), np.vstack([bands, bands]).astype(np.float32)
