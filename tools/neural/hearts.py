"""Hearts that the labelled sets lack: synthetic ones, and real ones given a murmur or an extra sound."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Bools, Floats
from pcgviewer.model.verdict import ExtraSound, Pitch, Shape, Timing
from pcgviewer.synth.heart import Heart, render
from pcgviewer.synth.murmur import MurmurSound, murmur_envelope, turbulence
from pcgviewer.synth.noise import gain, log_uniform, unit_power
from pcgviewer.synth.rhythm import Rhythm, as_segmentation
from tools.neural.added_sounds import add_extra_sound, add_split
from tools.neural.clip import CLIP_SAMPLES, UNKNOWN, Clip, states_at
from tools.neural.draws import pick

_SINUS: tuple[Rhythm, ...] = ("sinus",)
_RHYTHMS: tuple[Rhythm, ...] = (*_SINUS * 6, "atrial fibrillation", *get_args(Rhythm))
# A fast heart leaves no room for an S3 or an S4, so those are drawn more often.
_LONE_SOUNDS: tuple[ExtraSound, ...] = ("S3", "S3", "S4", "S4", "click", "snap")


def random_murmurs(random: Generator, level_db: float) -> tuple[MurmurSound, ...]:
    """Any phase, timing, shape and pitch, with the patterns of the common lesions drawn more often."""

    def any_murmur(phase: Literal["systolic", "diastolic"]) -> MurmurSound:
        timing, shape, pitch = (pick(random, get_args(kind)) for kind in (Timing, Shape, Pitch))
        return MurmurSound(phase, timing, shape, pitch, level_db + random.uniform(-3, 3), random.random() < 0.07)

    systolic, diastolic = any_murmur("systolic"), any_murmur("diastolic")
    ejection = replace(systolic, timing=pick(random, ("mid", "holo")), shape="diamond")
    leak = replace(diastolic, timing=pick(random, ("early", "holo")), shape="decrescendo")
    leak = replace(leak, pitch=pick(random, ("high", "high", "medium", diastolic.pitch)))
    rumble = replace(diastolic, timing=pick(random, ("mid", "holo")), pitch=pick(random, ("low", "low", "medium")))
    presystolic = replace(rumble, timing="late", shape="crescendo")
    patterns: list[tuple[MurmurSound, ...]] = [(systolic,), (systolic,), (ejection,), (diastolic,), (leak,), (rumble,)]
    patterns += [(replace(systolic, timing="holo", shape="plateau"),), (replace(systolic, timing="late"),)]
    patterns += [(replace(rumble, shape="decrescendo"), presystolic), (ejection, leak), (systolic, diastolic)]
    patterns += [(presystolic,), (replace(rumble, level_db=rumble.level_db - 8), presystolic)]
    continuous = replace(systolic, phase="continuous", pitch=pick(random, ("low", "medium", "medium", "high")))
    patterns += [(continuous,), (replace(rumble, pitch="low"),), (replace(systolic, timing="early"),), (leak,)]
    patterns += [(ejection, replace(leak, level_db=max(-28, leak.level_db - random.uniform(5, 22))))] * 2
    return pick(random, patterns)


def loud_murmurs(random: Generator) -> tuple[MurmurSound, ...]:
    """Murmurs that are louder than S1 and S2. Their own ends can pass for the heart sounds."""
    loud = MurmurSound(pitch=pick(random, ("low", "medium", "medium", "high", "high")), level_db=random.uniform(2, 16))
    systolic = replace(loud, timing=pick(random, ("holo", "holo", "mid")), shape=pick(random, get_args(Shape)))
    ejection = replace(systolic, shape="diamond", level_db=loud.level_db + random.uniform(-14, 2))
    leak = replace(loud, phase="diastolic", timing=pick(random, ("early", "holo", "holo")))
    leak = replace(leak, shape=pick(random, ("decrescendo", "decrescendo", "plateau", "diamond")))
    leak = replace(leak, musical=random.random() < 0.15, level_db=leak.level_db - 3)
    continuous = replace(loud, phase="continuous")
    return pick(random, [(systolic,)] * 5 + [(leak,), (leak,), (ejection, leak), (continuous,), (continuous,)])


def random_extra_sounds(random: Generator, murmurs: Sequence[MurmurSound]) -> tuple[ExtraSound, ...]:
    sounds: list[ExtraSound] = [kind for kind in get_args(ExtraSound) if random.random() < 0.07]
    if not murmurs and random.random() < 0.5:
        sounds.append(pick(random, _LONE_SOUNDS))
    if any(m.phase == "diastolic" and m.timing != "early" for m in murmurs) and random.random() < 0.25:
        sounds.append("snap")
    if any((m.phase, m.timing) == ("systolic", "late") for m in murmurs) and random.random() < 0.5:
        sounds.append("click")
    return tuple(dict.fromkeys(sounds))


def synthetic_clip(random: Generator, count: int = CLIP_SAMPLES) -> Clip:
    buried = random.random() < 0.16  # a murmur so loud that S1 and S2 are all but lost under it and the noise
    noise_db = random.uniform(-14, 2) if buried and random.random() < 0.55 else random.uniform(-80, -16)
    level_db = random.uniform(max(-30, min(noise_db, -16) + 9), 4)
    if noise_db < -52 and random.random() < 0.3:  # it stands out of silent gaps, and may or may not be heard
        level_db = random.uniform(max(-52, noise_db + 4), -26)
    murmurs = loud_murmurs(random) if buried else random_murmurs(random, level_db) if random.random() < 0.46 else ()
    heart_rate_bpm = log_uniform(random, 30, 220) if random.random() < 0.35 else log_uniform(random, 48, 105)
    # A mechanical valve, or a thin diaphragm, leaves only the high part of a sound.
    s1_pitch_hz = log_uniform(random, 35, 130) if random.random() < 0.82 else log_uniform(random, 130, 380)
    is_slow = heart_rate_bpm < 90
    heart = Heart(
        duration_s=count / RATE_HZ,
        rate_hz=RATE_HZ,
        heart_rate_bpm=heart_rate_bpm,
        rhythm=pick(random, _RHYTHMS),
        breathing_variation=0.12 * random.random() ** 2,
        systole_scale=random.uniform(*((0.6, 1.3) if is_slow and random.random() < 0.35 else (0.85, 1.15))),
        first_s1_s=-random.uniform(0, 60 / heart_rate_bpm),
        s1_pitch_hz=s1_pitch_hz,
        s2_pitch_hz=min(s1_pitch_hz * log_uniform(random, 0.9, 1.8), 450),
        sharpness=log_uniform(random, 0.7, 2.2),
        s2_level_db=random.uniform(-35, -12) if murmurs and random.random() < 0.1 else random.normal(-1, 6),
        s1_split_s=random.uniform(0.03, 0.06) if random.random() < 0.15 else random.uniform(0.005, 0.03),
        s2_split_s=random.uniform(0.03, 0.07) if random.random() < 0.15 else random.uniform(0, 0.025),
        murmurs=murmurs,
        noise_db=noise_db,
    )
    samples, cycles, envelope = render(heart, random)
    states = states_at(as_segmentation(cycles, heart.duration_s), np.arange(count) / RATE_HZ)
    clip = replace(Clip.without_findings(samples, states), added_murmurs=murmurs)
    _mark(clip, envelope)
    if not buried:
        _add_sounds(random, clip, random_extra_sounds(random, murmurs), 0.15 * (heart.s2_split_s < 0.03))
    return clip


def add_lesion(random: Generator, clip: Clip, real_murmur: Sequence[Floats]) -> None:
    """Give a normal heart extra sounds, split sounds or a murmur, which is made of ``real_murmur`` if there is one."""
    cycles, count = clip.cycles(), len(clip.samples)
    if len(cycles) < 2:
        return
    loudness = clip.loudness()
    background_db = 20 * np.log10(np.std(clip.samples[clip.states % 2 == 0]) / loudness + 1e-3)
    murmurs = random_murmurs(random, random.uniform(min(background_db - 1, -3), 4)) if random.random() < 0.5 else ()
    if murmurs and random.random() < 0.12:
        murmurs = tuple(replace(murmur, level_db=murmur.level_db - 3) for murmur in loud_murmurs(random))
    clip.added_murmurs = murmurs
    clip.murmur[_outside_cycles(clip)] = UNKNOWN
    sounds = random_extra_sounds(random, murmurs)
    if not murmurs and not sounds and random.random() < 0.6:
        sounds = (pick(random, _LONE_SOUNDS),)
    _add_sounds(random, clip, sounds, 0.1 if murmurs or sounds else 0.7)
    envelopes = [murmur_envelope(random, cycles, murmur, count, RATE_HZ) for murmur in murmurs]
    for murmur, envelope in zip(murmurs, envelopes, strict=True):
        sound = _joined(random, real_murmur, count) if real_murmur else turbulence(random, murmur, count, RATE_HZ)
        clip.samples += loudness * gain(murmur.level_db) * envelope * sound
    if envelopes:
        _mark(clip, np.max(envelopes, axis=0))


def _add_sounds(random: Generator, clip: Clip, kinds: Sequence[ExtraSound], split_share: float) -> None:
    if len(clip.cycles()) < 2:
        return
    if kinds:
        clip.extra[_outside_cycles(clip)] = UNKNOWN
    for kind in kinds:
        add_extra_sound(random, clip, kind)
    for state, share in ((State.S1, split_share / 2), (State.S2, split_share * ("snap" not in kinds))):
        if random.random() < share:
            add_split(random, clip, state)


def _outside_cycles(clip: Clip) -> Bools:
    """Nothing is added there, so that time must not teach that a beat can lack what the others have."""
    outside = np.ones(len(clip.samples), bool)
    for cycle in clip.cycles():
        outside[
            round(cycle.start_s * RATE_HZ) : round((cycle.end_s if cycle.complete else cycle.s2_start_s) * RATE_HZ)
        ] = False
    return outside


def _mark(clip: Clip, envelope: Floats) -> None:
    near = np.convolve(envelope[::HOP] > 0, np.ones(5), "same").repeat(HOP)[: len(envelope)] > 0
    clip.murmur[near] = UNKNOWN
    clip.murmur[(envelope > 0.35) & ((clip.states == State.SYSTOLE) | (clip.states == State.DIASTOLE))] = 1


def _joined(random: Generator, pieces: Sequence[Floats], count: int) -> Floats:
    """Real systoles end to end with cross-fades, less the rumble that is not the murmur's."""
    sound = np.zeros(count + max(map(len, pieces)))
    fade, at = 2 * HOP, 0
    while at < count:
        piece = np.diff(pick(random, pieces))
        ramp = np.minimum(np.arange(len(piece)), np.arange(len(piece))[::-1]) / fade
        sound[at : at + len(piece)] += unit_power(piece) * np.sqrt(ramp.clip(0, 1))
        at += len(piece) - fade
    return unit_power(sound[:count])
