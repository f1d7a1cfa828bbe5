"""A few seconds of sound with a target for every sample, and how one is cut from a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pcgviewer.dsp.resample import resample
from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import Cycle, Segmentation, State
from pcgviewer.model.types import Floats, Ints
from pcgviewer.model.verdict import ExtraSound, SignalWarning
from pcgviewer.synth.murmur import MurmurSound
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

    ``extra`` is 0, ``UNKNOWN``, or one more than an index of ``EXTRA_SOUNDS``. ``poor`` and ``processing`` are of the
    whole clip, and hold 1, 0 or ``UNKNOWN``. ``altered`` says that the sound is no longer as it was labelled.
    ``exact`` says that the boundaries follow CirCor's convention, and that unlabelled time was passed over as unclear.
    ``murmur_phase`` is the state that holds a murmur, where that is known and the segments are not.
    """

    samples: Floats
    states: Ints
    murmur: Ints
    extra: Ints
    exact: bool = False
    added_murmurs: tuple[MurmurSound, ...] = ()
    added_sounds: tuple[ExtraSound, ...] = ()
    murmur_phase: State = State.UNLABELLED
    poor: int = UNKNOWN
    processing: Mapping[SignalWarning, int] = field(default_factory=dict)
    altered: bool = False

    @classmethod
    def without_findings(cls, samples: Floats, states: Ints) -> "Clip":
        return cls(samples, states, np.zeros(len(samples), np.int8), np.zeros(len(samples), np.int8))

    def at(self, indices: Ints) -> "Clip":
        states, murmur, extra = (targets[indices] for targets in (self.states, self.murmur, self.extra))
        return replace(self, samples=self.samples[indices], states=states, murmur=murmur, extra=extra)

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


def cut(random: Generator, source: Source, speed: float, anywhere: bool = False, count: int = CLIP_SAMPLES) -> Clip:
    """A clip played ``speed`` times as fast, from labelled time unless ``anywhere``. A short source gives less."""
    samples, needed = source.recording.samples, round(count * speed) + 2
    reference = source.reference or Segmentation.blank(source.recording.duration_s)
    first, last = 0, len(samples) - needed
    if source.reference and not anywhere:
        labelled = np.flatnonzero(reference.states)
        centre = reference.boundaries_s[random.choice(labelled)] * RATE_HZ
        from_start, to_end = reference.boundaries_s[[labelled[0], labelled[-1] + 1]] * RATE_HZ
        earliest, latest = sorted((from_start - RATE_HZ / 2, to_end + RATE_HZ / 2 - needed))
        first = last = min(last, int(np.clip(centre - needed * random.random(), earliest, latest)))
    start = int(random.integers(max(0, first), max(0, last) + 1))
    piece = resample(samples[start : start + needed], RATE_HZ * speed, RATE_HZ)[:count]
    states = states_at(reference, (start + np.arange(len(piece)) * speed) / RATE_HZ)
    murmur, extra = np.full((2, len(piece)), UNKNOWN, np.int8)
    clip = Clip(piece - piece.mean(), states, murmur, extra, source.set_name == "circor")
    _mark_murmur(clip, source)
    if source.has_no_extra_sound:
        clip.extra[clip.states != State.UNLABELLED] = 0
    if not source.has_no_heart:
        clip.poor = int(source.is_poor)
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
            clip.murmur[part(cycle, State.SYSTOLE, *systolic)] = phase != "diastolic"
            diastolic = (0.15, 1) if phase == "systolic" else (0, 0.4)
            clip.murmur[part(cycle, State.DIASTOLE, *diastolic)] = phase != "systolic"
    if source.reference is None and source.labels["quality"] == "good":
        clip.states[:] = SOME_STATE
        clip.murmur_phase = {"systolic": State.SYSTOLE, "diastolic": State.DIASTOLE}.get(phase, State.UNLABELLED)


def part(cycle: Cycle, state: State, from_share: float, to_share: float) -> slice:
    start_s, end_s = cycle.span_s(state)
    return slice(*(round((start_s + share * (end_s - start_s)) * RATE_HZ) for share in (from_share, to_share)))


def murmur_pieces(clip: Clip) -> list[Floats]:
    """The systoles of a clip with a murmur, to be moved into other hearts."""
    starts = np.flatnonzero(np.diff(clip.states, prepend=-1))
    return [
        clip.samples[start + HOP // 2 : end - HOP // 2]
        for start, end in pairwise(starts)
        if clip.states[start] == State.SYSTOLE and end - start > 7 * HOP
    ]
