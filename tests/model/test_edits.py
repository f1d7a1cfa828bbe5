from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.model import edits
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.imports import corrections_under
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation, State
from tests.visit_rig import Editor

DURATION_S = 5.0
OFFSETS_S = (0.0, 0.1, 0.3, 0.4, 0.8)


def beats(starts_s=(0.2, 1.0, 1.8, 2.6, 3.4), **fields):
    return [
        Interval(start_s + OFFSETS_S[state - 1], start_s + OFFSETS_S[state], state, **fields)
        for start_s in starts_s
        for state in CYCLE_STATES
    ]


def review_of(intervals):
    segmentation = Segmentation.from_intervals(intervals, DURATION_S)
    return Review("Reviewer A", "0" * 64, segmentation, segmentation, MethodVersion("springer", "1"))


def s1_starts(review):
    return [round(cycle.start_s, 3) for cycle in review.segmentation.cycles]


REGULAR = review_of(beats())


def test_a_moved_boundary_makes_both_neighbours_the_persons():
    moved = edits.move_boundary(REGULAR, 2, 0.33).segmentation
    assert moved.boundaries_s[2] == pytest.approx(0.33)
    assert np.flatnonzero(moved.by_person).tolist() == [1, 2]


def test_unlabelled_time_beside_a_moved_boundary_stays_the_machines():
    assert np.flatnonzero(edits.move_boundary(REGULAR, 1, 0.15).segmentation.by_person).tolist() == [1]


@pytest.mark.parametrize(("asked_s", "reached_s"), [(-3.0, 0.205), (9.0, 0.495)])
def test_a_boundary_stops_short_of_its_neighbours(asked_s, reached_s):
    assert edits.move_boundary(REGULAR, 2, asked_s).segmentation.boundaries_s[2] == pytest.approx(reached_s)


def test_a_moved_sound_keeps_its_length():
    assert edits.move_interval(REGULAR, 3, 0.05).segmentation[3][:3] == pytest.approx((0.55, 0.65, State.S2))


def test_deleting_a_beat_and_inserting_it_again_gives_the_same_segments():
    without = edits.delete_beat(REGULAR, 1.85)
    assert s1_starts(without) == [0.2, 1.0, 2.6, 3.4]
    assert without.segmentation.cycles[1].end_s == pytest.approx(2.6)
    again = edits.insert_beat(without, 1.85).segmentation
    assert again.states.tolist() == REGULAR.segmentation.states.tolist()
    assert again.boundaries_s == pytest.approx(REGULAR.segmentation.boundaries_s)


def test_a_beat_missed_inside_a_systole_gets_its_s2_first():
    stretched = edits.relabel(REGULAR, 1.1, 2.1, State.SYSTOLE)
    mended = edits.insert_beat(stretched, 1.85).segmentation
    assert mended.boundaries_s == pytest.approx(REGULAR.segmentation.boundaries_s)
    assert mended.states.tolist() == REGULAR.segmentation.states.tolist()


@pytest.mark.parametrize(("time_s", "why"), [(1.05, "already"), (0.98, "no room")])
def test_a_beat_is_refused_where_it_cannot_go(time_s, why):
    with pytest.raises(PcgError, match=why):
        edits.insert_beat(REGULAR, time_s)


def test_sounds_marked_from_scratch_take_turns_and_make_cycles():
    review = review_of([])
    for time_s in (0.5, 0.8, 1.3, 1.6, 4.5):
        review = edits.mark_sound(review, time_s)
    assert s1_starts(review) == [0.44, 1.24]
    assert review.segmentation.cycles[0].complete
    # Three seconds is too long for a diastole, so that gap is left open.
    assert [each.state for each in review.segmentation][-3:] == [State.UNLABELLED, State.S1, State.UNLABELLED]


def test_swapping_a_wrongly_swapped_stretch_mends_it():
    swapped = edits.swap_sounds(REGULAR, 0.0, DURATION_S)
    assert s1_starts(swapped) == [0.5, 1.3, 2.1, 2.9]
    mended = edits.swap_sounds(swapped, 0.0, DURATION_S)
    assert mended.segmentation.states.tolist() == REGULAR.segmentation.states.tolist()


@pytest.mark.parametrize(
    ("span_s", "swapped_s"),
    [
        ((0.7, 2.5), (1.0, 2.2)),
        ((1.0, 1.1), (1.0, 1.4)),
        ((1.15, 1.25), (1.0, 1.4)),
        ((1.25, 2.25), (1.0, 2.2)),
        ((1.25, 1.95), (1.3, 1.9)),
    ],
)
def test_a_swap_takes_whole_beats_and_leaves_the_pauses_beside_them_free(span_s, swapped_s):
    review = edits.swap_sounds(REGULAR, *span_s)
    held = edits.held_intervals(review.segmentation)
    assert (held[0].start_s, held[-1].end_s) == pytest.approx(swapped_s)
    assert np.array_equal(review.segmentation.boundaries_s, REGULAR.segmentation.boundaries_s)
    assert len(doubtful_spans(review)) == 2  # a sound is missing at each end
    assert edits.swap_sounds(review, *swapped_s).segmentation.states.tolist() == REGULAR.segmentation.states.tolist()


def test_a_swap_frees_a_confirmed_pause_that_now_lies_between_two_like_sounds():
    review = edits.swap_sounds(edits.confirm(REGULAR, 0, DURATION_S), 1.0, 1.8)
    free = [each.start_s for each in review.segmentation if not each.by_person and each.state != State.UNLABELLED]
    assert free == pytest.approx([0.6, 1.4])


@pytest.mark.parametrize("span_s", [(1.0, 2.2), (0.8, 2.3), (0.58, 2.62), (1.02, 2.18)])
def test_decoding_a_span_frees_its_sounds_and_the_pauses_at_its_ends(span_s):
    held = edits.held_outside(REGULAR.segmentation, *span_s)
    free = [each for each in REGULAR.segmentation if each not in held]
    assert (free[0].start_s, free[-1].end_s) == pytest.approx((0.6, 2.6))


def test_a_frame_of_unusable_time_does_not_hide_two_like_sounds_in_a_row():
    swapped = edits.swap_sounds(REGULAR, 1.0, 2.2)
    decoded = swapped.segmentation.overlaid([Interval(0.99, 1.0, State.UNUSABLE)])
    assert edits.adopt(swapped, decoded) == swapped


def test_unusable_time_takes_its_cycles_out():
    assert s1_starts(edits.relabel(REGULAR, 1.05, 2.5, State.UNUSABLE)) == [0.2, 2.6, 3.4]


def test_a_later_choice_of_a_cycle_replaces_the_earlier():
    cycle = REGULAR.segmentation.cycles[1]
    chosen = edits.choose_cycle(edits.choose_cycle(REGULAR, cycle, False), cycle, True)
    assert [(choice.time_s, choice.included) for choice in chosen.cycle_choices] == [(pytest.approx(1.2), True)]


def test_reverting_a_span_leaves_other_corrections():
    early = edits.move_boundary(REGULAR, 2, 0.33)
    assert edits.revert_span(edits.delete_beat(early, 2.65), 2.7, 2.8) == early


def test_reverting_one_cycle_of_imported_labels_leaves_the_others():
    imported = edits.paint(REGULAR, beats((0.21, 1.01, 1.81, 2.61, 3.41)))
    cycles = edits.revert_span(imported, 1.81, 2.61).segmentation.cycles
    assert [round(cycle.s2_start_s, 2) for cycle in cycles] == [0.51, 1.31, 2.1, 2.91, 3.71]
    assert cycles[3] == imported.segmentation.cycles[3]


def test_adopting_a_new_decoding_keeps_what_the_person_set():
    corrected = edits.move_boundary(REGULAR, 6, 1.13)
    other = Segmentation.from_intervals(beats((0.4, 1.2, 2.0, 2.8)), DURATION_S)
    adopted = edits.adopt(corrected, other).segmentation
    assert edits.held_intervals(adopted) == edits.held_intervals(corrected.segmentation)
    assert adopted.cycles[-1].start_s == pytest.approx(2.8)


def test_what_the_person_set_does_not_grow_when_the_machine_agrees_beside_it():
    corrected = edits.relabel(REGULAR, 1.0, 1.1, State.S1)
    wider = Segmentation.from_intervals(
        [Interval(0.95, 1.15, State.S1), Interval(1.15, 1.3, State.SYSTOLE)], DURATION_S
    )
    adopted = edits.adopt(corrected, wider).segmentation
    assert edits.held_intervals(adopted) == edits.held_intervals(corrected.segmentation)
    assert [each for each in adopted if each.state == State.S1] == [Interval(1.0, 1.1, State.S1, by_person=True)]


@pytest.mark.parametrize(
    "decoded",
    [
        [Interval(0.0, 0.35, State.S1), Interval(0.35, 0.6, State.SYSTOLE)],
        [Interval(0.75, DURATION_S, State.S2)],
    ],
    ids=["from the start", "to the end"],
)
def test_nor_does_it_grow_to_an_end_of_the_recording(decoded):
    corrected = edits.paint(review_of([]), [Interval(0.2, 0.3, State.S1), Interval(0.7, 0.8, State.S2)])
    adopted = edits.adopt(corrected, Segmentation.from_intervals(decoded, DURATION_S)).segmentation
    assert edits.held_intervals(adopted) == edits.held_intervals(corrected.segmentation)
    assert (np.diff(adopted.states)[adopted.by_person[1:] | adopted.by_person[:-1]] != 0).all()


def test_correcting_a_beat_does_not_vouch_for_the_one_before():
    review = review_of([*beats((0.2,), confidence=0.0), *beats((1.0,), confidence=0.5)])
    moved = edits.move_boundary(review, review.segmentation.index_at(1.05), 1.02)
    assert [(cycle.failed, cycle.checked) for cycle in moved.segmentation.cycles] == [(True, False), (False, True)]
    assert np.ravel(doubtful_spans(moved)) == pytest.approx([0.2, 1.02])


def test_an_import_that_would_widen_a_corrected_sound_counts_as_replacing_it():
    corrected = edits.paint(review_of([]), [Interval(0.2, 0.3, State.S1)])
    spans_s = [(0.2, 0.3), (0.1995, 0.3), (0.15, 0.3), (0.2, 0.35), (1.0, 1.1)]
    files = [Segmentation.from_intervals([Interval(*span_s, State.S1)], DURATION_S) for span_s in spans_s]
    assert [corrections_under(corrected, segments) for segments in files] == [0, 0, 1, 1, 0]


def test_doubts_are_settled_by_confirming_or_choosing():
    stray = Interval(4.5, 4.6, State.S1, confidence=0.4)
    review = review_of([*beats((0.2,)), *beats((1.0,), confidence=0.5), *beats((1.8,), confidence=0.0), stray])
    assert np.ravel(doubtful_spans(review)) == pytest.approx([1.0, 1.8, 1.8, 2.6, 4.5, 4.6])
    review = edits.choose_cycle(edits.confirm(review, 1.0, 1.8), review.segmentation.cycles[2], False)
    assert doubtful_spans(review) == [(4.5, 4.6)]


times = st.floats(-0.5, DURATION_S + 0.5) | st.sampled_from(REGULAR.segmentation.boundaries_s.tolist())
places = st.floats(0, 1, exclude_max=True)


def bound(edit, **arguments):
    return st.builds(partial, st.just(edit), **arguments)


def at_index(edit):
    return lambda review, place, amount: edit(review, int(place * len(review.segmentation)), amount)


any_edit = st.one_of(
    bound(at_index(edits.move_boundary), place=places, amount=times),
    bound(at_index(edits.move_interval), place=places, amount=st.floats(-1, 1)),
    bound(edits.relabel, start_s=times, end_s=times, state=st.sampled_from(State)),
    bound(edits.mark_sound, centre_s=times),
    bound(edits.insert_beat, s1_centre_s=times),
    bound(edits.delete_beat, time_s=times),
    *(bound(edit, start_s=times, end_s=times) for edit in (edits.swap_sounds, edits.confirm, edits.revert_span)),
    bound(edits.adopt, decoded=st.just(Segmentation.from_intervals(beats((0.33, 1.13, 1.93)), DURATION_S))),
    bound(edits.choose_cycle, cycle=st.sampled_from(REGULAR.segmentation.cycles), included=st.booleans()),
    st.just(edits.revert),
)


@settings(max_examples=200)
@given(st.sampled_from([REGULAR, review_of([])]), st.lists(any_edit, min_size=1, max_size=15))
def test_any_edits_leave_valid_segments_and_undoing_them_all_restores_the_first(first, sequence):
    editor = Editor(first)
    for edit in sequence:
        try:
            editor.apply("Edit", edit)
        except PcgError:
            continue
        boundaries_s = editor.review.segmentation.boundaries_s
        assert boundaries_s[0] == 0 and boundaries_s[-1] == DURATION_S and (np.diff(boundaries_s) > 0).all()
        assert editor.review.proposal == first.proposal
    last = replace(editor.review, log=())
    while editor.undo():
        pass
    assert replace(editor.review, log=()) == first
    while editor.redo():
        pass
    assert replace(editor.review, log=()) == last
