"""Made sounds that are no heart, above all those that have a beat. Each has unit power."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.types import Floats
from pcgviewer.synth import noise
from pcgviewer.synth.noise import band_noise, gain, log_uniform, unit_power, wander
from tools.neural.draws import pick
from tools.neural.lungs import diseased_breath

DISTURBANCES = (noise.breath, diseased_breath, noise.voice, noise.rubbing)


def off_the_chest(random: Generator, count: int) -> Floats:
    """What a stethoscope hears when it is lifted."""
    sound = gain(random.uniform(-35, 0)) * noise.room_noise(random, count, RATE_HZ)
    for _ in range(random.integers(0, 3)):
        sound += pick(random, (*DISTURBANCES, noise.breath, noise.knocks))(random, count, RATE_HZ)
    return unit_power(sound)


def no_heart(random: Generator, count: int) -> Floats:
    makers = off_the_chest, tapping, tapping, drumming, melody, noise_bursts, speech, speech, ecg, *[lungs] * 6
    maker = pick(random, makers)
    return unit_power(maker(random, count) + gain(random.uniform(-60, -12)) * noise.room_noise(random, count, RATE_HZ))


def lungs(random: Generator, count: int) -> Floats:
    return diseased_breath(random, count, RATE_HZ)


def tapping(random: Generator, count: int) -> Floats:
    """A finger, a clock, a drip or a metronome: one sound, over and over."""
    struck = _struck(random)
    return _played(random, count, [struck] if random.random() < 0.7 else [struck, _struck(random)], 0.25, 1.5)


def drumming(random: Generator, count: int) -> Floats:
    kick = _ringing(log_uniform(random, 40, 110), log_uniform(random, 0.03, 0.15), random.uniform(0, 1.5))
    snare = _struck(random, noisy=True)
    pattern = [
        kick,
        snare,
        *(pick(random, (kick, snare, 0 * kick, 0.3 * snare)) for _ in range(pick(random, (0, 2, 6)))),
    ]
    return _played(random, count, pattern, 0.15, 0.8)


def melody(random: Generator, count: int) -> Floats:
    lowest_hz, ring_s, overtones = log_uniform(random, 55, 400), log_uniform(random, 0.04, 0.5), random.random() ** 2

    def note(pitch_hz: float) -> Floats:
        partials = [overtones ** (k - 1) * _ringing(k * pitch_hz, ring_s) for k in (1, 2, 3) if k * pitch_hz < 950]
        return np.asarray(np.sum(partials, axis=0))

    return _played(random, count, [note(lowest_hz * 2 ** (random.integers(13) / 12)) for _ in range(8)], 0.2, 1.0)


def noise_bursts(random: Generator, count: int) -> Floats:
    period_s, low_hz = log_uniform(random, 0.3, 1.6), log_uniform(random, 15, 200)
    length = round(period_s * random.uniform(0.08, 0.6) * RATE_HZ)
    taper = np.hanning(length) ** pick(random, (0.01, 0.01, 0.3))
    high_hz = log_uniform(random, 400, 3000)
    bursts = [taper * band_noise(random, length, RATE_HZ, low_hz, high_hz) for _ in range(6)]
    return _played(random, count, bursts, period_s, period_s)


def speech(random: Generator, count: int) -> Floats:
    """Harmonics of a gliding pitch under a moving first formant, in syllables."""
    curve: Callable[[float], Floats] = partial(wander, random, count, RATE_HZ)
    usual_hz, syllable_hz = log_uniform(random, 85, 260), random.uniform(2, 7)
    pitch_hz = usual_hz * np.exp(random.uniform(0.02, 0.15) * curve(3))
    angle, formant_hz = (2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ).astype(np.float32), 500 * np.exp(0.3 * curve(6))
    sound = np.zeros(count)
    for k in range(1, int(850 / usual_hz) + 1):
        sound += np.sin(k * angle) * (0.3 / k + 1 / (1 + ((k * pitch_hz - formant_hz) / 90) ** 2))
    if random.random() < 0.5:
        loudness = (curve(2 * syllable_hz) + random.uniform(-0.3, 0.7)).clip(0, 1)
    else:
        turns = np.arange(count) * (syllable_hz / 2 / RATE_HZ) + random.uniform(0, 0.3) * curve(2)
        loudness = (np.sin(2 * np.pi * turns) + random.uniform(-0.3, 0.6)).clip(0, 1)
    return unit_power(sound * loudness)


def ecg(random: Generator, count: int) -> Floats:
    """P, Q, R, S and T as bell curves, taken for a sound."""
    time_s = np.arange(round(0.7 * RATE_HZ)) / RATE_HZ
    centres_s = 0.2 + np.array([-0.16, -0.025, 0, 0.028, 0.26]) * random.uniform(0.8, 1.2, 5)
    widths_s = np.array([0.025, 0.007, 0.01, 0.009, 0.05]) * random.uniform(0.6, 1.5, 5)
    heights = np.array([0.15, -0.12, 1, -0.3, 0.3]) * random.uniform(0.2, 1.8, 5)
    beat = heights @ np.exp(-0.5 * ((time_s - centres_s[:, None]) / widths_s[:, None]) ** 2)
    return _played(random, count, [beat], 0.4, 1.3)


def _ringing(pitch_hz: float, ring_s: float, glide: float = 0.0) -> Floats:
    time_s = np.arange(round(5 * ring_s * RATE_HZ) + 4) / RATE_HZ
    turns = pitch_hz * (time_s + glide * 0.03 * (1 - np.exp(-time_s / 0.03)))
    return np.asarray(np.sin(2 * np.pi * turns) * np.exp(-time_s / ring_s))


def _struck(random: Generator, noisy: bool = False) -> Floats:
    """It starts at once and dies away, where a heart sound swells."""
    ring_s = log_uniform(random, 0.015 if noisy else 0.003, 0.06)
    sound = np.sum([random.random() * _ringing(log_uniform(random, 45, 850), ring_s) for _ in range(2)], axis=0)
    hiss = random.standard_normal(len(sound)) * np.exp(-np.arange(len(sound)) / RATE_HZ / ring_s)
    return np.asarray(sound + (1 if noisy else random.random() ** 4) * hiss)


def _played(random: Generator, count: int, pattern: Sequence[Floats], shortest_s: float, longest_s: float) -> Floats:
    period_s, unsteadiness = log_uniform(random, shortest_s, longest_s), pick(random, (0, 0.02, 0.06, 0.3))
    track, at, index = np.zeros(count), int(random.random() * period_s * RATE_HZ), int(random.integers(len(pattern)))
    while at < count:
        sound = pattern[index % len(pattern)][: count - at]
        track[at : at + len(sound)] += random.lognormal(0, 0.02 + unsteadiness) * sound
        at, index = at + round(period_s * random.lognormal(0, unsteadiness) * RATE_HZ), index + 1
    return unit_power(track)
