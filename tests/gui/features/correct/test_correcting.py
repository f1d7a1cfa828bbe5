"""Corrections, made with the mouse and the keys."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTreeWidget

from pcgviewer.gui.core.opener import prepare
from pcgviewer.model.edits import held_intervals
from pcgviewer.model.review import MethodVersion
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.status import sign_off
from pcgviewer.store.review_file import read_review
from pcgviewer.synth.heart import Heart, synthesise
from tests.gui.saved_reviews import find_reviews

TRUTH = synthesise(Heart(duration_s=8.0), 0)[1]


def open_with(driver, path, proposal=TRUTH):
    prepared = replace(prepare(path), proposal=proposal, segmenter=MethodVersion("springer", "test"))
    driver.workspace.navigator.show_recording(path, prepared)
    driver.settle()
    return driver


@pytest.fixture
def window(launch, heart_file):
    return open_with(launch(settings={"correct/snap": False}, research=True), heart_file())


def cycles(driver):
    return driver.document.review.segmentation.cycles


def middle(cycle, state):
    return sum(cycle.span_s(state)) / 2


def handles(driver, *times_s):
    lane = driver.timeline.waveform
    return [(time_s, lane.low + 6 * (lane.high - lane.low) / lane.height()) for time_s in times_s]


def count_pixels(driver, lane, time_s, colour):
    x = round(lane.position(time_s).x() * lane.devicePixelRatioF())
    return int((driver.pixels(lane)[:, x - 1 : x + 2] == QColor(colour).getRgb()[:3]).all(axis=-1).sum())


def test_open_correct_undo_close_and_reopen_a_real_recording(launch, circor_file):
    audio = circor_file.read_bytes()
    first = launch(settings={"correct/snap": False})
    first.open(circor_file)
    timeline, colours, proposal = first.timeline, first.workspace.theme.colours, first.document.review.proposal
    kept, undone = proposal.cycles[1], proposal.cycles[3]
    moved_s = kept.diastole_start_s + 0.05
    assert count_pixels(first, timeline.segments, middle(kept, State.S1), colours.s1) > 15
    assert count_pixels(first, timeline.segments, moved_s - 0.02, colours.s2) == 0
    assert (first.pixels(timeline.waveform)[:, 80:].sum(axis=-1) < 300).any(axis=0).mean() > 0.5
    assert len(np.unique(first.pixels(timeline.spectrogram).reshape(-1, 3), axis=0)) > 200
    assert not find_reviews(circor_file)

    first.drag(timeline.waveform, *handles(first, kept.diastole_start_s, moved_s))
    first.click(timeline.waveform, middle(undone, State.SYSTOLE))
    first.press("Del")
    assert len(cycles(first)) == len(proposal.cycles) - 1
    first.press("Ctrl+Z")
    first.settle()
    verdict = first.document.analysis.verdict
    first.press("Ctrl+Q")
    assert not first.window.isVisible()

    saved = read_review(*find_reviews(circor_file))
    assert saved.proposal == proposal and saved.status == "in progress"
    assert saved.machine_verdict == verdict.compact()
    assert len(saved.segmentation.cycles) == len(proposal.cycles)
    assert saved.segmentation.cycles[1].diastole_start_s == pytest.approx(moved_s, abs=0.008)
    assert [each.state for each in held_intervals(saved.segmentation)] == [State.S2, State.DIASTOLE]
    assert [(entry.who, entry.what.split()[0]) for entry in saved.log] == [
        ("Reviewer A", what) for what in ("Move", "Delete", "Undo:")
    ]
    assert circor_file.read_bytes() == audio

    second = launch()
    second.open(circor_file)
    assert second.document.review == saved
    assert count_pixels(second, second.timeline.segments, moved_s - 0.02, colours.s2) > 15
    assert count_pixels(second, second.timeline.segments, moved_s - 0.02, colours.person) >= 9
    assert count_pixels(second, second.timeline.segments, middle(undone, State.S2), colours.person) == 0


def test_a_whole_sound_is_dragged_in_one_undo_step(window):
    before = cycles(window)[2]
    window.drag(window.timeline.waveform, *handles(window, middle(before, State.S2), middle(before, State.S2) + 0.08))
    assert np.subtract(cycles(window)[2].span_s(State.S2), before.span_s(State.S2)) == pytest.approx(0.08, abs=0.008)
    window.press("Ctrl+Z")
    assert window.document.review.segmentation == TRUTH and not window.workspace.actions["edit.undo"].isEnabled()
    window.press("Ctrl+Shift+Z")
    assert cycles(window)[2].by_person
    window.trigger("edit.log")
    log = QApplication.activeModalWidget().findChild(QTreeWidget)
    assert [log.topLevelItem(row).text(2)[:7] for row in range(3)] == ["Redo: M", "Undo: M", "Move S2"]


def test_escape_abandons_a_drag(window):
    lane, from_s = window.timeline.segments, cycles(window)[2].start_s
    window.drag(lane, from_s, from_s - 0.1, release=False)
    assert window.document.segmentation != TRUTH
    window.press("Esc")
    QTest.mouseRelease(lane, Qt.MouseButton.LeftButton)
    assert window.document.segmentation == TRUTH and not window.document.review.log


def test_a_click_or_a_shift_drag_changes_nothing(window):
    at_s = cycles(window)[2].start_s
    window.click(window.timeline.waveform, *handles(window, at_s + 0.005)[0])
    assert window.document.cursor_s == at_s
    window.drag(window.timeline.segments, at_s, at_s + 1, Qt.KeyboardModifier.ShiftModifier)
    assert window.document.selection == pytest.approx((at_s, at_s + 1), abs=0.008)
    assert not window.document.review.log


def test_no_drag_over_the_signal_moves_a_segment_and_none_squeezes_one_away(launch, data, tmp_path):
    window = launch()
    window.open(Path(shutil.copy(data / "michigan" / "michigan_19.flac", tmp_path)))
    beat, waveform = cycles(window)[1], window.timeline.waveform
    past_s2_s = beat.diastole_start_s + 0.05
    for from_s in (beat.start_s, middle(beat, State.S1), beat.systole_start_s):
        for lane, ends, to_s in (
            (waveform, (from_s, from_s + 0.03), from_s + 0.03),
            (waveform, (from_s, past_s2_s), past_s2_s),
            (waveform, handles(window, from_s, past_s2_s), past_s2_s),
            (window.timeline.segments, (from_s, past_s2_s), past_s2_s),
        ):
            window.drag(lane, *ends)
            assert window.document.selection == pytest.approx((from_s, to_s), abs=0.008)
    assert not window.document.review.log and window.document.segmentation == window.document.review.proposal


def test_snapping_brings_different_drags_to_one_place(window):
    def landing_s(miss_s):
        onset_s = TRUTH.cycles[2].start_s
        window.drag(window.timeline.segments, onset_s, onset_s - 0.1)
        window.drag(window.timeline.segments, cycles(window)[2].start_s, onset_s + miss_s)
        reached_s = cycles(window)[2].start_s
        window.trigger("segments.revert_all")
        return reached_s

    assert landing_s(-0.006) != pytest.approx(landing_s(0.006), abs=0.004)
    window.trigger("segments.snap")
    assert landing_s(-0.006) == pytest.approx(landing_s(0.006), abs=0.002)


def test_arrows_step_and_nudge(window):
    for keys in ("Right", "Right", "Right", "Left", "Ctrl+Right", "Ctrl+Right", "Ctrl+Shift+Left"):
        window.press(keys)
    assert window.document.segmentation.boundaries_s[2] == pytest.approx(TRUTH.boundaries_s[2] + 0.009)
    window.press("Shift+Right")
    assert window.document.selection == pytest.approx(window.document.segmentation.boundaries_s[2:4])
    window.press("Ctrl+Z")
    assert window.document.segmentation == TRUTH


def test_a_deleted_beat_is_inserted_again(window):
    window.click(window.timeline.waveform, middle(TRUTH.cycles[3], State.S1))
    window.press("Del")
    window.settle()
    assert len(window.document.analysis.cycles) == len(TRUTH.cycles) - 1
    window.press("B")
    assert cycles(window)[3].boundaries_s == pytest.approx(TRUTH.cycles[3].boundaries_s, abs=0.02)


def test_relabel_swap_unusable_and_back(window):
    window.click(window.timeline.segments, middle(TRUTH.cycles[1], State.S2))
    window.press("1")
    assert window.document.segmentation[TRUTH.index_at(middle(TRUTH.cycles[1], State.S2))].state == State.S1
    window.press("Ctrl+Shift+R")
    assert window.document.segmentation == TRUTH
    window.press("Ctrl+A")
    window.press("W")
    assert cycles(window)[0].start_s == TRUTH.cycles[0].s2_start_s
    window.press("U")
    window.settle()
    assert window.document.analysis.verdict.murmur == "unknown"
    assert window.workspace.features["verdict"].panel.verdict.headline.text() == "Cannot tell"


def test_cycles_are_marked_from_scratch(launch, heart_file):
    window = open_with(launch(), heart_file(), Segmentation.blank(8.0))
    for cycle in TRUTH.cycles[:4]:
        for sound in (State.S1, State.S2):
            window.double_click(window.timeline.waveform, middle(cycle, sound))
    window.settle()
    assert len(cycles(window)) == 4
    assert window.document.analysis.heart_rate_bpm == pytest.approx(72, abs=4)


def test_the_table_goes_to_a_cycle_and_says_why_it_is_left_out(window):
    table = window.workspace.features["verdict"].table
    model, last = table.model(), len(TRUTH.cycles) - 1
    table.scrollToBottom()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(model.index(last, 1)).center())
    assert window.document.selection == (TRUTH.cycles[last].start_s, TRUTH.cycles[last].end_s)
    assert window.timeline.axis.end_s >= TRUTH.cycles[last].end_s
    for shown in ("excluded by the reviewer", "used"):
        window.press("X")
        window.settle()
        assert model.index(last, model.columnCount() - 1).data() == shown


def test_next_doubt_visits_doubtful_and_failed_cycles_until_they_are_settled(launch, heart_file):
    confidence = np.ones(len(TRUTH))
    for row, sureness in ((2, 0.5), (7, 0.0)):
        confidence[TRUTH.index_at(TRUTH.cycles[row].start_s)] = sureness
    window = open_with(launch(), heart_file(), replace(TRUTH, confidence=confidence))
    overview, amber = window.timeline.overview, window.workspace.theme.colours.s2
    visited = []
    for _ in range(3):
        window.press("D")
        visited.append(window.document.selection.start_s)
    assert visited == [TRUTH.cycles[row].start_s for row in (2, 7, 2)]
    mark_s = sum(window.document.selection) / 2
    window.timeline.axis.set_range(4, 8)
    assert count_pixels(window, overview, mark_s, amber) > 5
    window.press("Y")
    window.settle()
    assert count_pixels(window, overview, mark_s, amber) == 0


def test_one_corrected_beat_and_decoding_again_mends_a_swapped_recording(window):
    window.workspace.analyst.choose_segmenter("springer")
    window.settle()
    swapped = replace(TRUTH, states=np.array([0, 3, 4, 1, 2, 5])[TRUTH.states])
    window.document.apply("Spoil", lambda review: replace(review, segmentation=swapped))
    window.document.select(TRUTH.cycles[3].start_s, TRUTH.cycles[3].diastole_start_s)
    window.press("W")
    held = held_intervals(window.document.segmentation)
    window.press("Ctrl+R")
    window.settle()
    assert held_intervals(window.document.segmentation) == held
    found_s = [cycle.start_s for cycle in cycles(window)]
    assert found_s[:8] == pytest.approx([cycle.start_s for cycle in TRUTH.cycles[:8]], abs=0.06)


def test_a_given_heart_rate_reaches_the_segmenter(window):
    window.press("Ctrl+Shift+H")
    dialog = QApplication.activeModalWidget()
    QTest.keyClicks(dialog.focusWidget(), "144")
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    window.settle()
    assert window.document.review.heart_rate_hint_bpm == 144
    assert len(cycles(window)) > 1.5 * len(TRUTH.cycles)


def test_changing_the_segmenter_keeps_what_the_person_set(window):
    window.drag(window.timeline.segments, TRUTH.cycles[2].start_s, TRUTH.cycles[2].start_s - 0.06)
    held = held_intervals(window.document.segmentation)
    window.trigger("segmenter.homomorphic")
    window.settle()
    review = window.document.review
    assert review.segmenter.name == "homomorphic" and review.proposal != TRUTH and not review.proposal.by_person.any()
    assert held_intervals(review.segmentation) == held
    window.press("Ctrl+Z")
    assert window.workspace.features["verdict"].methods.segmenter.box.currentText() == "Springer HSMM"


def test_the_wheel_zooms_at_the_pointer_and_the_overview_pans(window):
    lane, axis = window.timeline.waveform, window.timeline.axis
    x = lane.position(2.0).x()
    window.wheel(lane, 2.0, 3)
    assert axis.width_s == pytest.approx(6 / 1.25**3, rel=0.01) and lane.position(2.0).x() == pytest.approx(x)
    start_s = axis.start_s
    window.drag(window.timeline.overview, 2.0, 4.0)
    assert axis.start_s == pytest.approx(start_s + 2, abs=0.02)


def test_the_status_bar_follows_an_edit_under_a_still_pointer(window):
    window.document.set_cursor(middle(cycles(window)[2], State.SYSTOLE))
    readout = window.workspace.status.readout
    assert "systole" in readout.text()
    window.workspace.actions["segments.swap"].trigger()
    assert "diastole" in readout.text()
    assert "set by a person" in readout.text()


def test_an_edit_or_an_undo_out_of_sight_is_brought_into_view(window):
    axis, beat = window.timeline.axis, TRUTH.cycles[1]
    window.click(window.timeline.waveform, middle(beat, State.SYSTOLE))
    for keys, said in (("Del", "Delete the beat"), ("Ctrl+Z", "Undo: Delete"), ("X", "Exclude the cycle")):
        axis.set_range(5, 8)
        window.press(keys)
        assert axis.start_s < beat.s2_start_s < axis.end_s and said in window.workspace.status.currentMessage()


def test_a_double_click_selects_what_the_person_marked_unusable(window):
    window.document.select(2.0, 4.0)
    window.press("U")
    window.double_click(window.timeline.waveform, 3.0)
    assert len(window.document.review.log) == 1 and window.document.selection == pytest.approx((2, 4), abs=0.005)


def test_confirming_everything_says_what_was_impossible_in_it(window):
    window.document.set_cursor(middle(TRUTH.cycles[4], State.S1))
    for keys in ("W", "Ctrl+A", "Y"):
        window.press(keys)
    assert "confirmed S2, diastole, S2 at" in window.workspace.status.currentMessage()


def test_a_held_key_deletes_one_beat(window):
    window.click(window.timeline.waveform, middle(TRUTH.cycles[5], State.SYSTOLE))
    window.press("Del")
    repeat = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Delete, Qt.KeyboardModifier.NoModifier, "", True)
    QApplication.sendEvent(window.window.focusWidget(), repeat)
    assert len(cycles(window)) == len(TRUTH.cycles) - 1


def test_a_decoding_that_ends_after_the_sign_off_changes_nothing(window):
    window.workspace.analyst.give_heart_rate(144)
    window.document.apply("Sign off", sign_off)
    window.settle()
    assert (window.document.review.status, window.document.segmentation) == ("signed off", TRUTH)
