"""A few seconds of sound with a target for every sample, and the ways to cut and re-time one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pcgviewer.dsp.resample import resample
from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import Cycle, Segmentation, State
from pcgviewer.model.types import Floats, Ints
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.noise import log_uniform
from pcgviewer.synth.sounds import ExtraSound
from tools.neural.corpus import Source

CLIP_FRAMES = 640
CLIP_SAMPLES = CLIP_FRAMES * HOP
UNKNOWN = -1
# In place of a state: a heart is beating, but no one has said where its sounds lie.
SOME_STATE = max(State) + 1

# The part of systole in which a murmur of each timing is surely heard.
_SURELY_HEARD = {"holo": (0.05, 0.85), "early": (0.0, 0.5), "mid": (0.25, 0.75), "late": (0.5, 1.0), "": (0.2, 0.6)}


@dataclass
class Clip:
    """``states`` are ``State`` numbers, where 0 gives no target. ``murmur`` is 1, 0 or ``UNKNOWN``.

    ``exact`` says that the boundaries follow CirCor's convention, and that unlabelled time was passed over as unclear.
    ``murmur_phase`` is the state that holds a murmur, where that is known and the segments are not.
    """

    samples: Floats
    states: Ints
    murmur: Ints
    exact: bool = False
    added_murmurs: tuple[MurmurSound, ...] = ()
    added_sounds: tuple[ExtraSound, ...] = ()
    murmur_phase: State = State.UNLABELLED

    def at(self, indices: Ints) -> "Clip":
        return Clip(self.samples[indices], self.states[indices], self.murmur[indices], self.exact)

    def segmentation(self) -> Segmentation:
        starts = np.flatnonzero(np.diff(self.states, prepend=-1))
        boundaries_s = np.append(starts, len(self.states)) / RATE_HZ
        return Segmentation(boundaries_s, self.states[starts], np.zeros(len(starts), bool), np.ones(len(starts)))

    def cycles(self) -> tuple[Cycle, ...]:
        return self.segmentation().cycles

    def loudness(self) -> float:
        """The root mean square of the heart sounds, or of everything where none is labelled."""
        sounds = self.samples[(self.states == State.S1) | (self.states == State.S2)]
        return float((sounds if len(sounds) > RATE_HZ // 10 else self.samples).std()) or 1.0


def states_at(segmentation: Segmentation, times_s: Floats) -> Ints:
    indices = np.searchsorted(segmentation.boundaries_s, times_s, side="right") - 1
    return np.asarray(segmentation.states[indices.clip(0, len(segmentation) - 1)])


def cut(random: Generator, source: Source, speed: float, anywhere: bool = False) -> Clip:
    """A clip played ``speed`` times as fast, from labelled time unless ``anywhere``. A short source gives less."""
    samples, needed = source.recording.samples, round(CLIP_SAMPLES * speed) + 2
    reference = source.reference or Segmentation.blank(source.recording.duration_s)
    first, last = 0, len(samples) - needed
    if source.reference and not anywhere:
        labelled = np.flatnonzero(reference.states)
        centre = reference.boundaries_s[random.choice(labelled)] * RATE_HZ
        from_start, to_end = reference.boundaries_s[[labelled[0], labelled[-1] + 1]] * RATE_HZ
        earliest, latest = sorted((from_start - RATE_HZ / 2, to_end + RATE_HZ / 2 - needed))
        first = last = min(last, int(np.clip(centre - needed * random.random(), earliest, latest)))
    start = int(random.integers(max(0, first), max(0, last) + 1))
    piece = resample(samples[start : start + needed], RATE_HZ * speed, RATE_HZ)[:CLIP_SAMPLES]
    states = states_at(reference, (start + np.arange(len(piece)) * speed) / RATE_HZ)
    clip = Clip(piece - piece.mean(), states, np.full(len(piece), UNKNOWN, np.int8), source.set_name == "circor")
    _mark_murmur(clip, source)
    return clip


def _mark_murmur(clip: Clip, source: Source) -> None:
    phase = source.labels["phase"]
    if source.has_no_heart:
        clip.states[:] = State.UNUSABLE
    if source.has_no_murmur:
        clip.murmur[(clip.states != State.UNLABELLED) | (source.reference is None)] = 0
    elif source.labels["murmur"] == "present":
        for cycle in clip.cycles():
            systolic = _SURELY_HEARD[source.labels["timing"]] if phase != "diastolic" else (0, 1)
            clip.murmur[_part(cycle, State.SYSTOLE, *systolic)] = phase != "diastolic"
            diastolic = (0.15, 1) if phase == "systolic" else (0, 0.4)
            clip.murmur[_part(cycle, State.DIASTOLE, *diastolic)] = phase != "systolic"
    if source.reference is None and source.labels["quality"] == "good":
        clip.states[:] = SOME_STATE
        clip.murmur_phase = {"systolic": State.SYSTOLE, "diastolic": State.DIASTOLE}.get(phase, State.UNLABELLED)


def _part(cycle: Cycle, state: State, from_share: float, to_share: float) -> slice:
    start_s, end_s = cycle.span_s(state)
    return slice(*(round((start_s + share * (end_s - start_s)) * RATE_HZ) for share in (from_share, to_share)))


def with_new_rhythm(random: Generator, clip: Clip) -> Clip:
    """Lengthen and shorten the diastoles, as a slow heart, fibrillation, early beats and pauses do.

    Time is added by playing the middle of a diastole backwards and forwards, which leaves no step in the wave.
    """
    usual, spread, odd_share = log_uniform(random, 0.8, 3.5), random.choice([0.05, 0.45]), random.choice([0, 0.25])
    pieces, fades, reached = [], [], 0
    for cycle in clip.cycles():
        middle = _part(cycle, State.DIASTOLE, 0.3, 0.8)
        width = middle.stop - middle.start
        if width < 2 * HOP:
            continue
        scale = usual * random.lognormal(0, spread) * (random.choice([0.4, 3]) if random.random() < odd_share else 1)
        change = int(min((scale - 1) * 2 * width, 1.6 * RATE_HZ))
        if change < 0:
            pieces.append(np.arange(reached, middle.start))
            reached = middle.start + min(width, -change)
            fades.append(sum(map(len, pieces)))
            continue
        pieces.append(np.arange(reached, middle.stop))
        turns = -(-change // (2 * width))
        for _ in range(turns):
            back = np.arange(middle.stop - change // (2 * turns), middle.stop)
            pieces += [back[::-1], back]
        reached = middle.stop
    retimed = clip.at(np.concatenate([*pieces, np.arange(reached, len(clip.samples))]))
    for at in fades:  # spread the step that a cut leaves over the next 30 ms
        after = retimed.samples[at : at + 3 * HOP]
        after -= (after[0] - retimed.samples[at - 1]) * np.linspace(1, 0, len(after))
    return retimed.at(np.arange(min(CLIP_SAMPLES, len(retimed.samples))))


def murmur_pieces(clip: Clip) -> list[Floats]:
    """The systoles of a clip with a murmur, to be moved into other hearts."""
    starts = np.flatnonzero(np.diff(clip.states, prepend=-1))
    return [
        clip.samples[start + HOP // 2 : end - HOP // 2]
        for start, end in pairwise(starts)
        if clip.states[start] == State.SYSTOLE and end - start > 7 * HOP
    ]
