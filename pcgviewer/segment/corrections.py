"""Learning from a person's corrections what S1 and S2 look like in this recording, and how fast its heart beats."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.types import Floats
from pcgviewer.network.bands import CENTRES_HZ, FRAME_RATE_HZ
from pcgviewer.network.hearing import Heard

# A sound is known by its surroundings this far to each side.
CONTEXT_FRAMES = 20
# Where the network gave a held sound less than this, the person has overruled it.
OVERRULED_BELOW = 0.5
MIN_LIKENESS = 0.55
PERSON_LOGIT = 4.0
MAX_TRUST = 0.98
REACH_S = 20.0
MAX_LESSONS = 12
# A held beat this many times longer or shorter than those decoded means a doubled or halved rate.
OTHER_RATE_RATIO = 1.45


def taught_log_states(heard: Heard, held: Sequence[Interval], span_s: tuple[float, float]) -> Floats:
    """The network's scores, overruled in the same way wherever the recording looks as it does at a correction.

    A look is both the band levels and the network's opinion. A fault that repeats, such as a swap, is then mended in
    every beat, while one that a burst of noise caused resembles nothing else and stays where it is.
    """
    first, end = (min(round(time_s * FRAME_RATE_HZ), len(heard.log_states)) for time_s in span_s)
    states = np.exp(heard.log_states[first:end])
    lessons = [sound for sound in held if _is_overruled(heard, sound)][-MAX_LESSONS:]
    if not lessons or not len(states):
        return heard.log_states
    looks = [_centred_windows(columns) for columns in (heard.levels[first:end, len(CENTRES_HZ) :], states[:, :4])]
    trust = np.zeros((len(states), 4))
    for sound in lessons:
        centre = round((sound.start_s + sound.end_s) / 2 * FRAME_RATE_HZ) - first
        if not 0 <= centre < len(states):
            continue
        likeness = np.minimum(*(look @ look[centre] for look in looks))
        peaks = np.flatnonzero(likeness == sliding_window_view(np.pad(likeness, 12), 25).max(axis=1))
        half = max(1, round((sound.end_s - sound.start_s) / 2 * FRAME_RATE_HZ))
        for peak in peaks[likeness[peaks] > MIN_LIKENESS]:
            nearness = np.exp(-abs(peak - centre) / FRAME_RATE_HZ / REACH_S)
            weight = nearness * (likeness[peak] - MIN_LIKENESS) / (1 - MIN_LIKENESS)
            for offset, state in ((-2, sound.state - 2), (0, sound.state - 1), (2, sound.state)):
                trust[max(0, peak + (offset - 1) * half) : max(0, peak + (offset + 1) * half), state % 4] += weight
    # The network's own scores fade where it is known to be wrong, and the person's take their place.
    kept = 1 - np.minimum(MAX_TRUST, trust.sum(axis=1, keepdims=True))
    taught = heard.log_states.copy()
    taught[first:end] *= kept
    taught[first:end, :4] += PERSON_LOGIT * np.minimum(trust, 1)
    return taught


def taught_heart_rate_bpm(heard: Heard, decoded: Sequence[Interval]) -> float | None:
    """The rate of the beats that a person set, if it is far from that of the others and the sound repeats at it.

    The second condition keeps one corrected pause or early beat from changing the rate of the whole.
    """
    cycles = [cycle for cycle in Segmentation.from_intervals(decoded, decoded[-1].end_s).cycles if cycle.complete]
    others_s = [cycle.duration_s for cycle in cycles if not cycle.by_person]
    if not others_s:
        return None
    other_s = float(np.median(others_s))
    lengths_s = [cycle.duration_s for cycle in cycles if cycle.by_person]
    odd_s = [length_s for length_s in lengths_s if abs(np.log(length_s / other_s)) > np.log(OTHER_RATE_RATIO)]
    if not odd_s:
        return None
    set_s = float(np.median(odd_s))
    frames = slice(round(decoded[0].start_s * FRAME_RATE_HZ), round(decoded[-1].end_s * FRAME_RATE_HZ))
    levels = heard.levels[frames, len(CENTRES_HZ) :]
    return 60 / set_s if _repetition(levels, set_s) > _repetition(levels, other_s) else None


def _is_overruled(heard: Heard, interval: Interval) -> bool:
    if not interval.by_person or interval.state not in (State.S1, State.S2):
        return False
    frames = heard.log_states[round(interval.start_s * FRAME_RATE_HZ) : round(interval.end_s * FRAME_RATE_HZ)]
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
