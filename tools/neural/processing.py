"""What phones, calls, rooms and cheap stethoscopes do to a sound. Each function draws from a wide family."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.types import Floats
from pcgviewer.synth.noise import band_noise, band_response, gain, log_uniform, unit_power, wander
from tools.neural.draws import pick

# Gains are worked out once in this many samples.
_STEP = 5
_STEP_S = _STEP / RATE_HZ
# What comes this many samples after a sound spills into the pause.
_LATE = round(0.04 * RATE_HZ)


def automatic_gain(random: Generator, samples: Floats) -> Floats:
    """The gain that a compressor or a levelling amplifier would apply to each sample."""
    level = _level(random, samples)
    attack_s, release_s = log_uniform(random, 0.001, 0.04), log_uniform(random, 0.04, 0.6)
    kind = random.random()
    if kind < 0.5:
        followed = _followed(level, attack_s, release_s)
    elif kind < 0.8:
        followed = np.exp(_followed(np.log(level), attack_s, release_s))
    else:  # with look-ahead
        followed = np.sqrt(_smoothed(level**2, log_uniform(random, 0.06, 0.5) / _STEP_S))
    knee = followed.max() * gain(random.uniform(-60, -22))
    return _for_each_sample(np.maximum(followed, knee) ** -random.uniform(0.4, 1.0), len(samples))


def noise_gate(random: Generator, samples: Floats) -> Floats:
    """The gain of a gate or a downward expander."""
    level = _level(random, samples)
    opening = np.minimum(1, (level / np.quantile(level, random.uniform(0.45, 0.85))) ** log_uniform(random, 1, 12))
    if random.random() < 0.6:
        opening = _followed(opening, log_uniform(random, 0.001, 0.01), log_uniform(random, 0.005, 0.05))
    return _for_each_sample(np.maximum(opening, gain(random.uniform(-80, -18))), len(samples))


def noise_suppression(random: Generator, samples: Floats) -> Floats:
    """Spectral subtraction, a Wiener filter or a spectral gate."""
    size = pick(random, (32, 64, 64, 128, 256))
    spectra = signal.stft(samples, nperseg=size)[2]
    power = np.abs(spectra).astype(float) ** 2 + 1e-30
    noise = np.quantile(power, random.uniform(0.3, 0.6), axis=1, keepdims=True) * log_uniform(random, 2, 10)
    if random.random() < 0.3:
        power = signal.lfilter([0.5], [1, -0.5], power)
    kept = pick(random, ((1 - noise / power).clip(0) ** random.uniform(0.5, 2), 1 / (1 + (noise / power) ** 3)))
    kept = np.maximum(kept, gain(random.uniform(-60, -16)))
    return np.asarray(signal.istft(spectra * kept, nperseg=size)[1][: len(samples)])


def reverberation(random: Generator, samples: Floats) -> tuple[Floats, float]:
    """A room, and now and then one distinct echo. Also return the share of the energy that comes late, in dB."""
    count = round(log_uniform(random, 0.08, 0.8) * RATE_HZ)
    response = band_noise(random, count, RATE_HZ, 15, log_uniform(random, 200, 2000), 1) * np.logspace(0, -3, count)
    response *= gain(random.uniform(-12, 4)) / np.linalg.norm(response)
    if random.random() < 0.2:
        response[int(random.integers(min(count, RATE_HZ // 6)))] += random.uniform(0.1, 0.4)
    response[0] += 1
    late_db = 10 * np.log10(np.sum(response[_LATE:] ** 2) / np.sum(response**2))
    return np.asarray(signal.fftconvolve(samples, response)[: len(samples)]), float(late_db)


def resonance(random: Generator, samples: Floats) -> Floats:
    """A tube or a chestpiece that rings."""
    for _ in range(pick(random, (1, 1, 2, 3))):
        peak = signal.iirpeak(log_uniform(random, 45, 300), log_uniform(random, 4, 25), RATE_HZ)
        samples = samples + log_uniform(random, 1.5, 9) * signal.lfilter(*peak, samples)
    return samples


def coarse_samples(random: Generator, samples: Floats) -> Floats:
    """Rounded at a higher rate, as a sound card does, so that part of the error falls outside the band."""
    step = np.abs(samples).max() / log_uniform(random, 12, 300)
    if random.random() < 0.4:
        return np.asarray(np.round(samples / step + random.random()) * step)
    return np.asarray(signal.resample_poly(np.round(signal.resample_poly(samples, 2, 1) / step) * step, 1, 2))


def tones(random: Generator, samples: Floats) -> Floats:
    """A whistle, a fan or a charger, which may waver in pitch and level."""
    count = len(samples)
    for _ in range(pick(random, (1, 1, 2))):
        drift_hz = log_uniform(random, 0.2, 12) * wander(random, count, RATE_HZ, log_uniform(random, 0.3, 2))
        tone = np.sin(2 * np.pi * np.cumsum(log_uniform(random, 70, 800) + drift_hz) / RATE_HZ)
        swell = np.exp(random.uniform(0, 0.3) * wander(random, count, RATE_HZ, 1))
        samples = samples + samples.std() * gain(random.uniform(-25, 8)) * unit_power(tone * swell)
    return samples


def narrow_band(random: Generator, samples: Floats) -> Floats:
    """A bell filter, or a low sample rate."""
    hz = np.fft.rfftfreq(size := -(-len(samples) // 512) * 512, 1 / RATE_HZ)
    response = band_response(hz, 1, log_uniform(random, 90, 400), pick(random, (2, 3, 4, 8, 30)))
    return np.fft.irfft(np.fft.rfft(samples, size) * response, size)[: len(samples)]


def swing_db(gains: Floats) -> float:
    """How far a gain moves within a typical second."""
    seconds = np.array_split(gains[::_STEP], max(1, len(gains) // RATE_HZ))
    return float(np.median([20 * np.log10(second.max() / second.min()) for second in seconds]))


def _level(random: Generator, samples: Floats) -> Floats:
    if random.random() < 0.7:
        samples = signal.lfilter(*signal.butter(2, log_uniform(random, 15, 90), "high", fs=RATE_HZ), samples)
    power = np.square(np.pad(samples, (0, -len(samples) % _STEP))).reshape(-1, _STEP).mean(axis=1)
    smoothed = _smoothed(power, log_uniform(random, 0.008, 0.05) / _STEP_S)
    return np.asarray(np.sqrt(smoothed + 1e-10 * power.max() + 1e-30))


def _smoothed(values: Floats, length: float) -> Floats:
    window = np.hanning(min(len(values), round(length)) + 2)[1:-1]
    return np.convolve(values, window / window.sum(), "same")


def _followed(values: Floats, rise_s: float, fall_s: float) -> Floats:
    rise, fall = (float(1 - np.exp(-_STEP_S / time_s)) for time_s in (rise_s, fall_s))
    level, levels = float(np.median(values)), []
    for value in values.tolist():
        level += (value - level) * (rise if value > level else fall)
        levels.append(level)
    return np.array(levels)


def _for_each_sample(gains: Floats, count: int) -> Floats:
    return np.asarray(np.interp(np.arange(count), (np.arange(len(gains)) + 0.5) * _STEP, gains))
