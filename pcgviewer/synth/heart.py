"""A whole synthetic recording, with its true segments."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation, State
from pcgviewer.model.types import Floats
from pcgviewer.synth.murmur import MurmurSound, murmur_envelope, turbulence
from pcgviewer.synth.noise import band_noise, gain, rubbing
from pcgviewer.synth.rhythm import Rhythm, as_segmentation, beats
from pcgviewer.synth.sounds import ExtraSound, extra_sound, heart_sound

# The root mean square of a heart sound whose peak is 1.
SOUND_RMS = 0.35
PEAK = 0.7


@dataclass(frozen=True)
class Heart:
    """What to synthesise. Levels in dB are against S1. ``artefacts_s`` are spans of the chestpiece rubbing."""

    duration_s: float = 10.0
    rate_hz: float = 4000.0
    heart_rate_bpm: float = 72.0
    final_heart_rate_bpm: float | None = None
    rhythm: Rhythm = "sinus"
    breathing_variation: float = 0.025
    systole_scale: float = 1.0
    first_s1_s: float = 0.25
    s1_pitch_hz: float = 55.0
    s2_pitch_hz: float = 80.0
    sharpness: float = 1.0
    s2_level_db: float = -2.0
    s1_split_s: float = 0.02
    s2_split_s: float = 0.015
    murmurs: tuple[MurmurSound, ...] = ()
    extra_sounds: tuple[ExtraSound, ...] = ()
    extra_level_db: float = -8.0
    noise_db: float = -32.0
    artefacts_s: tuple[tuple[float, float], ...] = ()
    artefact_level_db: float = 0.0


class Rendered(NamedTuple):
    """``murmur`` is the envelope of all murmurs, about 1 at the loudest point of each."""

    samples: Floats
    cycles: list[Cycle]
    murmur: Floats


def synthesise(heart: Heart = Heart(), seed: int = 0) -> tuple[Recording, Segmentation]:
    """The recording, and its true segments. One seed always gives the same sound."""
    samples, cycles, _ = render(heart, np.random.default_rng(seed))
    scaled = (samples * PEAK / np.abs(samples).max()).astype(np.float32)
    recording = Recording(scaled, heart.rate_hz, synthetic=True)
    return recording, as_segmentation(cycles, recording.duration_s)


def render(heart: Heart, random: Generator) -> Rendered:
    rate_hz, count = heart.rate_hz, round(heart.duration_s * heart.rate_hz)
    rates_bpm = (heart.heart_rate_bpm, heart.final_heart_rate_bpm or heart.heart_rate_bpm)
    cycles = beats(
        random,
        heart.duration_s,
        rates_bpm,
        heart.rhythm,
        heart.breathing_variation,
        heart.systole_scale,
        heart.first_s1_s,
    )
    samples = gain(heart.noise_db) * SOUND_RMS * band_noise(random, count, rate_hz, 15, 120, order=1)
    for state, pitch_hz, split_s, level_db in (
        (State.S1, heart.s1_pitch_hz, heart.s1_split_s, 0.0),
        (State.S2, heart.s2_pitch_hz, heart.s2_split_s, heart.s2_level_db),
    ):
        sound = heart_sound(random, cycles, state, count, rate_hz, pitch_hz, split_s, heart.sharpness)
        samples += gain(level_db) * sound
    for kind in heart.extra_sounds:
        samples += gain(heart.extra_level_db) * extra_sound(random, cycles, kind, count, rate_hz)
    all_murmurs: Floats = np.zeros(count)
    for murmur in heart.murmurs:
        envelope = murmur_envelope(random, cycles, murmur, count, rate_hz)
        samples += gain(murmur.level_db) * SOUND_RMS * envelope * turbulence(random, murmur, count, rate_hz)
        all_murmurs = np.maximum(all_murmurs, envelope)
    for start_s, end_s in heart.artefacts_s:
        span = samples[round(start_s * rate_hz) : round(end_s * rate_hz)]
        fade = np.hanning(len(span)) ** 0.3
        span += gain(heart.artefact_level_db) * SOUND_RMS * fade * rubbing(random, len(span), rate_hz)
    return Rendered(samples, cycles, all_murmurs)
