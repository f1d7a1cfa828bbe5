"""The power in several bands over short stretches of a sound, whatever its sample rate."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.model.types import Floats

Band = tuple[float, float]

POWER_RATE_HZ = 500
# Each stretch is cut this much wider, and the surplus fades out, so that its ends do not ring in every band.
_MARGIN_S = 0.064
_EDGE_ORDER = 6


def band_powers(
    samples: Floats, rate_hz: float, starts_s: Floats, length_s: float, bands_hz: Sequence[Band], smoothing_s: float
) -> Floats:
    """Return ``(starts, bands, times)``: squared Hilbert envelopes at ``POWER_RATE_HZ``, as mean squares.

    Beyond either end of the sound, the nearest sample is held. No band may be wider than ``POWER_RATE_HZ``.
    """
    margin = round(_MARGIN_S * POWER_RATE_HZ)
    points = -(-(int(length_s * POWER_RATE_HZ) + 2 + 2 * margin) // 64) * 64
    count = round(points / POWER_RATE_HZ * rate_hz)
    firsts = np.round((starts_s - _MARGIN_S) * rate_hz).astype(int)
    fade = (np.minimum(np.arange(count), np.arange(count)[::-1]) / (_MARGIN_S * rate_hz)).clip(0, 1)
    taper = (np.sin(np.pi / 2 * fade) ** 2).astype(np.float32)
    spectra = np.zeros((len(firsts), 2 * points), np.complex64)
    for row, first in zip(spectra, firsts.tolist(), strict=True):
        inside = samples[max(0, first) : max(1, first + count)][:count] if first < len(samples) else samples[-1:]
        before = min(max(0, -first), count - len(inside))
        stretch = np.pad(inside, (before, count - len(inside) - before), "edge") if len(inside) < count else inside
        spectrum = np.fft.rfft((stretch - stretch.mean()) * taper, norm="forward")[: len(row)]
        row[: len(spectrum)] = spectrum
    hz = np.maximum(np.arange(2 * points) * (POWER_RATE_HZ / points), 1e-3)
    gains = np.array(
        [
            ((1 + (low / hz) ** (2 * _EDGE_ORDER)) * (1 + (hz / high) ** (2 * _EDGE_ORDER))) ** -0.5
            for low, high in bands_hz
        ]
    )
    # Folding a band onto itself lowers the rate, and leaves its envelope as it was.
    folded = (spectra[:, None] * gains.astype(np.float32)).reshape(len(spectra), len(gains), 2, points).sum(axis=2)
    analytic = np.fft.ifft(folded, norm="forward")
    power = 2 * (analytic.real**2 + analytic.imag**2)
    kernel = np.hanning(2 * round(smoothing_s * POWER_RATE_HZ / 2) + 3)[1:-1].astype(np.float32)
    first, last = margin - len(kernel) // 2, points - margin - len(kernel) // 2
    return np.asarray(sum(weight * power[..., first + i : last + i] for i, weight in enumerate(kernel / kernel.sum())))
