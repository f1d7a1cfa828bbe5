"""Giving a clip another rhythm, by cutting time out of its pauses and adding time to them."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Ints
from pcgviewer.synth.noise import gain, log_uniform
from tools.neural.clip import CLIP_SAMPLES, UNKNOWN, Clip, part
from tools.neural.draws import pick

LONGEST_ADDITION = round(1.6 * RATE_HZ)

# A stretch of samples, and by how many it grows. It can shrink by its own length at most.
Change = tuple[slice, int]


def with_new_rhythm(random: Generator, clip: Clip) -> Clip:
    """Lengthen and shorten the diastoles, as a slow heart, fibrillation and pauses do."""
    usual, spread, odd_share = log_uniform(random, 0.8, 3.5), random.choice([0.05, 0.45]), random.choice([0, 0.25])
    changes = []
    for cycle in clip.cycles():
        middle = part(cycle, State.DIASTOLE, 0.3, 0.8)
        scale = usual * random.lognormal(0, spread) * (random.choice([0.4, 3]) if random.random() < odd_share else 1)
        changes.append((middle, int((scale - 1) * 2 * (middle.stop - middle.start))))
    return _retimed(clip, changes)


def with_early_beats(random: Generator, clip: Clip, every: int | None = None) -> Clip:
    """One beat in ``every`` comes early, before a pause. It may be far softer than the others, or have no S2."""
    cycles, clip = clip.cycles(), clip.at(np.arange(len(clip.samples)))
    every = every or int(random.choice([2, 2, 3, 4, 5, 7]))
    s1_gain, s2_gain = gain(random.triangular(-16, 0, 5)), gain(random.uniform(-12, 0)) * (random.random() < 0.55)
    earliness, compensation = random.uniform(0.12, 0.5), random.uniform(0.4, 1.1)
    changes = []
    for index in range(1 + int(random.integers(min(every, 4))), len(cycles), every):
        before, early = cycles[index - 1 : index + 1]
        if not (before.complete and early.complete):
            continue
        _rescale(clip, early, s1_gain, s2_gain)
        late = part(before, State.DIASTOLE, 0.15, 0.97)
        gained = min(late.stop - late.start, round(earliness * before.duration_s * RATE_HZ))
        changes.append((slice(late.stop - gained, late.stop), -gained))
        changes.append((part(early, State.DIASTOLE, 0.3, 0.8), round(gained * compensation)))
    return _retimed(clip, changes)


def with_fast_rate(random: Generator, clip: Clip) -> Clip:
    """Up to 230 beats a minute, as in a newborn or a tachycardia. The beats are repeated to fill the clip."""
    cycles = [cycle for cycle in clip.cycles() if cycle.complete]
    if len(cycles) < 3:
        return clip
    cycle_s, systole_share = 60 / random.uniform(160, 230), random.uniform(0.42, 0.55)
    sounds_s = np.median([np.diff(cycle.boundaries_s)[::2] for cycle in cycles], axis=0)
    sounds_s = np.minimum(sounds_s, 0.28 * cycle_s)
    pauses_s = cycle_s * np.array([systole_share, 1 - systole_share]) - sounds_s
    lengths = np.round(np.column_stack([sounds_s, pauses_s]).ravel() * RATE_HZ).astype(int).tolist()
    pieces = []
    for cycle in cycles:
        for state, length in zip((State.S1, State.SYSTOLE, State.S2, State.DIASTOLE), lengths, strict=True):
            whole = part(cycle, state, 0, 1)
            spare = max(0, whole.stop - whole.start - length)
            pieces.append(np.arange(whole.start + spare // 2, whole.stop - (spare + 1) // 2))
    return _spliced(clip, np.resize(np.concatenate(pieces), CLIP_SAMPLES))


def looped(random: Generator, clip: Clip) -> Clip:
    """One beat over and over, as in a teaching recording. Each chance burst of its murmur then repeats like a click."""
    cycles = [cycle for cycle in clip.cycles() if cycle.complete][1:]
    if not cycles:
        return clip
    cycle = pick(random, cycles)
    beat = np.arange(round(cycle.start_s * RATE_HZ), round(cycle.end_s * RATE_HZ))
    return _spliced(clip, np.resize(np.roll(beat, random.integers(len(beat))), len(clip.samples)))


def _rescale(clip: Clip, cycle: Cycle, s1_gain: float, s2_gain: float) -> None:
    """The background of the beat's own diastole fills in for what is taken away."""
    background = clip.samples[part(cycle, State.DIASTOLE, 0.3, 0.8)]
    span = slice(round(cycle.start_s * RATE_HZ), part(cycle, State.DIASTOLE, 0, 0.25).stop)
    count = span.stop - span.start
    if len(background) < HOP:
        return
    times_s = (cycle.start_s, cycle.start_s + 0.01, *cycle.span_s(State.SYSTOLE), span.stop / RATE_HZ - 0.01)
    at_s = np.arange(span.start, span.stop) / RATE_HZ
    gains = np.interp(at_s, (*times_s, span.stop / RATE_HZ), (1, s1_gain, s1_gain, s2_gain, s2_gain, 1))
    filler = np.resize(np.concatenate([background, background[::-1]]), count)
    clip.samples[span] = gains * clip.samples[span] + np.sqrt((1 - gains**2).clip(0)) * filler
    for targets in (clip.murmur[span], clip.extra[span]):
        targets[targets > 0] = UNKNOWN


def _retimed(clip: Clip, changes: Iterable[Change]) -> Clip:
    """Time is added by playing a stretch backwards and forwards, which leaves no step in the wave."""
    pieces, reached = [], 0
    for span, change in changes:
        width, change = span.stop - span.start, min(change, LONGEST_ADDITION)
        if width < 2 * HOP or span.start < reached:
            continue
        if change < 0:
            pieces.append(np.arange(reached, span.start))
            reached = span.start + min(width, -change)
            continue
        pieces.append(np.arange(reached, span.stop))
        turns = -(-change // (2 * width))
        for _ in range(turns):
            back = np.arange(span.stop - change // (2 * turns), span.stop)
            pieces += [back[::-1], back]
        reached = span.stop
    indices = np.concatenate([*pieces, np.arange(reached, len(clip.samples))])
    return _spliced(clip, indices[: max(CLIP_SAMPLES, len(clip.samples))])


def _spliced(clip: Clip, indices: Ints) -> Clip:
    spliced = clip.at(indices)
    for at in np.flatnonzero(np.abs(np.diff(indices)) > 1) + 1:  # spread the step that a cut leaves over 30 ms
        after = spliced.samples[at : at + 3 * HOP]
        after -= (after[0] - spliced.samples[at - 1]) * np.linspace(1, 0, len(after))
    return spliced
