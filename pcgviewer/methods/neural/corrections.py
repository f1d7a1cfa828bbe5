"""Learning from a person's corrections what S1 and S2 look like in this recording, and how fast its heart beats."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.methods.decoder import Durations
from pcgviewer.methods.neural.durations import durations_at, vouched_durations
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import CENTRES_HZ, FRAME_RATE_HZ
from pcgviewer.methods.neural.swaps import SAME_SOUND_S
from pcgviewer.model.segmentation import SOUNDS, Cycle, Interval, Segmentation
from pcgviewer.model.types import Floats, Ints

# A sound is known by its surroundings this far to each side.
CONTEXT_FRAMES = 20
# Where the network gave a held sound less than this, the person has overruled it.
OVERRULED_BELOW = 0.5
MIN_LIKENESS = 0.55
PERSON_LOGIT = 4.0
MAX_TRUST = 0.98
REACH_S = 20.0
MAX_LESSONS = 12
SAME_BEAT_S = 0.25
# A correction counts itself.
AGREEING = 2
DISTINCT_BELS = 1.0
# A held beat this many times longer or shorter than those decoded means a doubled or halved rate.
OTHER_RATE_RATIO = 1.45
BEATS_IN_A_ROW = 3
BETTER_REPETITION = 1.2


def taught_log_states(outputs: FrameOutputs, held: Sequence[Interval], span_s: tuple[float, float]) -> Floats:
    """The network's scores, overruled in the same way wherever the recording looks as it does at a correction.

    A look is both the band levels and the network's opinion. A fault that repeats, such as a click taken for S2, is
    then mended in every beat, while one that a burst of noise caused resembles nothing else and stays where it is.
    """
    first, end = (min(round(time_s * FRAME_RATE_HZ), len(outputs.log_states)) for time_s in span_s)
    sounds = [i for i in held if i.by_person and i.state in SOUNDS and first <= _centre(i) < end]
    lessons = [sound for sound in sounds if _is_overruled(outputs, sound)][-MAX_LESSONS:]
    if not lessons:
        return outputs.log_states
    states = np.exp(outputs.log_states[first:end, :4])
    looks = [_centred_windows(columns) for columns in (outputs.levels[first:end, len(CENTRES_HZ) :], states)]
    trust = np.zeros((len(states), 4))
    for sound in lessons:
        centre = _centre(sound) - first
        cosine_similarity = np.minimum(*(look @ look[centre] for look in looks))
        peaks = np.flatnonzero(cosine_similarity == sliding_window_view(np.pad(cosine_similarity, 12), 25).max(axis=1))
        peaks = peaks[cosine_similarity[peaks] > MIN_LIKENESS]
        if not _holds_elsewhere(outputs, sound, first + peaks, sounds):
            peaks = np.array([centre])
        half = max(1, round((sound.end_s - sound.start_s) / 2 * FRAME_RATE_HZ))
        for peak in peaks:
            nearness = np.exp(-abs(peak - centre) / FRAME_RATE_HZ / REACH_S)
            weight = nearness * max(0, cosine_similarity[peak] - MIN_LIKENESS) / (1 - MIN_LIKENESS)
            for offset, state in ((-2, sound.state - 2), (0, sound.state - 1), (2, sound.state)):
                trust[max(0, peak + (offset - 1) * half) : max(0, peak + (offset + 1) * half), state % 4] += weight
    # The network's own scores fade where it is known to be wrong, and the person's take their place.
    kept = 1 - np.minimum(MAX_TRUST, trust.sum(axis=1, keepdims=True))
    taught = outputs.log_states.copy()
    taught[first:end] *= kept
    taught[first:end, :4] += PERSON_LOGIT * np.minimum(trust, 1)
    return taught


def _holds_elsewhere(outputs: FrameOutputs, lesson: Interval, alike: Ints, sounds: Sequence[Interval]) -> bool:
    """Whether a correction is a rule for the frames ``alike``, by the other sounds that the person set.

    One that disagrees ends it. With none that agrees, it must mark a distinct sound, and not just a place in the beat.
    """
    agreeing = 0
    for other in sounds:
        apart_s = np.abs(alike - _centre(other)).min(initial=len(outputs.levels)) / FRAME_RATE_HZ
        if other.state == lesson.state and apart_s <= SAME_SOUND_S:
            agreeing += 1
        elif apart_s <= (SAME_BEAT_S if other.state == lesson.state else SAME_SOUND_S):
            return False
    return agreeing >= AGREEING or _prominence(outputs, lesson) >= DISTINCT_BELS


def _prominence(outputs: FrameOutputs, sound: Interval) -> float:
    """How far the level inside a sound stands over the quietest moment on either side of it."""
    level = outputs.levels[max(0, _centre(sound) - 12) : _centre(sound) + 13, len(CENTRES_HZ) :].mean(axis=1)
    if len(level) < 25:
        return 0.0
    return float(level[10:15].mean() - max(level[:10].min(), level[15:].min()))


def _centre(interval: Interval) -> int:
    return round(interval.centre_s * FRAME_RATE_HZ)


def taught_durations(outputs: FrameOutputs, decoded: Segmentation) -> Durations | None:
    """The lengths of the beats that a person set, if their rate is far from that of the others.

    One corrected pause or early beat must not change the rate of the whole. So the person must have set several such
    beats in a row, or one long beat at whose length the sound repeats clearly better than at the others'.
    """
    cycles = [cycle for cycle in decoded.cycles if cycle.complete]
    others_s = [cycle.duration_s for cycle in cycles if not cycle.by_person]
    if not others_s:
        return None
    other_s = float(np.median(others_s))
    # The decoder squeezes short beats in around a sound that is out of step, and those are not the person's.
    own = [c for c in cycles if c.by_person and (c.duration_s > other_s or _both_sounds_set(decoded, c))]
    odd = [cycle for cycle in own if abs(np.log(cycle.duration_s / other_s)) > np.log(OTHER_RATE_RATIO)]
    if not odd:
        return None
    set_s = float(np.median([cycle.duration_s for cycle in odd]))
    if sum(a.end_s == b.start_s for a, b in pairwise(odd)) >= BEATS_IN_A_ROW - 1:
        return vouched_durations(np.median([np.diff(cycle.boundaries_s) for cycle in odd], axis=0))
    frames = slice(round(cycles[0].start_s * FRAME_RATE_HZ), round(cycles[-1].end_s * FRAME_RATE_HZ))
    levels = outputs.levels[frames, len(CENTRES_HZ) :]
    doubled = set_s > other_s and _repetition(levels, set_s) > BETTER_REPETITION * max(0, _repetition(levels, other_s))
    return durations_at(60 / set_s) if doubled else None


def _both_sounds_set(decoded: Segmentation, cycle: Cycle) -> bool:
    return all(decoded.by_person[decoded.index_at(sum(cycle.span_s(state)) / 2)] for state in SOUNDS)


def _is_overruled(outputs: FrameOutputs, interval: Interval) -> bool:
    frames = outputs.log_states[round(interval.start_s * FRAME_RATE_HZ) : round(interval.end_s * FRAME_RATE_HZ)]
    return len(frames) > 0 and bool(np.exp(frames[:, interval.state - 1]).mean() < OVERRULED_BELOW)


def _centred_windows(columns: Floats) -> Floats:
    """Each frame's surroundings as a unit vector, so that a product of two is their correlation."""
    padded = np.pad(columns, ((CONTEXT_FRAMES, CONTEXT_FRAMES), (0, 0)), "edge")
    windows = sliding_window_view(padded, 2 * CONTEXT_FRAMES + 1, axis=0)[..., ::2]
    flat = (windows - windows.mean(axis=-1, keepdims=True)).reshape(len(columns), -1)
    return np.asarray(flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-6))


def _repetition(levels: Floats, period_s: float) -> float:
    """The best correlation of the levels with themselves about one period later."""
    centred = levels - levels.mean(axis=0)
    lags = range(max(1, round(0.9 * period_s * FRAME_RATE_HZ)), round(1.1 * period_s * FRAME_RATE_HZ) + 1)
    return max((float(np.mean(centred[lag:] * centred[:-lag])) for lag in lags if lag < len(levels)), default=-np.inf)
