"""Taking mains hum out of a recording that has it, and leaving any other alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.model.types import Floats

MAINS_HZ = (50, 60)
HARMONICS = 7
DRIFT_HZ = 0.6
NEIGHBOURHOOD_HZ = 8.0
# A steady heartbeat also makes spectral lines, but a comb of them: hum stands over its tallest neighbour.
PROMINENCE = 2.0
# A whole number of periods of either mains.
BLOCK_S = 0.1
TRACKING_BLOCKS = 11


def remove_mains_hum(samples: Floats, rate_hz: float) -> Floats:
    """Subtract each line at a multiple of 50 or 60 Hz, following slow changes of its amplitude and phase."""
    cleaned = np.array(samples, dtype=float)
    for line_hz in _hum_lines_hz(cleaned, rate_hz):
        cleaned -= _tracked_line(cleaned, rate_hz, line_hz)
    return cleaned


def _hum_lines_hz(samples: Floats, rate_hz: float) -> list[float]:
    if len(samples) < rate_hz:
        return []
    size = 1 << (3 * len(samples) // 2).bit_length()
    # A Hann window in single precision, and a scale that is of no account: numpy's defaults take twice as long.
    taper = np.square(np.sin(np.arange(len(samples), dtype=np.float32) * np.float32(np.pi / (len(samples) - 1))))
    spectrum = np.abs(np.fft.rfft(samples.astype(np.float32) * taper, size, norm="forward"))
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


def _tracked_line(samples: Floats, rate_hz: float, line_hz: float) -> Floats:
    """A mean over time would smear the heart sounds into the quiet between them, and a median does not."""
    positions, block = np.arange(len(samples)), round(BLOCK_S * rate_hz)
    angle = (2 * np.pi * (line_hz / rate_hz * positions % 1)).astype(np.float32)
    blocks, reach = len(samples) // block, TRACKING_BLOCKS // 2
    line = np.zeros(len(samples))
    for wave in (np.cos(angle), np.sin(angle)):
        strength = 2 * (samples * wave)[: blocks * block].reshape(blocks, block).mean(axis=1)
        steady = np.sort(sliding_window_view(np.pad(strength, reach, "reflect"), TRACKING_BLOCKS), axis=1)[:, reach]
        line += wave * np.interp(positions, (np.arange(blocks) + 0.5) * block, steady)
    return line
