from dataclasses import replace

import numpy as np
import pytest

from pcgviewer.measure.cycle_selection import IN_ARTEFACT, select_cycles
from pcgviewer.model import edits
from pcgviewer.model.assessment import Assessment, Mark
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.impossible import impossibilities
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation, State
from pcgviewer.model.status import sign_off_concerns

OFFSETS_S = (0.0, 0.1, 0.3, 0.4, 1.0)
BEATS = [Interval(t + OFFSETS_S[s - 1], t + OFFSETS_S[s], s) for t in range(1, 9) for s in CYCLE_STATES]
REGULAR = Segmentation.from_intervals(BEATS, 10)
REVIEW = Review(
    "Reviewer A", "", REGULAR, REGULAR, MethodVersion("test", "1"), assessment=Assessment(answer="no murmur")
)
HISS = np.random.default_rng(0).normal(0, 0.01, 10_000)


def left_out(review, samples=HISS):
    segmentation = review.segmentation
    none = [""] * len(segmentation.cycles)
    whys = select_cycles(Recording(samples, 1000), segmentation, none, review.cycle_choices, review.marks)
    return {round(cycle.start_s): why for cycle, why in zip(segmentation.cycles, whys, strict=True) if why}


@pytest.mark.parametrize(
    ("painted", "what"),
    [
        ([Interval(2.1, 2.295, State.S1)], "a 5 ms systole"),
        ([Interval(2.1, 2.6, State.SYSTOLE), Interval(2.6, 2.7, State.S2)], "a 500 ms systole"),
        ([Interval(2.6, 2.7, State.S2)], "S2, diastole, S2"),
    ],
)
@pytest.mark.parametrize("by_person", [True, False])
def test_the_impossible_is_a_doubt_and_stays_out_until_it_is_confirmed(painted, what, by_person):
    review = edits.paint(REVIEW, painted) if by_person else replace(REVIEW, segmentation=REGULAR.overlaid(painted))
    assert left_out(review) == {2: f"impossible: {what}"}
    (doubt,) = doubtful_spans(review)
    assert doubt[0] == 2
    assert what in sign_off_concerns(review)[0]
    for confirmed in (edits.confirm(review, *doubt), edits.choose_cycle(review, review.segmentation.cycles[1], True)):
        assert (left_out(confirmed), doubtful_spans(confirmed), sign_off_concerns(confirmed)) == ({}, [], [])


def test_a_confirmation_lapses_when_the_interval_is_moved_again():
    review = edits.confirm(edits.move_boundary(REVIEW, 6, 2.29), 2, 3)
    assert left_out(review) == {}
    assert left_out(edits.move_boundary(review, 6, 2.295)) == {2: "impossible: a 5 ms systole"}


def test_a_cycle_that_was_included_while_possible_does_not_stay_in():
    review = edits.choose_cycle(REVIEW, REGULAR.cycles[1], True)
    assert left_out(edits.move_boundary(review, 6, 2.295)) == {2: "impossible: a 5 ms systole"}


def test_what_a_gap_cuts_short_is_possible_and_sounds_that_touch_are_not():
    assert impossibilities(REGULAR.overlaid([Interval(2.105, 4.095, State.UNUSABLE)])) == ()
    assert [each.what for each in impossibilities(REGULAR.overlaid([Interval(2.1, 2.3, State.S1)]))] == ["S1, S2"]


def test_a_doubtful_cycle_is_left_out_inside_an_artefact_and_only_there():
    doubted = [each._replace(confidence=0.5) if int(each.start_s) in (3, 6) else each for each in BEATS]
    review = replace(REVIEW, segmentation=Segmentation.from_intervals(doubted, 10))
    assert left_out(review) == {}
    assert left_out(replace(review, notes=(Mark("artefact", 2.2, 4.5),))) == {3: IN_ARTEFACT}
    burst = HISS * np.where(np.abs(np.arange(10_000) - 6500) < 1000, 10, 1)
    assert left_out(review, burst) == {6: IN_ARTEFACT}
    assert left_out(edits.confirm(review, 6, 7), burst) == {}
