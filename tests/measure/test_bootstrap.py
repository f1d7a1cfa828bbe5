from statistics import fmean, pstdev

import numpy as np
import pytest

from pcgviewer.measure.bootstrap import MIN_GROUPS, bootstrap_interval

VALUES = np.random.default_rng(1).normal(size=200).tolist()


def test_the_interval_of_a_mean_is_that_of_normal_theory():
    margin = 1.96 * pstdev(VALUES) / len(VALUES) ** 0.5
    expected = (fmean(VALUES) - margin, fmean(VALUES) + margin)
    assert bootstrap_interval(VALUES, fmean) == pytest.approx(expected, abs=0.02)


def test_repeats_within_a_group_do_not_narrow_it():
    repeated = [[value] * 5 for value in VALUES]
    interval = bootstrap_interval(repeated, lambda groups: fmean(v for group in groups for v in group))
    assert interval == pytest.approx(bootstrap_interval(VALUES, fmean))


def test_the_seed_decides_the_draws():
    assert bootstrap_interval(VALUES, fmean, rounds=50) == bootstrap_interval(VALUES, fmean, rounds=50)
    assert bootstrap_interval(VALUES, fmean, rounds=50) != bootstrap_interval(VALUES, fmean, rounds=50, seed=1)


def test_too_few_groups_give_no_interval():
    assert bootstrap_interval(VALUES[: MIN_GROUPS - 1], fmean) is None
    assert bootstrap_interval(VALUES[:MIN_GROUPS], fmean) is not None


@pytest.mark.parametrize("undefined", [None, float("nan")])
def test_undefined_resamples_are_left_out_unless_they_are_most(undefined):
    groups = list(range(10))
    assert bootstrap_interval(groups, lambda drawn: undefined if drawn[0] < 2 else 1.0) == (1.0, 1.0)
    assert bootstrap_interval(groups, lambda drawn: undefined if drawn[0] < 8 else 1.0) is None
