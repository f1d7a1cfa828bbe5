"""The four measures of disorder that Patidar and Pachori take of a murmur."""

import math

import numpy as np
from scipy import fft, special

from pcgviewer.model.types import Floats


def shannon_entropy(samples: Floats, bins_per_sample: float = 0.01) -> float:
    """The entropy of the histogram of amplitudes, from 0 to 1."""
    counts, _ = np.histogram(samples, max(2, round(bins_per_sample * len(samples))))
    return _normalised_entropy(counts.astype(float))


def approximate_entropy(values: Floats, order: int = 2, tolerance_in_std: float = 0.1) -> float:
    """Pincus 1991, in nats. Time and memory grow with the square of the length."""
    close = np.abs(values[:, None] - values) <= tolerance_in_std * values.std()
    matching = close
    phi = [np.log(matching.mean(axis=1)).mean()]
    for lag in range(1, order + 1):
        matching = matching[:-1, :-1] & close[lag:, lag:]
        phi.append(np.log(matching.mean(axis=1)).mean())
    return float(phi[-2] - phi[-1])


def lempel_ziv_complexity(values: Floats) -> float:
    """The phrases (Lempel and Ziv 1976) of the values split at their median, as a share of a random sequence's."""
    bits = (values > np.median(values)).tobytes()
    phrases, start = 0, 0
    while start < len(bits):
        end, found_at = start + 1, 0
        while end <= len(bits) and (found_at := bits.find(bits[start:end], found_at, end - 1)) >= 0:
            end += 1
        phrases, start = phrases + 1, end
    return phrases * math.log2(len(bits)) / len(bits)


def spectral_entropy(samples: Floats, rate_hz: float, low_hz: float = 100.0, high_hz: float = 600.0) -> float:
    """The entropy of the power spectrum within a band, from 0 to 1."""
    frequencies_hz = fft.rfftfreq(len(samples), 1 / rate_hz)
    power = np.abs(fft.rfft(samples)) ** 2
    return _normalised_entropy(power[(frequencies_hz >= low_hz) & (frequencies_hz <= high_hz)])


def _normalised_entropy(weights: Floats) -> float:
    if len(weights) < 2 or not weights.any():
        return 0.0
    return float(special.entr(weights / weights.sum()).sum() / math.log(len(weights)))
