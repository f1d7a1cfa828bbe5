"""Signs of a poor recording chain, measured in short excerpts at the heart sounds and in the pauses."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.model.types import Floats

EXCERPT_S = 0.128
TOP_HZ = 850.0
# Samples are coarse if the heart sounds span fewer steps than this, and most samples of a pause repeat the last.
COARSE_STEPS, COARSE_REPEATS = 100, 0.5
DITHER_STEPS = 0.25
# A filter's edge: the level falls by this much over half an octave that starts below this pitch.
CLIFF_DB, CLIFF_BELOW_HZ = 35.0, 330.0
# Mains hum lies lower, and the engine removes it.
TONE_FROM_HZ = 130.0
TONE_PROMINENCE_DB, TONE_RE_SOUNDS_DB = 15.0, -22.0
_NEIGHBOURS = 10


def excerpts(samples: Floats, rate_hz: float, centres_s: Floats) -> Floats:
    """Return ``(centres, samples)``, each ``EXCERPT_S`` long."""
    count = round(EXCERPT_S * rate_hz)
    starts = np.round(centres_s * rate_hz - count / 2).astype(int).clip(0, max(0, len(samples) - count))
    return np.asarray(samples.take(starts[:, None] + np.arange(count), mode="clip"))


def is_coarse(sounds: Floats, pauses: Floats, sticking_step: float | None = None) -> bool:
    """``sticking_step`` is the file's own, where resampling has smoothed its steps away."""
    height = np.quantile(np.ptp(sounds, axis=1), 0.75) / 2
    if sticking_step:
        return bool(height < COARSE_STEPS * sticking_step)
    return bool(height < COARSE_STEPS * _step(sounds) and np.mean(np.diff(pauses) == 0) > COARSE_REPEATS)


def dithered(samples: Floats) -> Floats:
    """Coarse samples with noise added, and others as they are.

    Rounding hisses while the signal moves and falls silent while it rests, so the hiss follows each beat as a murmur
    does. Dither makes it steady.
    """
    if np.mean(np.diff(samples) == 0) <= COARSE_REPEATS or not np.isfinite(step := _step(samples)):
        return samples
    if np.quantile(np.abs(samples - samples.mean()), 0.99) >= COARSE_STEPS * step:
        return samples
    return samples + np.float32(DITHER_STEPS * step) * np.random.default_rng(0).standard_normal(
        len(samples), np.float32
    )


def _step(samples: Floats) -> float:
    changes = np.abs(np.diff(samples))
    return float(changes[changes > 0].min(initial=np.inf))


def is_narrow(sounds: Floats) -> bool:
    """A chest's own spectrum falls gently. A low sample rate or a steep filter ends it at a cliff."""
    decibels = 10 * np.log10(_spectra(sounds).mean(axis=0))
    edges = np.arange(round(60 * EXCERPT_S), round(CLIFF_BELOW_HZ * EXCERPT_S))
    loudest_above = np.maximum.accumulate(decibels[::-1])[::-1]
    return bool(
        np.any(
            decibels[edges] - loudest_above[np.minimum((edges * 2**0.5).astype(int) + 1, len(decibels) - 1)] > CLIFF_DB
        )
    )


def has_tone(sounds: Floats, pauses: Floats) -> bool:
    """A line that stands in most pauses, and is loud enough to mask a murmur."""
    steady = np.median(_spectra(pauses), axis=0)
    around = np.median(sliding_window_view(np.pad(steady, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1), axis=1)
    loudest = _spectra(sounds).mean(axis=0)[round(30 * EXCERPT_S) :].max()
    lines = steady > np.maximum(around * 10 ** (TONE_PROMINENCE_DB / 10), loudest * 10 ** (TONE_RE_SOUNDS_DB / 10))
    return bool(lines[round(TONE_FROM_HZ * EXCERPT_S) :].any())


def _spectra(excerpts: Floats) -> Floats:
    tapered = (excerpts - excerpts.mean(axis=1, keepdims=True)) * np.blackman(excerpts.shape[1]).astype(np.float32)
    return np.asarray(np.abs(np.fft.rfft(tapered, norm="ortho")[:, : round(TOP_HZ * EXCERPT_S)]) ** 2 + 1e-30)
