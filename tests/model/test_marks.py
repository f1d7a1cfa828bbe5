import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.model.assessing import answer_no_murmur, describe_murmur
from pcgviewer.model.assessment import HeardMurmur, Mark
from pcgviewer.model.marks import MARK_KINDS, add_mark, add_marks, change_mark, remove_marks, repeat_mark
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation


def uneven_review():
    """Cycles start at 1, 2, 3.5 and 4.4 s. The second has a long systole, and the last is cut off in diastole."""
    edges = 1 + np.cumsum([0, 0.1, 0.2, 0.1, 0.6, 0.1, 0.3, 0.1, 1.0, 0.1, 0.2, 0.1, 0.5, 0.1, 0.2, 0.1, 0.2])
    intervals = [Interval(edges[i], edges[i + 1], CYCLE_STATES[i % 4]) for i in range(16)]
    segmentation = Segmentation.from_intervals(intervals, 5.0)
    return Review("Reviewer A", "", segmentation, segmentation, MethodVersion("test", "1"))


def repeated(mark):
    review = repeat_mark(add_mark(uneven_review(), mark), mark)
    return [(round(each.start_s, 3), round(each.end_s, 3)) for each in review.marks]


def test_a_murmur_fills_the_same_share_of_each_systole():
    assert repeated(Mark("murmur", 1.1, 1.2)) == [(1.1, 1.2), (2.1, 2.25), (3.6, 3.7), (4.5, 4.6)]


def test_an_s3_keeps_its_delay_after_s2():
    assert repeated(Mark("S3", 1.5, 1.54)) == [(1.5, 1.54), (2.6, 2.64), (4.0, 4.04), (4.9, 4.94)]


def test_an_s4_keeps_its_lead_before_s1_and_needs_that_s1():
    assert repeated(Mark("S4", 1.92, 1.92)) == [(1.92, 1.92), (3.42, 3.42), (4.32, 4.32)]


def test_an_s3_marked_in_the_cut_off_cycle_is_still_early_diastolic():
    assert repeated(Mark("S3", 4.95, 4.95))[:2] == [(1.55, 1.55), (2.65, 2.65)]


@pytest.mark.parametrize(("mark", "why"), [(Mark("S3", 0.5, 0.5), "no heart"), (Mark("rub", 1, 4), "longer")])
def test_what_has_no_place_in_a_cycle_is_refused(mark, why):
    with pytest.raises(PcgError, match=why):
        repeated(mark)


def test_marks_are_kept_in_order_and_inside_the_recording():
    review = add_mark(add_mark(uneven_review(), Mark("rub", 9, 4)), Mark("note", -1, -1, "cough"))
    assert review.marks == (Mark("note", 0, 0, "cough"), Mark("rub", 4, 5))
    review = change_mark(review, review.marks[0], Mark("click", 4.5, 4.5))
    assert remove_marks(review, [Mark("rub", 4, 5)]).marks == (Mark("click", 4.5, 4.5),)


@given(st.sampled_from([kind for kind in MARK_KINDS if kind not in ("A2", "P2")]), st.floats(1, 4.5), st.floats(0, 0.5))
def test_repeating_gives_valid_marks_and_adds_nothing_the_second_time(kind, start_s, length_s):
    mark = Mark(kind, start_s, start_s + length_s)
    once = repeat_mark(add_mark(uneven_review(), mark), mark)
    assert mark in once.marks
    assert 3 <= len(once.marks) <= 4
    assert all(0 <= each.start_s <= each.end_s <= 5 for each in once.marks)
    assert repeat_mark(once, mark) == once


def test_a_marked_finding_stands_for_as_long_as_it_is_marked():
    systolic, diastolic = Mark("murmur", 1.15, 1.25), Mark("murmur", 1.5, 1.7)
    review = add_marks(uneven_review(), [systolic, diastolic, Mark("S3", 2.6, 2.6), Mark("artefact", 3, 4)])
    assert [each.phase for each in review.assessment.murmurs] == ["systolic", "diastolic"]
    assert (review.assessment.sounds, review.notes) == (("S3",), (Mark("artefact", 3, 4),))
    assert remove_marks(review, review.marks) == uneven_review()


def test_a_murmur_that_was_described_outlasts_its_marks():
    review = describe_murmur(add_mark(uneven_review(), Mark("murmur", 1.15, 1.25)), 0, pitch="low")
    assert remove_marks(review, review.marks).assessment.murmurs == (HeardMurmur("systolic", pitch="low"),)


@pytest.mark.parametrize(
    ("kind", "answer"), [("murmur", None), ("S3", "no murmur"), ("split S2", "normal"), ("note", "normal")]
)
def test_an_earlier_answer_gives_way_to_a_mark(kind, answer):
    assert add_mark(answer_no_murmur(uneven_review(), "normal"), Mark(kind, 1.15, 1.25)).assessment.answer == answer
