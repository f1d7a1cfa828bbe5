"""Made breath sounds with wheezes, rhonchi and crackles. A fast breath has a beat, and can pass for a murmur."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from pcgviewer.model.types import Floats
from pcgviewer.synth.noise import band_noise, gain, log_uniform, unit_power, wander
from tools.neural.draws import pick

Range = tuple[float, float]

_TOP_HZ = 900


def diseased_breath(random: Generator, count: int, rate_hz: float) -> Floats:
    """Breathing at 12 to 70 a minute, with one or two kinds of added sound. It has unit power."""
    inward, outward, progress = _flows(random, count, rate_hz)
    low_hz = log_uniform(random, 60, 250)
    air = band_noise(random, count, rate_hz, low_hz, low_hz * random.uniform(1.5, 5))
    sound = gain(random.uniform(-18, 0)) * unit_power(air * (inward + random.uniform(0.2, 1.5) * outward))
    for added in pick(random, (("wheeze",), ("wheeze",), ("rhonchus",), ("crackles",), ("wheeze", "crackles"))):
        if added == "crackles":
            own = _pops(random, pick(random, (inward, inward, inward + outward)), rate_hz, (3, 40), (120, 550))
        else:
            flow = pick(random, (outward, outward, inward, inward + outward))
            own = flow * _tones(random, progress, rate_hz, *((90, 550) if added == "wheeze" else (25, 120)))
        sound += gain(random.uniform(-8, 3)) * unit_power(own)
    if random.random() < 0.5:  # a restless child moves the chestpiece with each breath
        sound += gain(random.uniform(-10, 2)) * unit_power(_pops(random, inward + 0.15, rate_hz, (1, 5), (60, 300)))
    return unit_power(sound)


def _flows(random: Generator, count: int, rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """Return the flow in and the flow out, from 0 to about 1, and how far each has got, from 0 to 1."""
    usual_s, unsteadiness = log_uniform(random, 0.85, pick(random, (1.8, 5))), random.uniform(0.03, 0.15)
    shares = random.uniform(0.1, 0.4), random.uniform(0.3, 0.6)
    skew, fullness, gap = log_uniform(random, 0.18, 1.4), random.uniform(0.4, 2), random.uniform(0, 0.08)
    flows, progress = np.zeros((2, count)), np.zeros(count)
    start_s = -random.uniform(0, usual_s)
    while start_s < count / rate_hz:
        breath_s = usual_s * random.lognormal(0, unsteadiness)
        for flow, offset, share in zip(flows, (0, shares[0] + gap), shares, strict=True):
            first = round((start_s + offset * breath_s) * rate_hz)
            length = round(share * breath_s * random.lognormal(0, unsteadiness) * rate_hz)
            inside = np.arange(max(0, first), min(count, first + length))
            progress[inside] = (inside - first) / length
            flow[inside] = random.lognormal(0, 0.25) * np.sin(np.pi * progress[inside] ** skew).clip(0) ** fullness
        start_s += breath_s
    return flows[0], flows[1], progress


def _tones(random: Generator, progress: Floats, rate_hz: float, lowest_hz: float, highest_hz: float) -> Floats:
    """One to three airways that ring, each with overtones and a pitch that glides through the breath."""
    count, sound = len(progress), np.zeros(len(progress))
    for _ in range(pick(random, (1, 1, 2, 3))):
        glide = random.uniform(-0.5, 0.3) * progress + random.uniform(-0.1, 0.4) * np.sin(np.pi * progress)
        waver = random.uniform(0.01, 0.14) * wander(random, count, rate_hz, log_uniform(random, 2, 90))
        pitch_hz = log_uniform(random, lowest_hz, highest_hz) * np.exp(glide + waver)
        angle, slope = (2 * np.pi * np.cumsum(pitch_hz) / rate_hz).astype(np.float32), random.uniform(0.3, 2)
        tone = sum(np.sin(k * angle) * (k * pitch_hz < _TOP_HZ) / k**slope for k in range(1, 7))
        sound += tone * np.exp(random.uniform(0.1, 0.7) * wander(random, count, rate_hz, log_uniform(random, 2, 25)))
    return sound


def _pops(random: Generator, flow: Floats, rate_hz: float, a_second: Range, pitch_hz: Range) -> Floats:
    """Short rings at random moments, which come thickest where the flow is greatest."""
    count, sound = len(flow), np.zeros(len(flow))
    density, usual_hz = log_uniform(random, *a_second) / rate_hz, log_uniform(random, *pitch_hz)
    for _ in range(3):
        pops = (random.random(count) < flow * density) * random.lognormal(0, 0.8, count)
        own_hz = min(usual_hz * random.lognormal(0, 0.3), _TOP_HZ)
        sound += signal.lfilter(*signal.iirpeak(own_hz, log_uniform(random, 1.2, 5), rate_hz), pops)
    return sound
