"""Envelopes of a band-passed signal. Each has one value for each sample, and none is delayed."""

from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage, special

from pcgviewer.dsp.filters import lowpass, normalise
from pcgviewer.model.types import Floats

HOMOMORPHIC_CUTOFF_HZ = 8.0
ENERGY_WINDOW_S = 0.020
_LOG_FLOOR = 1e-5


def hilbert_envelope(samples: Floats, rate_hz: float | None = None) -> Floats:
    """The magnitude of the analytic signal. It takes the rate only so that all envelopes are called alike."""
    values = np.asarray(samples, dtype=float)
    if not len(values):
        return values
    size = fft.next_fast_len(len(values), real=True)
    quadrature = fft.irfft(-1j * fft.rfft(values, size), size)[: len(values)]
    return np.asarray(np.hypot(values, quadrature))


def homomorphic_envelope(samples: Floats, rate_hz: float, cutoff_hz: float = HOMOMORPHIC_CUTOFF_HZ) -> Floats:
    """The exponential of the low-passed logarithm of the Hilbert envelope (Schmidt et al. 2010)."""
    return homomorphic_smoothing(hilbert_envelope(samples), rate_hz, cutoff_hz)


def homomorphic_smoothing(magnitude: Floats, rate_hz: float, cutoff_hz: float = HOMOMORPHIC_CUTOFF_HZ) -> Floats:
    """The homomorphic envelope, from a Hilbert envelope that is already at hand."""
    if not magnitude.any():
        return np.zeros(len(magnitude))
    floored = np.maximum(magnitude, _LOG_FLOOR * magnitude.max())
    return np.exp(lowpass(np.log(floored), rate_hz, cutoff_hz, order=1))


def shannon_envelope(samples: Floats, rate_hz: float, window_s: float = ENERGY_WINDOW_S) -> Floats:
    """The running mean of the Shannon energy, -x² ln x², of the signal scaled to a peak of 1."""
    return moving_mean(special.entr(np.square(normalise(samples), dtype=float)), rate_hz, window_s)


def energy_envelope(samples: Floats, rate_hz: float, window_s: float = ENERGY_WINDOW_S) -> Floats:
    """The running mean of the squared signal."""
    return moving_mean(np.square(samples, dtype=float), rate_hz, window_s)


def moving_mean(values: Floats, rate_hz: float, window_s: float) -> Floats:
    """The centred running mean of values that are not negative."""
    width = round(window_s * rate_hz) // 2 * 2 + 1
    # A running sum leaves rounding errors of either sign after a loud stretch.
    return np.asarray(np.maximum(ndimage.uniform_filter1d(values, width, output=float), 0.0))


ENVELOPES: dict[str, Callable[[Floats, float], Floats]] = {
    "homomorphic": homomorphic_envelope,
    "hilbert": hilbert_envelope,
    "shannon": shannon_envelope,
    "energy": energy_envelope,
}
