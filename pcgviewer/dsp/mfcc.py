"""Mel-frequency cepstral coefficients, and the steps that lead to them."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from pcgviewer.model.types import Floats

HIGHEST_HZ = 850.0
"""No model looks higher: the recordings that the shipped ones were fitted on hold nothing there."""

_ENERGY_FLOOR = 1e-12


def hz_to_mel(hz: Floats | float) -> Floats:
    return np.asarray(2595 * np.log10(1 + np.asarray(hz) / 700))


def mel_to_hz(mel: Floats | float) -> Floats:
    return np.asarray(700 * (10 ** (np.asarray(mel) / 2595) - 1))


@lru_cache(maxsize=32)
def mel_filterbank(rate_hz: float, fft_size: int, bands: int, low_hz: float, high_hz: float) -> Floats:
    """Triangles of height 1, evenly spaced in mels. Shape (bands, fft_size // 2 + 1); read-only."""
    edges_hz = mel_to_hz(np.linspace(hz_to_mel(low_hz), hz_to_mel(min(high_hz, rate_hz / 2)), bands + 2))
    bins_hz = fft.rfftfreq(fft_size, 1 / rate_hz)
    bank = np.array([np.interp(bins_hz, edges_hz[band : band + 3], [0, 1, 0]) for band in range(bands)])
    bank.flags.writeable = False
    return bank


def frames(samples: Floats, rate_hz: float, window_s: float, hop_s: float) -> Floats:
    """Shape (frames, window). Frame ``i`` is centred on ``i`` hops, with zeros beyond the signal's ends."""
    width, hop = max(2, round(window_s * rate_hz)), max(1, round(hop_s * rate_hz))
    padded = np.pad(samples, (width // 2, width - width // 2))
    return sliding_window_view(padded, width)[: max(1, len(samples)) : hop]


def log_mel_energies(
    framed: Floats, rate_hz: float, *, bands: int = 20, low_hz: float = 20.0, high_hz: float = HIGHEST_HZ
) -> Floats:
    """Hamming window, power spectrum, mel bank and natural logarithm, along the last axis of ``framed``."""
    width = framed.shape[-1]
    # Zero padding to 8 Hz a bin, so that the narrowest triangle still holds a bin.
    fft_size = fft.next_fast_len(max(width, round(rate_hz / 8)), real=True)
    power = np.abs(fft.rfft(framed * np.hamming(width), fft_size)) ** 2 / width
    return np.asarray(np.log(power @ mel_filterbank(rate_hz, fft_size, bands, low_hz, high_hz).T + _ENERGY_FLOOR))


def cepstrum(log_energies: Floats, count: int) -> Floats:
    """The first ``count`` terms of the orthonormal DCT along the last axis. Term 0 is the overall level."""
    return np.asarray(fft.dct(log_energies, norm="ortho")[..., :count])


def mfcc(
    samples: Floats,
    rate_hz: float,
    count: int = 13,
    *,
    window_s: float = 0.025,
    hop_s: float = 0.010,
    bands: int = 20,
    low_hz: float = 20.0,
    high_hz: float = HIGHEST_HZ,
) -> Floats:
    """Shape (frames, count), with at least one frame."""
    framed = frames(samples, rate_hz, window_s, hop_s)
    return cepstrum(log_mel_energies(framed, rate_hz, bands=bands, low_hz=low_hz, high_hz=high_hz), count)
