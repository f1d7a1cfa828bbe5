"""Other rooms, other stethoscopes and other file formats, applied to the waveform."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import SignalWarning
from pcgviewer.synth import noise
from pcgviewer.synth.noise import gain, log_uniform
from tools.neural import processing
from tools.neural.clip import CLIP_SAMPLES, UNKNOWN, Clip
from tools.neural.draws import pick
from tools.neural.lungs import diseased_breath
from tools.neural.other_sounds import DISTURBANCES, off_the_chest

# Under the first of each pair the processing does no harm, and from the second it is named.
GAIN_SWING_DB = (3.0, 6.5)
LATE_ECHO_DB = (-19.0, -14.0)


def other_microphone(random: Generator, samples: Floats) -> Floats:
    """A random smooth response, with a band limit at either end now and then."""
    size = -(-len(samples) // 512) * 512
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    octaves = np.log2(np.maximum(hz, 10) / 100)
    decibels = random.uniform(-5, 8) * octaves + np.interp(octaves, np.linspace(-3, 3.4, 8), random.normal(0, 4, 8))
    low_hz = log_uniform(random, 25, 180) if random.random() < 0.35 else 1
    high_hz = log_uniform(random, 200, 800) if random.random() < 0.25 else 5000
    response = 10 ** (decibels / 20) * noise.band_response(hz, low_hz, high_hz, pick(random, (2, 2, 4, 6)))
    return np.fft.irfft(np.fft.rfft(samples, size) * response, size)[: len(samples)]


def lossy_codec(random: Generator, samples: Floats) -> Floats:
    """What a transform codec does: each short spectrum is rounded to steps that follow its own peak."""
    half = pick(random, (24, 48, 96))
    blocks = np.pad(samples, (half, half + -len(samples) % half)).reshape(-1, half)
    taper = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))
    spectra = np.fft.rfft(np.hstack([blocks[:-1], blocks[1:]]) * taper)
    step = np.abs(spectra).max(axis=1, keepdims=True) * gain(random.uniform(-50, -25)) + 1e-12
    frames = np.fft.irfft(np.round(spectra / step) * step) * taper
    return (frames[:-1, half:] + frames[1:, :half]).ravel()[: len(samples)]


def with_residue(random: Generator, samples: Floats) -> Floats:
    """Faint noise that comes and goes with each sound, as a codec or a restored recording leaves it."""
    count, reach = len(samples), round(log_uniform(random, 0.03, 0.16) * RATE_HZ)
    kernel = np.hanning(2 * reach + 1) ** random.uniform(0.2, 2)
    kernel[: int(reach * random.choice([0, 0.5, 0.9]))] = 0  # mostly after the sound
    envelope = np.sqrt(signal.fftconvolve(samples.astype(float) ** 2, kernel / kernel.sum(), "same").clip(0))
    hiss = noise.band_noise(random, count, RATE_HZ, log_uniform(random, 20, 120), log_uniform(random, 150, 900), 1)
    return np.asarray(samples + gain(random.uniform(-42, -20)) * envelope * hiss)


def disturb(random: Generator, clip: Clip, background: Floats | None, strength: float) -> None:
    """Add noise and distortion, each kind with a probability that grows with ``strength``, from 0 to 1."""

    def with_probability(probability: float) -> bool:
        return random.random() < probability * strength

    count = len(clip.samples)
    if with_probability(0.8):
        clip.samples = other_microphone(random, clip.samples)
    loudness = clip.loudness()
    added = np.zeros(count)
    if with_probability(0.5):
        added += gain(random.uniform(-45, -8)) * noise.room_noise(random, count, RATE_HZ)
    if with_probability(0.4):
        added += gain(random.uniform(-35, -7)) * pick(random, DISTURBANCES)(random, count, RATE_HZ)
    if background is not None and with_probability(0.35):
        added += gain(random.uniform(-22, -1)) * noise.unit_power(np.resize(background, count))
    if with_probability(0.05):
        added += gain(random.uniform(-10, 3)) * diseased_breath(random, count, RATE_HZ)
    if with_probability(0.25):
        added += gain(random.uniform(-6, 18)) * noise.knocks(random, count, RATE_HZ)
    if with_probability(0.05):
        added += gain(random.uniform(-25, 5)) * noise.hum(random, count, RATE_HZ)
    clip.samples = clip.samples + loudness * added
    if added.any() and not clip.poor:
        clip.poor = UNKNOWN
    if with_probability(0.1):
        limit = float(np.quantile(np.abs(clip.samples), random.uniform(0.9, 0.995)))
        clip.samples = (
            limit * np.tanh(clip.samples / limit) if random.random() < 0.5 else clip.samples.clip(-limit, limit)
        )
    if with_probability(0.08):
        clip.samples = lossy_codec(random, clip.samples)


def process(random: Generator, clip: Clip, strength: float) -> None:
    """Pass the clip through a room and a device, each step with a probability that grows with ``strength``."""

    def with_probability(probability: float) -> bool:
        return random.random() < probability * strength

    def named(amount: float, limits: tuple[float, float]) -> int:
        return 0 if amount < limits[0] else UNKNOWN if amount < limits[1] else 1

    done: dict[SignalWarning, int] = {}
    if with_probability(0.2):
        clip.samples, late_db = processing.reverberation(random, clip.samples)
        done["echo"] = named(late_db, LATE_ECHO_DB)
    if with_probability(0.15):
        clip.samples = processing.resonance(random, clip.samples)
    for step in (processing.tones, processing.narrow_band):
        if with_probability(0.08):
            clip.samples = step(random, clip.samples)
    if with_probability(0.1):
        clip.samples, done["gated"] = processing.noise_suppression(random, clip.samples), 1
    elif with_probability(0.1):
        clip.samples, done["gated"] = clip.samples * processing.noise_gate(random, clip.samples), 1
    if with_probability(0.08 if "gated" in done else 0.36):
        gains = processing.automatic_gain(random, clip.samples)
        clip.samples, done["gain control"] = clip.samples * gains, named(processing.swing_db(gains), GAIN_SWING_DB)
    if "gated" in done:  # a gate hides the signs of the others
        done = dict.fromkeys(done, UNKNOWN) | {"gated": 1}
    if with_probability(0.1):
        clip.samples = processing.coarse_samples(random, clip.samples)
    clip.processing = done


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
        sound = gain(random.uniform(-35, -8)) * off_the_chest(random, length)
    else:
        sound = gain(random.uniform(4, 20)) * (noise.rubbing(random, length, RATE_HZ) + off_the_chest(random, length))
    fade = (np.minimum(np.arange(length), np.arange(length)[::-1]) / (4 * HOP)).clip(0, 1)
    clip.samples[inside] = (1 - fade) * clip.samples[inside] + fade * clip.loudness() * sound
    clip.states[inside] = State.UNUSABLE
    clip.murmur[inside] = clip.extra[inside] = 0
    clip.poor = UNKNOWN


def padded_with_silence(random: Generator, clip: Clip) -> Clip:
    missing = CLIP_SAMPLES - len(clip.samples)
    ends = pick(random, ((missing, 0), (0, missing)))
    states = np.pad(clip.states, ends, constant_values=State.UNUSABLE)
    samples, murmur, extra = np.pad(clip.samples, ends), np.pad(clip.murmur, ends), np.pad(clip.extra, ends)
    return replace(clip, samples=samples, states=states, murmur=murmur, extra=extra)
