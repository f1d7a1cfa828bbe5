"""How long the neural segmenter expects each state to last. The tails are heavy, so an odd beat costs little."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.methods.decoder import Durations
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.protocols import MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, State
from pcgviewer.model.types import Floats

# S1, systole, S2, diastole. Spreads are of the logarithm of the length.
SHORTEST_S = np.array([0.05, 0.04, 0.05, 0.05])
LONGEST_S = np.array([0.24, 0.45, 0.22, 3.0])
ANY_HEART_S = np.array([0.115, 0.15, 0.10, 0.30])
ANY_HEART_SPREAD = np.array([0.2, 0.35, 0.2, 0.7])
ONE_HEART_SPREAD = np.array([0.15, 0.12, 0.15, 0.11])
GIVEN_RATE_SPREAD = np.array([0.2, 0.3, 0.2, 0.2])
# The share of a cycle by which a diastole may differ from what the given rate implies.
GIVEN_RATE_SLACK = 0.25
TAIL_DEGREES_OF_FREEDOM = 12
# Every state's length costs a few nats, which would make it cheaper to pass over a faint beat than to mark it.
STATE_REWARD = 2.0
MIN_RUNS = 2
ORDERLY_SHARE = 0.9


def durations(
    typical_s: Floats, spread: Floats, longest_s: Floats = LONGEST_S, shortest_s: Floats = SHORTEST_S
) -> Durations:
    """Student's t on the logarithm of the length."""

    def log_density(length_s: Floats) -> Floats:
        distance = np.log(length_s / typical_s[:, None]) / spread[:, None]
        tail = TAIL_DEGREES_OF_FREEDOM
        return np.asarray(-(tail + 1) / 2 * np.log1p(distance**2 / tail) - np.log(length_s))

    table = Durations.from_log_density(log_density, shortest_s, longest_s, FRAME_RATE_HZ).log_probability
    return Durations(table + STATE_REWARD, FRAME_RATE_HZ)


ANY_HEART = durations(ANY_HEART_S, ANY_HEART_SPREAD)


def orderly_runs(log_states: Floats, span_s: tuple[float, float]) -> list[Interval]:
    """The runs of each frame's likeliest state, if nearly all follow one another as a heart's do. Otherwise none."""
    first, end = (round(time_s * FRAME_RATE_HZ) for time_s in span_s)
    columns = log_states[first:end].argmax(axis=1)
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    in_order = np.diff(columns[starts]) % 4 == 1
    if len(in_order) < 4 * (MIN_RUNS + 1) or in_order.mean() < ORDERLY_SHARE:
        return []
    times_s = ((first + starts) / FRAME_RATE_HZ).tolist()
    return [
        Interval(times_s[i], times_s[i + 1], State(columns[starts[i]] + 1))
        for i in np.flatnonzero(in_order[:-1] & in_order[1:]) + 1
    ]


def own_durations(intervals: Sequence[Interval]) -> Durations | None:
    """Centred on the medians of a first decoding, and wider where that was irregular."""
    lengths_s = [[i.end_s - i.start_s for i in intervals[1:-1] if i.state == state] for state in CYCLE_STATES]
    if min(map(len, lengths_s)) < MIN_RUNS:
        return None
    typical_s = np.array([np.median(lengths) for lengths in lengths_s])
    spread = ONE_HEART_SPREAD.copy()
    spread[-1] = max(spread[-1], 1.2 * np.median(np.abs(np.log(lengths_s[-1] / typical_s[-1]))))
    return durations(typical_s, spread, np.minimum(LONGEST_S, np.maximum(6 * typical_s, 1.3 * max(lengths_s[-1]))))


def durations_at(heart_rate_bpm: float) -> Durations:
    """For a rate that the person gives."""
    return vouched_durations(_typical_lengths_s(float(np.clip(heart_rate_bpm, MIN_HEART_RATE_BPM, MAX_HEART_RATE_BPM))))


def vouched_durations(typical_s: Floats) -> Durations:
    """The limits are hard, so that twice or half of the rate cannot be decoded."""
    slack_s = GIVEN_RATE_SLACK * typical_s.sum() * np.array([0.3, 0.3, 0.3, 1])
    shortest_s = np.maximum(SHORTEST_S, typical_s - slack_s)
    return durations(
        typical_s,
        GIVEN_RATE_SPREAD,
        np.minimum(np.maximum(LONGEST_S, 1.2 * typical_s), typical_s + 1.2 * slack_s),
        shortest_s,
    )


def _typical_lengths_s(heart_rate_bpm: float) -> Floats:
    """Systole shortens with about the square root of the cycle, and diastole takes what is left."""
    cycle_s = 60 / heart_rate_bpm
    s1_to_s2_s = min(0.4, 0.34 * cycle_s**0.53)
    s1_s, s2_s = min(0.12, 0.5 * s1_to_s2_s), min(0.1, 0.42 * s1_to_s2_s)
    return np.array([s1_s, s1_to_s2_s - s1_s, s2_s, cycle_s - s1_to_s2_s - s2_s]).clip(SHORTEST_S)
