from collections import Counter

import pytest

from pcgviewer.measure.reliability import Estimate, coincidences, estimate, krippendorffs_alpha


def alpha_of(units):
    matrix = Counter()
    for answers in units:
        matrix.update(coincidences(answers))
    return krippendorffs_alpha(matrix)


def test_alpha_is_krippendorffs_own_for_four_observers_with_missing_answers():
    observers = ("123321412   ", "1233224125 3", " 3332342251 ", "12332441251 ")
    units = ["".join(answers).replace(" ", "") for answers in zip(*observers, strict=True)]
    assert alpha_of(units) == pytest.approx(0.743, abs=5e-4)
    assert [alpha_of(units) for units in ([], ["a"], ["aaaa", "aaaa", "aa"], ["aa", "bb"])] == [None, None, None, 1]


def test_an_interval_resamples_patients_so_more_of_their_recordings_do_not_narrow_it():
    def share(sums):
        return sums["same"] / sums["all"]

    counts = [(f"patient {number}", {"same": number % 2, "all": 1}) for number in range(20)]
    value, (low, high) = estimate(counts, share)
    # The binomial's own 2.5% and 97.5% points are 6 and 14 of 20.
    assert (value, low, high) == (0.5, pytest.approx(0.3, abs=0.051), pytest.approx(0.7, abs=0.051))
    assert estimate(10 * counts[::-1], share) == (value, (low, high))
    silent = [(f"other {number}", {"same": 0, "all": 0}) for number in range(20)]
    assert estimate(counts[:4] + silent, share) == Estimate(0.5) and estimate(silent, share) == Estimate()
