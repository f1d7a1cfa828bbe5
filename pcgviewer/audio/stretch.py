"""Changing the speed and keeping the pitch, by waveform-similarity overlap-add (Verhelst and Roelands, 1993)."""

import math
from collections.abc import Callable

import numpy as np

from pcgviewer.model.types import Floats

# Sized for heart sounds: a frame holds a whole period at 25 Hz, and is still shorter than S1.
HOP_S = 0.020
TOLERANCE_S = 0.016
CENTRE_PREFERENCE = 0.1


class Stretcher:
    """A stream whose sample ``n`` is the sound around ``start + speed * n`` of ``read(first, count)``."""

    def __init__(self, read: Callable[[int, int], Floats], rate_hz: float, start: int, speed: float) -> None:
        self._read, self._start, self._speed = read, start, speed
        self._hop = max(1, round(HOP_S * rate_hz))
        self._tolerance = max(1, round(TOLERANCE_S * rate_hz))
        self._rise = np.sin(np.pi / 2 * np.arange(self._hop) / self._hop) ** 2
        self._preference = 1 - CENTRE_PREFERENCE * np.linspace(-1, 1, 2 * self._tolerance + 1) ** 2
        self._hops_done = 0
        self._centre = start

    def pull(self, at_least: int) -> Floats:
        hop, hops = self._hop, math.ceil(at_least / self._hop)
        done, self._hops_done = self._hops_done, self._hops_done + hops
        if self._speed == 1:
            return self._read(self._start + done * hop, hops * hop)

        nominals = [self._start + round(self._speed * hop * (done + step)) for step in range(1, hops + 1)]
        first = min(self._centre, nominals[0] - self._tolerance - hop)
        source = self._read(first, nominals[-1] + self._tolerance + 2 * hop - first).astype(float)
        stretched = np.empty((hops, hop), np.float32)
        centre = self._centre - first
        for row, nominal in zip(stretched, nominals, strict=True):
            natural = source[centre : centre + 2 * hop]
            centre = self._most_similar(source, natural, nominal - first)
            row[:] = natural[:hop] * (1 - self._rise) + source[centre - hop : centre] * self._rise
        self._centre = centre + first
        return stretched.ravel()

    def _most_similar(self, source: Floats, natural: Floats, nominal: int) -> int:
        """The centre, near ``nominal``, of the frame that best continues the last one."""
        earliest = nominal - self._tolerance
        region = source[earliest - self._hop : nominal + self._tolerance + self._hop]
        energies = np.convolve(region**2, np.ones(len(natural)), "valid")
        similarity = np.correlate(region, natural, "valid") / np.sqrt(energies + 1e-30) * self._preference
        return earliest + int(np.argmax(similarity)) if similarity.max() > 0 else nominal
