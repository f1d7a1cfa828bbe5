"""Sounds that are not the heart. Each function gives ``count`` samples of unit power unless it says otherwise."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pcgviewer.model.types import Floats


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def unit_power(samples: Floats) -> Floats:
    return samples / (float(np.sqrt(np.mean(samples**2))) or 1.0)


def band_response(frequencies_hz: Floats, low_hz: float, high_hz: float, order: float = 2) -> Floats:
    """The magnitude of a Butterworth band-pass."""
    above_zero = np.maximum(frequencies_hz, 1e-3)
    return 1 / np.sqrt((1 + (low_hz / above_zero) ** (2 * order)) * (1 + (above_zero / high_hz) ** (2 * order)))


def shaped_noise(random: Generator, count: int, rate_hz: float, response: Callable[[Floats], Floats]) -> Floats:
    """Gaussian noise whose amplitude spectrum is ``response`` of the frequencies in Hz."""
    padded = -(-count // 256) * 256  # a length with a large prime factor makes the FFT slow
    frequencies_hz = np.fft.rfftfreq(padded, 1 / rate_hz)
    spectrum = random.standard_normal(2 * len(frequencies_hz)).view(complex) * response(frequencies_hz)
    return unit_power(np.fft.irfft(spectrum, padded)[:count])


def band_noise(
    random: Generator, count: int, rate_hz: float, low_hz: float, high_hz: float, order: float = 2
) -> Floats:
    return shaped_noise(random, count, rate_hz, lambda hz: band_response(hz, low_hz, high_hz, order))


def room_noise(random: Generator, count: int, rate_hz: float) -> Floats:
    """Steady noise, from white to a deep rumble."""
    slope, corner_hz = random.uniform(0, 2.5), log_uniform(random, 20, 200)
    return shaped_noise(random, count, rate_hz, lambda hz: (1 + (hz / corner_hz) ** 2) ** (-slope / 2))


def wander(random: Generator, count: int, rate_hz: float, speed_hz: float) -> Floats:
    """A slow random curve of about unit spread."""
    knots = random.standard_normal(int(count / rate_hz * speed_hz) + 3)
    return np.asarray(
        np.interp(np.arange(count) * (speed_hz / rate_hz) + random.random(), np.arange(len(knots)), knots)
    )


def hum(random: Generator, count: int, rate_hz: float) -> Floats:
    angle = 2 * np.pi * (random.choice([50, 60]) + random.normal(0, 0.05)) * np.arange(count) / rate_hz
    tones = [random.random() ** 2 / k * np.sin(k * angle + random.uniform(0, 7)) for k in (2, 3, 5)]
    return unit_power(np.sum([np.sin(angle), *tones], axis=0))


def breath(random: Generator, count: int, rate_hz: float) -> Floats:
    """Air that flows in and, more softly, out."""
    breaths = np.arange(count) / rate_hz / log_uniform(random, 1.3, 5.5) + 0.06 * wander(random, count, rate_hz, 0.7)
    flow = np.sin(2 * np.pi * (breaths + random.random()))
    loudness = np.where(flow > 0, flow, -flow * random.uniform(0, 0.9)) ** random.uniform(1, 3)
    low_hz = log_uniform(random, 60, 250)
    return unit_power(loudness * band_noise(random, count, rate_hz, low_hz, low_hz * random.uniform(1.5, 4)))


def voice(random: Generator, count: int, rate_hz: float) -> Floats:
    """Syllables of speech, or crying, as they sound through a chest."""
    pitch_hz = log_uniform(random, 90, 450)
    angle = 2 * np.pi * np.cumsum(pitch_hz * np.exp(0.1 * wander(random, count, rate_hz, 4))) / rate_hz
    harmonics = range(1, min(5, int(0.4 * rate_hz / pitch_hz)) + 1)
    sound = np.sum([random.uniform(0.2, 1) / k * np.sin((k * angle).astype(np.float32)) for k in harmonics], axis=0)
    syllables = np.maximum(0, wander(random, count, rate_hz, log_uniform(random, 1.5, 9)) - random.uniform(-0.3, 0.8))
    return unit_power(sound * syllables)


def rubbing(random: Generator, count: int, rate_hz: float) -> Floats:
    """A chestpiece that slides on skin or cloth."""
    roughness = np.exp(0.7 * wander(random, count, rate_hz, 40) + 0.8 * wander(random, count, rate_hz, 5))
    return unit_power(roughness * band_noise(random, count, rate_hz, 20, log_uniform(random, 80, 900), order=1))


def knocks(random: Generator, count: int, rate_hz: float) -> Floats:
    """A few taps at random times, the loudest with a peak of about 1."""
    samples = np.zeros(count)
    for start in random.integers(0, count, 1 + random.poisson(0.4 * count / rate_hz)):
        ring_s = log_uniform(random, 0.002, 0.03)
        time_s = np.arange(min(count - start, round(6 * ring_s * rate_hz) + 2)) / rate_hz
        tone = np.cos(2 * np.pi * log_uniform(random, 25, 400) * time_s) + 0.3 * random.standard_normal(len(time_s))
        samples[start : start + len(time_s)] += random.uniform(0.3, 1) * tone * np.exp(-time_s / ring_s)
    return samples
