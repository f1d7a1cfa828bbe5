"""Extra sounds and split sounds, added to a real or a synthetic heart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.methods.neural.main_network import EXTRA_SOUNDS
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import ExtraSound
from pcgviewer.synth.noise import band_noise, gain, log_uniform
from pcgviewer.synth.sounds import place, thud
from tools.neural.clip import UNKNOWN, Clip, part

Range = tuple[float, float]


class _Kind(NamedTuple):
    """``speed`` is for a copy of the heart's own sound, and ``pitch_hz`` and ``length_s`` for a made one."""

    speed: Range
    pitch_hz: Range
    length_s: Range


_KINDS: dict[ExtraSound, _Kind] = {
    "S3": _Kind((0.5, 0.85), (28, 80), (0.05, 0.16)),
    "S4": _Kind((0.5, 0.95), (28, 75), (0.05, 0.12)),
    "click": _Kind((1.0, 2.2), (70, 350), (0.015, 0.06)),
    "snap": _Kind((1.15, 2.2), (80, 300), (0.02, 0.055)),
}
# Within this of a sound's centre it is surely there, and beyond the second it surely is not.
SURE_S, NEAR_S = 0.015, 0.045
# A copy of the heart's own sound has its microphone, so the network cannot tell it by being synthetic.
COPY_SHARE = 0.4
LOUD_GALLOP_SHARE = 0.45


def add_extra_sound(random: Generator, clip: Clip, kind: ExtraSound) -> None:
    """Unless the beats leave no room for it."""
    cycles = clip.cycles()
    centres_s = _centres_s(random, clip, cycles, kind)
    if 2 * sum(centre_s is not None for centre_s in centres_s) <= len(cycles):
        return
    shape, level_db = _KINDS[kind], random.uniform(-19, 6 if kind == "snap" else 3)
    made = thud(random, RATE_HZ, log_uniform(random, *shape.pitch_hz), random.uniform(*shape.length_s))
    if kind in ("S3", "S4") and random.random() < LOUD_GALLOP_SHARE:
        made, level_db = _loud_gallop(random, log_uniform(random, *shape.pitch_hz)), random.uniform(-9, 6)
    peak = _typical_peak(clip, cycles) * gain(level_db)
    if kind in ("click", "snap") and random.random() < 0.4:  # a crackle, and no tone
        pitch_hz = log_uniform(random, *shape.pitch_hz)
        made = np.hanning(len(made) + 8) * band_noise(random, len(made) + 8, RATE_HZ, pitch_hz / 1.8, pitch_hz * 1.8)
        made /= np.abs(made).max()
    speed = log_uniform(random, *shape.speed) if random.random() < COPY_SHARE else None
    state, skipped_share = State.S1 if kind == "S4" else State.S2, random.choice([0, 0, 0, 0.3])
    track, times_s = np.zeros(len(clip.samples)), np.arange(len(clip.samples)) / RATE_HZ
    for index, centre_s in enumerate(centres_s):
        if centre_s is None or random.random() < skipped_share:
            continue
        sound = made if speed is None else _copy(clip, cycles[index - 1], state, speed)
        loudest_s = (_peak_index(sound) - len(sound) // 2) / RATE_HZ
        place(track, random.lognormal(0, 0.2) * peak * sound, centre_s - loudest_s, RATE_HZ)
        distance_s = np.abs(times_s - centre_s)
        clip.extra[(distance_s < NEAR_S) & (clip.extra <= 0)] = UNKNOWN
        clip.extra[distance_s < SURE_S] = 1 + EXTRA_SOUNDS.index(kind)
    clip.samples = clip.samples + track
    clip.added_sounds += (kind,)


def _loud_gallop(random: Generator, pitch_hz: float) -> Floats:
    """A thud that rings on at a falling pitch, and buzzes at its height. It is as long as a short rumble."""
    length_s = random.uniform(0.11, 0.26)
    position = np.linspace(0, 1, round(length_s * RATE_HZ))
    envelope = np.sin(np.pi * position ** random.uniform(0.4, 0.85)).clip(0) ** random.uniform(1.5, 3)
    turns = 1.25 * pitch_hz * length_s * (position - random.uniform(0.05, 0.35) * position**2) + random.random()
    sound = envelope * np.sin(2 * np.pi * turns)
    buzz = band_noise(random, len(sound), RATE_HZ, pitch_hz, log_uniform(random, 100, 500))
    sound = np.tanh(log_uniform(random, 0.3, 2.5) * sound)
    sound = sound / np.abs(sound).max() + gain(random.uniform(-40, -14)) * envelope**2 * buzz
    return np.asarray(sound / np.abs(sound).max())


def add_split(random: Generator, clip: Clip, state: State) -> None:
    """A second part after each S1 or S2, which is no extra sound and no murmur."""
    gap_s = random.uniform(0.03, 0.055 if state == State.S1 else 0.085)
    variation, strength, speed = random.choice([0, 0.4]), gain(random.uniform(-9, 2)), log_uniform(random, 0.8, 1.1)
    cycles, track = clip.cycles(), np.zeros(len(clip.samples))
    peak = _typical_peak(clip, cycles, state)
    for index, cycle in enumerate(cycles):
        sound = _copy(clip, cycles[index - 1], state, speed)
        centre_s = _peak_s(clip, cycle, state) + gap_s * (1 - variation * np.sin(0.85 * cycle.start_s) ** 2)
        place(track, strength * peak * sound, centre_s - (_peak_index(sound) - len(sound) // 2) / RATE_HZ, RATE_HZ)
        overhang = clip.states[part(cycle, state, 0, 1).stop : round((centre_s + 0.03) * RATE_HZ)]
        overhang[overhang == state + 1] = state
    clip.samples = clip.samples + track


def _centres_s(random: Generator, clip: Clip, cycles: Sequence[Cycle], kind: ExtraSound) -> list[float | None]:
    """From loudest point to loudest point, in the ranges that textbooks give."""
    share, centres_s = random.random(), []
    for index, cycle in enumerate(cycles):
        s1_s, s2_s = _peak_s(clip, cycle, State.S1), _peak_s(clip, cycle, State.S2)
        next_s = _peak_s(clip, cycles[index + 1], State.S1) if index + 1 < len(cycles) else cycle.end_s + 0.05
        next_s, pace = min(next_s, cycle.end_s + 0.1), min(1, cycle.duration_s / 0.6) ** 0.5
        if kind == "click":
            centre_s, fits = s1_s + 0.085 + share * (s2_s - s1_s - 0.14), s2_s - s1_s > 0.17
        elif kind == "S4":
            centre_s = next_s - (0.08 + 0.08 * share) * pace
            fits = cycle.complete and centre_s - s2_s > 0.15
        else:
            centre_s = s2_s + pace * (0.11 + 0.1 * share if kind == "S3" else 0.065 + 0.055 * share)
            fits = next_s - centre_s > 0.11
        centres_s.append(centre_s + random.normal(0, 0.003) if fits else None)
    return centres_s


def _peak_index(sound: Floats) -> int:
    return int(np.convolve(np.diff(sound, prepend=sound[0]) ** 2, np.hanning(2 * HOP), "same").argmax())


def _peak_s(clip: Clip, cycle: Cycle, state: State) -> float:
    span = part(cycle, state, 0, 1)
    return float(span.start + min(span.stop - span.start, _peak_index(clip.samples[span]))) / RATE_HZ


def _typical_peak(clip: Clip, cycles: Sequence[Cycle], *states: State) -> float:
    """Between the peaks of S1 and S2, unless one is named."""
    peaks = [
        np.median([np.ptp(clip.samples[part(cycle, state, 0, 1)]) / 2 for cycle in cycles])
        for state in states or (State.S1, State.S2)
    ]
    return float(np.mean(peaks))


def _copy(clip: Clip, cycle: Cycle, state: State, speed: float) -> Floats:
    """The sound played ``speed`` times as fast, with a peak of 1."""
    centre, reach = round(_peak_s(clip, cycle, state) * RATE_HZ), round(0.045 * RATE_HZ)
    offsets = np.arange(-reach, reach, speed)
    first = max(0, centre - reach)
    near = clip.samples[first : centre + reach + 1]
    sound = np.interp(centre - first + offsets, np.arange(len(near)), near)
    sound = (sound - sound.mean()) * np.hanning(len(sound))
    return np.asarray(sound / (np.abs(sound).max() or 1.0))
