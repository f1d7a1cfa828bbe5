"""The tunable-Q wavelet transform of Selesnick, IEEE Trans. Signal Process. 59(8), 2011, for real signals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from pcgviewer.model.types import Floats


@dataclass(frozen=True)
class Tqwt:
    """``q`` is the Q-factor, at least 1, and ``redundancy`` is r, over 1."""

    q: float
    redundancy: float
    levels: int

    @property
    def beta(self) -> float:
        """The high-pass scaling."""
        return 2 / (self.q + 1)

    @property
    def alpha(self) -> float:
        """The low-pass scaling."""
        return 1 - self.beta / self.redundancy

    def max_levels(self, length: int) -> int:
        """Beyond this many levels the wavelet is longer than the signal."""
        return math.floor(math.log(self.beta * length / 8) / math.log(1 / self.alpha))

    def forward(self, samples: Floats) -> list[Floats]:
        """The high-pass sub-band of each level, then the last low-pass one. The length must be even."""
        if len(samples) % 2 or self.levels > self.max_levels(len(samples)):
            raise ValueError(f"{len(samples)} samples cannot be split into {self.levels} levels")
        spectrum = fft.rfft(np.asarray(samples, dtype=float), norm="ortho")
        bands = []
        for low_response, high_response in self._filter_banks(len(samples)):
            bands.append(fft.irfft(spectrum[-len(high_response) :] * high_response, norm="ortho"))
            spectrum = spectrum[: len(low_response)] * low_response
        return [*bands, fft.irfft(spectrum, norm="ortho")]

    def inverse(self, bands: Sequence[Floats], length: int) -> Floats:
        """The signal of ``length`` samples that has these sub-bands."""
        spectrum = fft.rfft(bands[-1], norm="ortho")
        banks = self._filter_banks(length)
        sizes = [length // 2 + 1, *(len(low_response) for low_response, _ in banks)]
        for level in reversed(range(self.levels)):
            low_response, high_response = banks[level]
            spectrum = np.pad(spectrum * low_response, (0, sizes[level] - len(low_response)))
            spectrum[-len(high_response) :] += fft.rfft(bands[level], norm="ortho") * high_response
        return np.asarray(fft.irfft(spectrum, length, norm="ortho"))

    def lowpass_gain(self, omega: Floats) -> Floats:
        """The gain, at radians a sample, of analysis and then synthesis from the low-pass sub-band alone."""
        scaled = omega / self.alpha ** np.arange(self.levels)[:, None]
        across = (scaled - (1 - self.beta) * np.pi) / (self.alpha + self.beta - 1)
        return np.asarray(np.prod(theta(np.clip(across, 0, np.pi)), axis=0) ** 2)

    def _filter_banks(self, length: int) -> list[tuple[Floats, Floats]]:
        """For each level, the low-pass response from 0 upwards, and the high-pass one up to the Nyquist bin."""
        banks = []
        half = length // 2
        for level in range(self.levels):
            low_half = round(self.alpha ** (level + 1) * length / 2)
            high_half = round(self.beta * self.alpha**level * length / 2)
            passed, shared = half - high_half, low_half + high_half - half - 1
            transition = theta(np.arange(1, shared + 1) * np.pi / (shared + 1))
            low_response = np.concatenate([np.ones(passed + 1), transition, [0.0]])
            high_response = np.concatenate([[0.0], transition[::-1], np.ones(high_half - shared)])
            banks.append((low_response, high_response))
            half = low_half
        return banks


def theta(omega: Floats) -> Floats:
    """The response in the transition band. Its square and that of its mirror image add up to 1."""
    cosine = np.cos(omega)
    return np.asarray((1 + cosine) * np.sqrt(2 - cosine) / 2)
