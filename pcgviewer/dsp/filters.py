"""Zero-phase filters and the clean-up steps that several methods share. None moves anything in time."""

from functools import lru_cache

import numpy as np
from scipy import signal

from pcgviewer.model.types import Floats

SPIKE_WINDOW_S = 0.5
SPIKE_FACTOR = 3.0
_HIGHEST_SHARE_OF_NYQUIST = 0.98


def bandpass(samples: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 4) -> Floats:
    """Butterworth. An upper edge that the sample rate cannot hold is left open."""
    return zero_phase(_butterworth(rate_hz, low_hz, high_hz, order), samples)


def lowpass(samples: Floats, rate_hz: float, cutoff_hz: float, order: int = 4) -> Floats:
    """Butterworth."""
    return zero_phase(_butterworth(rate_hz, None, cutoff_hz, order), samples)


def highpass(samples: Floats, rate_hz: float, cutoff_hz: float, order: int = 4) -> Floats:
    """Butterworth."""
    return zero_phase(_butterworth(rate_hz, cutoff_hz, None, order), samples)


def chebyshev_lowpass(
    samples: Floats, rate_hz: float, cutoff_hz: float, order: int = 3, ripple_db: float = 0.5
) -> Floats:
    """Chebyshev type I. An odd order passes a constant unchanged."""
    cutoff_hz = min(cutoff_hz, _HIGHEST_SHARE_OF_NYQUIST * rate_hz / 2)
    return zero_phase(signal.cheby1(order, ripple_db, cutoff_hz, fs=rate_hz, output="sos"), samples)


def zero_phase(sections: Floats, samples: Floats) -> Floats:
    """Run second-order sections forwards and backwards, on a signal of any length. Returns float64."""
    values = np.asarray(samples, dtype=float)
    if len(values) < 2 or not len(sections):
        return values.copy()
    padding = min(len(values) - 1, 6 * len(sections) + 3)
    return np.asarray(signal.sosfiltfilt(sections, values, padlen=padding))


def normalise(samples: Floats) -> Floats:
    """Scale to a peak of 1. Silence stays silence."""
    peak = float(np.max(np.abs(samples), initial=0.0))
    return samples / peak if peak else samples.copy()


def remove_spikes(samples: Floats, rate_hz: float) -> Floats:
    """Schmidt et al. 2010: zero, between its zero crossings, each peak over three times the windows' median peak.

    Windows of silence have no say in the median, or a mostly silent file would lose its heart sounds as spikes.
    """
    cleaned = np.array(samples, dtype=float)
    if not cleaned.any():
        return cleaned
    # Between two zero crossings lies one lobe, so zeroing a spike is dropping a lobe.
    lobe_starts = np.flatnonzero(np.diff(np.signbit(cleaned), prepend=~np.signbit(cleaned[:1])))
    lobe_peaks = np.maximum.reduceat(np.abs(cleaned), lobe_starts)
    lobe_lengths = np.diff(lobe_starts, append=len(cleaned))
    window_starts = np.arange(0, len(cleaned), max(1, round(SPIKE_WINDOW_S * rate_hz)))
    peaks = np.maximum.reduceat(np.abs(cleaned), window_starts)
    sounding = peaks > 1e-3 * np.percentile(peaks, 95)
    spikes = lobe_peaks > SPIKE_FACTOR * np.median(peaks[sounding])
    cleaned[np.repeat(spikes, lobe_lengths)] = 0.0
    return cleaned


@lru_cache(maxsize=64)
def _butterworth(rate_hz: float, low_hz: float | None, high_hz: float | None, order: int) -> Floats:
    if high_hz is not None and high_hz > _HIGHEST_SHARE_OF_NYQUIST * rate_hz / 2:
        high_hz = None
    edges_hz = [edge for edge in (low_hz, high_hz) if edge is not None]
    if not edges_hz:
        return np.empty((0, 6))
    kind = "lowpass" if low_hz is None else "highpass" if high_hz is None else "bandpass"
    return np.asarray(signal.butter(order, np.squeeze(edges_hz), kind, fs=rate_hz, output="sos"))
