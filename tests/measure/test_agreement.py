import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from pcgviewer.measure.agreement import compare_segments, disagreements, match_marks, pooled_agreement
from pcgviewer.measure.reliability import cohens_kappa
from pcgviewer.model.assessment import Mark
from pcgviewer.model.segmentation import Interval, Segmentation, State


def beats(starts_s, extra=()):
    parts = ((0, 0.1, State.S1), (0.1, 0.3, State.SYSTOLE), (0.3, 0.4, State.S2), (0.4, 1, State.DIASTOLE))
    intervals = [Interval(start_s + a, start_s + b, state) for start_s in starts_s for a, b, state in parts]
    return Segmentation.from_intervals(intervals, 6).overlaid(extra)


def test_agreement_is_the_same_either_way_round_and_skips_unlabelled_time():
    first = beats([0, 1, 2, 3, 4])
    second = beats([1.02, 2.02, 3.02], [Interval(2.3, 2.5, State.UNUSABLE)])
    one, other = compare_segments(first, second), compare_segments(second, first)
    assert (one.matched, one.only_first, one.only_second) == (5, 1, 0)
    assert (other.matched, other.only_first, other.only_second) == (5, 0, 1)
    assert one.f1 == other.f1 == 10 / 11
    assert (one.boundary_ms(), one.boundary_ms(95), one.compared_s) == pytest.approx((20, 20, 3))
    assert pooled_agreement([one, compare_segments(first, first)]).f1 == 30 / 31
    assert compare_segments(first, Segmentation.blank(6)).f1 is None


def test_a_sound_matches_within_60_ms_only():
    assert [compare_segments(beats([1]), beats([start_s])).matched for start_s in (1.06, 1.061)] == [2, 0]


def test_slight_differences_are_no_disagreement_and_those_in_one_beat_are_one():
    own = beats([0, 1, 2, 3])
    assert disagreements(own, beats([0.02, 1.02])) == []
    other = own.overlaid([Interval(2, 2.1, State.S2), Interval(2.2, 2.3, State.S1)])
    (found,) = disagreements(own, other)
    assert (found.start_s, found.end_s) == (2, 2.3)
    assert disagreements(own.overlaid(found.other), other) == []
    assert [interval.state for interval in found.own] == [State.S1, State.SYSTOLE]
    assert [(each.start_s, each.end_s) for each in disagreements(beats([0]), beats([0, 1]))] == [(1, 2)]


def test_kappa_is_scikit_learns_and_undefined_with_one_answer():
    random = np.random.default_rng(0)
    first = random.integers(3, size=50)
    second = np.where(random.random(50) < 0.6, first, random.integers(2, size=50))
    assert cohens_kappa(zip(first, second, strict=True)) == pytest.approx(cohen_kappa_score(first, second))
    assert [cohens_kappa(pairs) for pairs in ([], ["aa", "aa"], ["ab", "ba"])] == [None, None, -1]


def test_marks_match_one_to_one_by_name_where_they_overlap_or_lie_close():
    first = [
        Mark("S3", 1.0, 1.0),
        Mark("S3", 1.04, 1.04),
        Mark("S3", 2.0, 2.0),
        Mark("S3", 3.0, 3.0),
        Mark("artefact", 4.0, 6.0),
        Mark("note", 7.0, 7.0, label="valve click"),
        Mark("murmur", 8.0, 8.3),
    ]
    second = [
        Mark("artefact", 5.9, 9.0),
        Mark("S3", 1.05, 1.05),
        Mark("S3", 2.06, 2.06),
        Mark("S3", 3.07, 3.07),
        Mark("note", 7.0, 7.0),
        Mark("note", 7.02, 7.02, label="valve click"),
        Mark("murmur", 8.3, 8.6),
    ]
    pairs = [(first[i], second[j]) for i, j in ((1, 1), (2, 2), (4, 0), (5, 5))]
    assert match_marks(first, second) == pairs
    assert {pair[::-1] for pair in match_marks(second, first)} == set(pairs)
    assert match_marks(first, []) == match_marks([], second) == []


def test_the_parts_of_s2_match_only_within_10_ms():
    for kind, apart_s, pairs in (("P2", 0.037, 0), ("P2", 0.01, 1), ("S3", 0.037, 1)):
        assert len(match_marks([Mark(kind, 1, 1)], [Mark(kind, 1 + apart_s, 1 + apart_s)])) == pairs
