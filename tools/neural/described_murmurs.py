"""Made murmurs whose timing and shape are known, to teach the words that CirCor has few or none of.

A course is drawn in phase time, which runs from 0 at the start of S1 through 1 at the start of S2 to 2 at the next S1.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Pitch, Shape, Timing
from pcgviewer.synth.murmur import MurmurSound, murmur_envelope, turbulence
from pcgviewer.synth.noise import band_noise, gain
from tools.neural import augment
from tools.neural.added_sounds import add_extra_sound
from tools.neural.clip import CLIP_SAMPLES, Clip, cut
from tools.neural.draws import pick
from tools.neural.hearts import synthetic_clip
from tools.neural.pool import FoldClips
from tools.neural.retiming import looped

Range = tuple[float, float]


class Course(NamedTuple):
    """Where a murmur starts and ends, and where within that it is loudest, as a share."""

    timing: Timing
    shape: Shape
    start: Range
    end: Range
    peak: Range
    # Its level at the start and at the end, against the loudest.
    opening: Range
    closing: Range


_FAINT, _HALF, _FULL = (0.0, 0.2), (0.3, 0.6), (0.75, 1.0)
SYSTOLIC = (
    Course("early", "decrescendo", (0.05, 0.25), (0.6, 0.85), (0.05, 0.3), (0.5, 1.0), _FAINT),
    Course("mid", "diamond", (0.12, 0.35), (0.82, 1.08), (0.35, 0.65), _FAINT, _FAINT),
    Course("mid", "diamond", (0.12, 0.35), (0.82, 1.08), (0.35, 0.65), _FAINT, _FAINT),
    # A tight stenosis peaks late, and its murmur dies away where S2 would be.
    Course("mid", "diamond", (0.15, 0.35), (1.05, 1.3), (0.4, 0.62), _FAINT, _FAINT),
    Course("late", "crescendo", (0.45, 0.7), (1.0, 1.18), (0.7, 0.95), (0.1, 0.5), _FULL),
    Course("late", "plateau", (0.52, 0.75), (1.0, 1.15), (0.2, 0.8), (0.6, 1.0), (0.5, 1.0)),
    Course("holo", "plateau", (0.03, 0.2), (1.03, 1.2), (0.2, 0.8), _FULL, _FULL),
    Course("holo", "plateau", (0.03, 0.2), (1.03, 1.2), (0.3, 0.7), (0.5, 0.9), (0.55, 0.9)),
    Course("holo", "crescendo", (0.03, 0.2), (1.03, 1.2), (0.75, 0.95), (0.25, 0.5), _FULL),
)
DIASTOLIC = (
    Course("early", "decrescendo", (1.03, 1.14), (1.5, 1.9), (0.02, 0.2), (0.5, 1.0), _FAINT),
    Course("mid", "diamond", (1.22, 1.38), (1.62, 1.9), (0.25, 0.55), _FAINT, _FAINT),
    Course("mid", "decrescendo", (1.22, 1.38), (1.65, 1.95), (0.05, 0.2), (0.5, 1.0), _FAINT),
    Course("late", "crescendo", (1.6, 1.82), (1.98, 2.03), (0.7, 0.95), (0.05, 0.4), _FULL),
    Course("holo", "plateau", (1.05, 1.25), (1.95, 2.03), (0.2, 0.8), _FULL, _FULL),
    Course("holo", "decrescendo", (1.03, 1.14), (1.95, 2.03), (0.02, 0.2), _FULL, _HALF),
)
# The share of murmurs that are timed from the end of one heart sound to the next, and hardly reach under either.
BETWEEN_THE_SOUNDS = 0.25
_RAMP = 0.06
MIN_CYCLES = 3


def described_clip(random: Generator, real: FoldClips) -> tuple[Clip, dict[str, str]]:
    clip = _plain_heart(random, real)
    labels = _add_murmurs(random, clip)
    return _recorded(random, looped(random, clip) if random.random() < 0.2 else clip), labels


def faint_snap_clip(random: Generator, real: FoldClips) -> tuple[Clip, dict[str, str]]:
    """A real heart with a snap, under so much hiss that single beats hardly show it."""
    clip = cut(random, pick(random, real.kinds["lesion"]), 1.0, count=2 * CLIP_SAMPLES)
    if len(clip.cycles()) >= MIN_CYCLES:
        add_extra_sound(random, clip, "snap")
    hiss = band_noise(random, len(clip.samples), RATE_HZ, 80, 850)
    clip.samples = clip.samples + clip.loudness() * gain(random.uniform(-22, -4)) * hiss
    return _recorded(random, clip), {"made snap": "yes"} if clip.added_sounds else {}


def _plain_heart(random: Generator, real: FoldClips) -> Clip:
    is_real = random.random() < 0.5
    while True:
        clip = cut(random, pick(random, real.kinds["lesion"]), 1.0) if is_real else synthetic_clip(random)
        if len(clip.cycles()) >= MIN_CYCLES and not clip.added_murmurs and not clip.added_sounds:
            return clip


def _recorded(random: Generator, clip: Clip) -> Clip:
    if random.random() < 0.6:
        augment.disturb(random, clip, None, random.uniform(0.2, 0.8))
    return clip


def _add_murmurs(random: Generator, clip: Clip) -> dict[str, str]:
    """Give a heart that has no murmur one or two, and return their labels."""
    pauses_db = 20 * np.log10(np.std(clip.samples[clip.states % 2 == 0]) / clip.loudness() + 1e-3)
    pitch: Pitch = pick(random, ("low", "medium", "high"))
    sound = MurmurSound(pitch=pitch, level_db=random.uniform(np.clip(pauses_db, -22, -6), 6))
    kind = pick(random, ("systolic",) * 6 + ("diastolic",) * 3 + ("both", "both", "continuous"))
    labels: dict[str, str] = {"made kind": kind}
    loudness, count = clip.loudness(), len(clip.samples)
    envelopes = []
    if kind == "continuous":
        envelopes.append(murmur_envelope(random, clip.cycles(), replace(sound, phase="continuous"), count, RATE_HZ))
    for phase, courses in (("systolic", SYSTOLIC), ("diastolic", DIASTOLIC)):
        if kind in (phase, "both"):
            course = pick(random, courses)
            labels |= {f"{phase} timing": course.timing, f"{phase} shape": course.shape, f"{phase} pitch": pitch}
            between = replace(sound, phase=phase, timing=course.timing, shape=course.shape)  # type: ignore[arg-type]
            envelope = (
                murmur_envelope(random, clip.cycles(), between, count, RATE_HZ)
                if random.random() < BETWEEN_THE_SOUNDS
                else _envelope(random, clip, course)
            )
            envelopes.append(envelope * (gain(random.uniform(-15, 0)) if envelopes else 1))
    if labels.get("systolic timing") == "late" and random.random() < 0.5:
        add_extra_sound(random, clip, "click")
    for envelope in envelopes:
        clip.samples = clip.samples + loudness * gain(sound.level_db) * envelope * turbulence(
            random, sound, count, RATE_HZ
        )
    return labels


def _envelope(random: Generator, clip: Clip, course: Course) -> Floats:
    start, end, peak, opening, closing = (random.uniform(*each) for each in course[2:])
    peak = min(max(peak, 1.5 * _RAMP), 1 - 1.5 * _RAMP)
    knots, levels = (0, _RAMP, peak, 1 - _RAMP, 1), (0, opening, 1, closing, 0)
    roundness, envelope = random.uniform(0.6, 1.3), np.zeros(len(clip.samples))
    times_s = np.arange(len(envelope)) / RATE_HZ
    for cycle in clip.cycles():
        anchors_s = cycle.start_s, cycle.s2_start_s, cycle.end_s, cycle.end_s + cycle.s2_start_s - cycle.start_s
        from_s, to_s = np.interp((start, end), range(4), anchors_s).tolist()
        if course in SYSTOLIC:  # past S2, it runs on at systole's pace
            to_s = cycle.start_s + end * (cycle.s2_start_s - cycle.start_s)
        outline = np.interp((times_s - from_s) / max(to_s - from_s, 1e-3), knots, levels)
        envelope += random.lognormal(0, 0.1) * outline**roundness
    return envelope
