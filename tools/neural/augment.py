"""Other rooms, other stethoscopes and other file formats, applied to the waveform."""

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from pcgviewer.synth import noise
from pcgviewer.synth.noise import gain, log_uniform
from tools.neural.clip import CLIP_SAMPLES, UNKNOWN, Clip
from tools.neural.hearts import pick

_DISTURBANCES = (noise.breath, noise.voice, noise.rubbing)


def other_microphone(random: Generator, samples: Floats) -> Floats:
    """A random smooth response, with a band limit at either end now and then."""
    size = -(-len(samples) // 512) * 512
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    octaves = np.log2(np.maximum(hz, 10) / 100)
    decibels = random.uniform(-5, 8) * octaves + np.interp(octaves, np.linspace(-3, 3.4, 8), random.normal(0, 4, 8))
    low_hz = log_uniform(random, 25, 130) if random.random() < 0.35 else 1
    high_hz = log_uniform(random, 200, 800) if random.random() < 0.25 else 5000
    response = 10 ** (decibels / 20) * noise.band_response(hz, low_hz, high_hz, pick(random, (2, 2, 4, 6)))
    return np.fft.irfft(np.fft.rfft(samples, size) * response, size)[: len(samples)]


def lossy_codec(random: Generator, samples: Floats) -> Floats:
    """What a transform codec does: each short spectrum is rounded to steps that follow its own peak."""
    half = pick(random, (24, 48))
    blocks = np.pad(samples, (half, half + -len(samples) % half)).reshape(-1, half)
    taper = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))
    spectra = np.fft.rfft(np.hstack([blocks[:-1], blocks[1:]]) * taper)
    step = np.abs(spectra).max(axis=1, keepdims=True) * gain(random.uniform(-50, -25)) + 1e-12
    frames = np.fft.irfft(np.round(spectra / step) * step) * taper
    return (frames[:-1, half:] + frames[1:, :half]).ravel()[: len(samples)]


def disturb(random: Generator, clip: Clip, lung: Floats | None, strength: float) -> None:
    """Add noise and distortion, each kind with a chance that grows with ``strength``, from 0 to 1."""

    def chance(share: float) -> bool:
        return random.random() < share * strength

    count = len(clip.samples)
    if chance(0.8):
        clip.samples = other_microphone(random, clip.samples)
    loudness = clip.loudness()
    added = np.zeros(count)
    if chance(0.5):
        added += gain(random.uniform(-45, -8)) * noise.room_noise(random, count, RATE_HZ)
    if chance(0.4):
        added += gain(random.uniform(-35, -7)) * pick(random, _DISTURBANCES)(random, count, RATE_HZ)
    if lung is not None and chance(0.25):
        added += gain(random.uniform(-22, -1)) * noise.unit_power(np.resize(lung, count))
    if chance(0.25):
        added += gain(random.uniform(-6, 18)) * noise.knocks(random, count, RATE_HZ)
    if chance(0.05):
        added += gain(random.uniform(-25, 5)) * noise.hum(random, count, RATE_HZ)
    added *= loudness
    before = clip.samples
    clip.samples = before + added
    if chance(0.1):
        limit = float(np.quantile(np.abs(clip.samples), random.uniform(0.9, 0.995)))
        clip.samples = (
            limit * np.tanh(clip.samples / limit) if random.random() < 0.5 else clip.samples.clip(-limit, limit)
        )
    if chance(0.08):
        clip.samples = lossy_codec(random, clip.samples)
    if chance(0.06):
        step = np.abs(clip.samples).max() / log_uniform(random, 100, 1000)
        clip.samples = np.round(clip.samples / step) * step
    _forget_buried_murmur(clip, before, added)


def _forget_buried_murmur(clip: Clip, before: Floats, added: Floats) -> None:
    """A murmur that the noise has drowned would teach the network to guess."""
    heard = np.flatnonzero(clip.murmur[1:] == 1)
    if len(heard) and np.median(np.abs(np.diff(added)[heard])) > 1.2 * np.median(np.abs(np.diff(before)[heard])):
        clip.murmur[clip.murmur == 1] = UNKNOWN


def no_heart(random: Generator, count: int) -> Floats:
    """What a stethoscope hears off the chest, at unit power."""
    sound = gain(random.uniform(-35, 0)) * noise.room_noise(random, count, RATE_HZ)
    for _ in range(random.integers(0, 3)):
        sound += pick(random, (*_DISTURBANCES, noise.breath, noise.knocks))(random, count, RATE_HZ)
    return noise.unit_power(sound)


def interrupt(random: Generator, clip: Clip) -> None:
    """Make a stretch unusable: the chestpiece is lifted, the sound drops out, or noise drowns it."""
    count = len(clip.samples)
    length = round(log_uniform(random, 0.8, 3.5) * RATE_HZ)
    start = int(random.integers(-length // 2, count - length // 2))
    inside = slice(max(0, start), min(count, start + length))
    length, kind = inside.stop - inside.start, random.random()
    if length < 20 * HOP:
        return
    sound: Floats
    if kind < 0.15:
        sound = np.zeros(length)
    elif kind < 0.5:
        sound = gain(random.uniform(-35, -8)) * no_heart(random, length)
    else:
        sound = gain(random.uniform(4, 20)) * (noise.rubbing(random, length, RATE_HZ) + no_heart(random, length))
    fade = (np.minimum(np.arange(length), np.arange(length)[::-1]) / (4 * HOP)).clip(0, 1)
    clip.samples[inside] = (1 - fade) * clip.samples[inside] + fade * clip.loudness() * sound
    clip.states[inside] = State.UNUSABLE
    clip.murmur[inside] = 0


def padded_with_silence(random: Generator, clip: Clip) -> Clip:
    missing = CLIP_SAMPLES - len(clip.samples)
    ends = pick(random, ((missing, 0), (0, missing)))
    states = np.pad(clip.states, ends, constant_values=State.UNUSABLE)
    return Clip(np.pad(clip.samples, ends), states, np.pad(clip.murmur, ends), clip.exact)
