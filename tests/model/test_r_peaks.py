import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.model.r_peaks import RPeaks

FOUND = RPeaks((1.0, 2.0, 3.0, 4.0, 8.0, 9.0), ((1.0, 4.0), (8.0, 9.0)))


def test_a_peak_set_by_hand_vouches_only_for_one_beat_each_way():
    assert FOUND.with_peak(5.0).readable_s == ((1.0, 5.0), (8.0, 9.0))
    assert FOUND.with_peak(5.0).corrected
    with pytest.raises(PcgError, match="There is an R peak at 2.00 s"):  # noqa: RUF043
        FOUND.with_peak(2.1)


def test_one_peak_removed_was_false_and_several_were_unreadable():
    assert (1.0, 3.0) in FOUND.without_peaks(2.0, 2.0).intervals_s()
    assert FOUND.without_peaks(1.5, 3.5).intervals_s() == [(8.0, 9.0)]
    assert FOUND.without_peaks(5.0, 6.0) is FOUND


@given(st.lists(st.tuples(st.floats(0, 10), st.floats(0, 2), st.booleans()), max_size=12))
def test_after_any_edits_the_windows_of_s1_are_in_order(steps):
    peaks = FOUND
    for time_s, width_s, adding in steps:
        try:
            peaks = peaks.with_peak(time_s) if adding else peaks.without_peaks(time_s, time_s + width_s)
        except PcgError:
            continue
        edges_s = peaks.s1_windows_s().ravel().tolist()
        assert edges_s == sorted(edges_s)
        assert {time_s for span_s in peaks.readable_s for time_s in span_s} <= set(peaks.times_s)
