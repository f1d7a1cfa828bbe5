from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from pcgviewer.methods import decoder
from pcgviewer.methods.decoder import Durations, decode, decode_in_pieces
from pcgviewer.model.segmentation import Interval, State

RATE_HZ = 10
DURATIONS = Durations.gaussian([0.3, 0.4, 0.2, 0.8], [0.05, 0.08, 0.05, 0.15], RATE_HZ)
SURVIVAL = np.logaddexp.accumulate(DURATIONS.log_probability[:, ::-1], axis=1)[:, ::-1]


def run_score(scores, start, end, column):
    """The model as its definition gives it, for one run."""
    count, emitted = len(scores), scores[start:end, column].sum()
    at_edge = start == 0 or end == count
    if column == 4:
        if end - start < decoder.UNUSABLE_MIN_S * RATE_HZ and not at_edge:
            return -np.inf
        return emitted - decoder.UNUSABLE_SWITCH_COST * (1 if end == count else 2)
    table = SURVIVAL if at_edge else DURATIONS.log_probability
    return emitted + table[column, end - start] if end - start < table.shape[1] else -np.inf


def brute_force(scores):
    count, columns = scores.shape

    @cache
    def best(start, column):
        following = range(4) if column == 4 else [(column + 1) % 4, *range(4, columns)]
        return max(
            run_score(scores, start, end, column) + (max(best(end, c) for c in following) if end < count else 0)
            for end in range(start + 1, count + 1)
        )

    return max(best(0, column) for column in range(columns))


@pytest.mark.parametrize("columns", [4, 5])
@pytest.mark.parametrize("count", [1, 2, 3, 7, 13, 14, 25, 60])
def test_finds_the_path_that_brute_force_finds(count, columns):
    for seed in range(6):
        random = np.random.default_rng(seed)
        scores = random.normal(0, 4, (count, columns))
        scores[random.integers(count) :, 4:][:9] += 8
        intervals, log_likelihood = decode(scores, DURATIONS)
        runs = [(round(i.start_s * RATE_HZ), round(i.end_s * RATE_HZ), i.state - 1) for i in intervals]
        assert log_likelihood == pytest.approx(brute_force(scores))
        assert sum(run_score(scores, *run) for run in runs) == pytest.approx(log_likelihood)


def test_held_intervals_stay_exact_and_the_cycle_runs_through_them():
    held = [Interval(2.03, 2.31, State.S2, True), Interval(5.57, 5.99, State.S1, True)]
    intervals = decode(np.random.default_rng(1).normal(0, 3, (90, 4)), DURATIONS, held).intervals
    assert [i for i in intervals if i.by_person] == held
    assert all(a.end_s == b.start_s and b.state == a.state % 4 + 1 for a, b in pairwise(intervals))


def test_held_intervals_with_no_room_between_them_still_decode():
    held = [Interval(1.0, 1.3, State.S1, True), Interval(1.32, 1.6, State.S1, True)]
    intervals = decode(np.zeros((40, 4)), DURATIONS, held).intervals
    assert [i for i in intervals if i.by_person] == held
    assert all(a.end_s == b.start_s for a, b in pairwise(intervals))


def test_pieces_join_into_the_path_of_the_whole():
    truth = np.tile(np.repeat([0, 1, 2, 3], [3, 4, 2, 8]), 70)
    scores = 3 * np.eye(4)[truth] + np.random.default_rng(0).normal(0, 1, (len(truth), 4))
    pieces = decode_in_pieces(lambda span, held: decode(scores, DURATIONS, held, span).intervals, len(truth) / RATE_HZ)
    assert pieces == decode(scores, DURATIONS).intervals
