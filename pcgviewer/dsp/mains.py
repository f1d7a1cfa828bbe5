"""Taking mains hum out of a recording that has it, and leaving any other alone."""

import numpy as np
from scipy import fft, ndimage

from pcgviewer.model.types import Floats

MAINS_HZ = (50, 60)
HARMONICS = 7
DRIFT_HZ = 0.6
NEIGHBOURHOOD_HZ = 8.0
# A steady heartbeat also makes spectral lines, but a comb of them: hum stands over its tallest neighbour.
PROMINENCE = 2.0
TRACKING_S = 2.0


def remove_mains_hum(samples: Floats, rate_hz: float) -> Floats:
    """Subtract each line at a multiple of 50 or 60 Hz, following slow changes of its amplitude and phase."""
    cleaned = np.array(samples, dtype=float)
    for line_hz in _hum_lines_hz(cleaned, rate_hz):
        carrier = np.exp(2j * np.pi * line_hz / rate_hz * np.arange(len(cleaned)))
        amplitude = _smoothed(cleaned * carrier.conj(), rate_hz) / _smoothed(np.ones(len(cleaned)), rate_hz)
        cleaned -= 2 * (amplitude * carrier).real
    return cleaned


def _hum_lines_hz(samples: Floats, rate_hz: float) -> list[float]:
    if len(samples) < rate_hz:
        return []
    size = fft.next_fast_len(2 * len(samples), real=True)
    spectrum = np.abs(fft.rfft(samples * np.hanning(len(samples)), size))
    step_hz = rate_hz / size
    guard = round((DRIFT_HZ + 2 * rate_hz / len(samples)) / step_hz)
    reach = round(NEIGHBOURHOOD_HZ / step_hz)
    lines_hz = []
    for nominal_hz in sorted({mains * harmonic for mains in MAINS_HZ for harmonic in range(1, HARMONICS + 1)}):
        around = spectrum[round(nominal_hz / step_hz) - reach :][: 2 * reach + 1]
        if len(around) <= 2 * reach:
            break
        peak = reach - guard + int(around[reach - guard : reach + guard + 1].argmax())
        if around[peak] > PROMINENCE * max(around[: reach - guard].max(), around[reach + guard + 1 :].max()):
            before, top, after = around[peak - 1 : peak + 2]
            between_bins = (before - after) / (2 * (before - 2 * top + after)) if top > max(before, after) else 0
            lines_hz.append((round(nominal_hz / step_hz) + peak - reach + between_bins) * step_hz)
    return lines_hz


def _smoothed(values: Floats, rate_hz: float) -> Floats:
    width = round(TRACKING_S * rate_hz) | 1
    once = ndimage.uniform_filter1d(values, width, mode="constant")
    return np.asarray(ndimage.uniform_filter1d(once, width, mode="constant"))
