import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from pcgviewer.model.assessing import accept_finding, reopen_finding
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Finding
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path


@pytest.fixture
def driver(launch, heart_file):
    driver = launch(["assessment", "marks"])
    driver.open(heart_file())
    driver.marking = driver.workspace.features["marks"]
    driver.systole = driver.document.segmentation.cycles[1].span_s(State.SYSTOLE)
    return driver


def mark_murmur(driver):
    driver.click(driver.timeline.spectrogram, np.mean(driver.systole))
    driver.press("Ctrl+U")
    driver.settle()


def test_a_murmur_is_marked_repeated_drawn_and_undone(driver):
    mark_murmur(driver)
    lane = driver.marking.lane
    at = lane.position(driver.systole[0] + 0.015).toPoint()
    assert tuple(driver.pixels(lane)[at.y(), at.x()]) == QColor(driver.workspace.theme.colours.person).getRgb()[:3]
    driver.press("Ctrl+D")
    systoles = [cycle.span_s(State.SYSTOLE) for cycle in driver.document.segmentation.cycles]
    assert np.allclose([(each.start_s, each.end_s) for each in driver.document.review.marks], systoles)
    driver.press("Ctrl+Z")
    assert len(driver.document.review.marks) == 1
    driver.press("Ctrl+Z")
    assert not lane.isVisible()


def test_a_mark_is_stretched_and_moved_with_the_mouse(driver):
    mark_murmur(driver)
    (start_s, end_s), lane = driver.systole, driver.marking.lane
    driver.drag(lane, end_s, end_s + 0.3)
    driver.drag(lane, end_s, end_s + 1)
    driver.drag(lane, end_s + 1, 5.0, release=False)
    driver.press("Esc")
    (finding,) = driver.document.review.marks
    assert (finding.start_s, finding.end_s) == pytest.approx((start_s + 1, end_s + 1.3), abs=0.02)


def test_delete_takes_the_chosen_mark_and_leaves_the_beat(driver):
    before = driver.document.segmentation
    mark_murmur(driver)
    driver.press("Del")
    assert (driver.document.review.marks, driver.document.segmentation) == ((), before)


def test_a_note_is_saved_as_typed_and_is_one_undo_step(driver):
    driver.click(driver.timeline.spectrogram, 2.0)
    driver.press("Ctrl+N")
    QTest.keyClicks(driver.window.focusWidget(), "<b>cough</b> = 1 m")
    driver.workspace.autosave.flush()
    (note,) = read_review(review_path(driver.document.path, "Reviewer A")).marks
    assert (note.kind, note.text, note.start_s) == ("note", "<b>cough</b> = 1 m", note.end_s)
    driver.press("Ctrl+Z")
    assert [each.text for each in driver.document.review.marks] == [""]


def test_the_table_goes_to_a_mark_and_changes_its_kind(driver):
    for time_s in (1.0, 7.5):
        driver.document.set_cursor(time_s)
        driver.trigger("marks.mark_s3")
    tab = driver.marking.tab
    driver.workspace.panes.show_tab(tab)
    driver.press(".")
    assert driver.document.cursor_s == 1
    QTest.mouseClick(
        tab.view.viewport(), Qt.MouseButton.LeftButton, pos=tab.view.visualRect(tab.model.index(1, 0)).center()
    )
    assert driver.timeline.axis.end_s > 7.5
    QTest.keyClick(tab.kind, Qt.Key.Key_Down)
    assert [each.kind for each in driver.document.review.marks] == ["S3", "S4"]


def test_a_mark_that_the_person_changed_outlasts_the_finding_that_made_it(driver):
    finding = Finding("S3", ((1.0, 1.3), (3.0, 3.3)))
    driver.document.apply("Accept", lambda review: accept_finding(review, finding))
    driver.settle()
    driver.drag(driver.marking.lane, 1.15, 1.35)
    driver.document.apply("Take back", lambda review: reopen_finding(review, "S3"))
    assert [mark.start_s for mark in driver.document.review.marks] == [pytest.approx(1.2, abs=0.01)]
