import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.segmentation import Interval, Segmentation, State

TIMES = st.integers(-100, 1100).map(lambda hundredths: hundredths / 100)
INTERVALS = st.lists(st.builds(Interval, TIMES, TIMES, st.sampled_from(State), st.just(False), st.floats(0, 1)))


def in_a_row(*states):
    return Segmentation.from_intervals([Interval(i, i + 1, State(s)) for i, s in enumerate(states)], len(states))


@given(INTERVALS, INTERVALS)
def test_what_is_painted_over_stays_exact(below, above):
    top = [i._replace(by_person=True) for i in Segmentation.from_intervals(above, 10) if i.state != State.UNLABELLED]
    painted = Segmentation.from_intervals(below, 10).overlaid(top)
    assert painted.duration_s == 10
    assert [interval for interval in painted if interval.by_person] == top


def test_cycles_need_s1_systole_and_s2_in_a_row():
    cycles = in_a_row(3, 4, 1, 2, 2, 3, 4, 1, 2, 5, 1, 2, 3).cycles
    assert [(cycle.boundaries_s, cycle.complete) for cycle in cycles] == [
        ((2, 3, 5, 6, 7), True),
        ((10, 11, 12, 13, 13), False),
    ]


def test_a_failed_cycle_counts_once_a_person_has_set_part_of_it():
    failed = in_a_row(1, 2, 3, 4).overlaid([Interval(1, 2, State.SYSTOLE, confidence=0)])
    assert failed.cycles[0].failed
    assert not failed.overlaid([Interval(2, 3, State.S2, by_person=True)]).cycles[0].failed


def test_cannot_be_changed_or_made_to_overlap():
    with pytest.raises(ValueError, match="read-only"):
        in_a_row(1).boundaries_s[0] = 1
    with pytest.raises(ValueError, match="rise"):
        Segmentation([0, 2, 1], [1, 2], [False] * 2, [1, 1])


@pytest.mark.parametrize(
    ("stem", "expected"),
    [("7_AV", ("7", "AV")), ("a_b_Phc_12", ("a_b", "Phc")), ("7_av", ("7_av", None)), ("7_MV_x", ("7_MV_x", None))],
)
def test_patient_and_site_come_from_exact_names_only(stem, expected):
    assert patient_and_site(stem) == expected
