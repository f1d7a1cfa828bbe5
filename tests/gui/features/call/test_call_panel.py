from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QTableView

from pcgviewer.gui.features import FEATURES
from pcgviewer.io.review_file import read_review
from pcgviewer.io.review_store import review_path
from pcgviewer.model.recording import Trace
from pcgviewer.model.review import Call
from pcgviewer.model.verdict import Verdict


@pytest.fixture
def start(launch, heart_file):
    path = heart_file()

    def start(blind=False, **settings):
        driver = launch(["call", "marks"], {"review/blind": blind, **settings})
        driver.open(path)
        driver.panel = driver.workspace.features["call"].panel
        return driver

    return start


def answer(driver, question, value):
    QTest.mouseClick(driver.panel.choices[question].buttons[value], Qt.MouseButton.LeftButton)


def saved(driver):
    driver.workspace.autosave.flush()
    return read_review(review_path(driver.document.path, driver.workspace.opener.reviewer))


def test_the_call_is_stored_apart_from_the_verdict_and_can_be_undone(start):
    driver = start()
    verdict = driver.document.analysis.verdict
    answer(driver, "murmur", "present")
    for field in ("phase", "quality"):
        QTest.keyClick(driver.panel.descriptors[field], Qt.Key.Key_Down)
    QTest.mouseClick(driver.panel.texts["diagnosis"], Qt.MouseButton.LeftButton)
    QTest.keyClicks(driver.panel.texts["diagnosis"], "MS 1 w")
    review = saved(driver)
    assert review.call == Call("present", phase="systolic", quality="blowing", diagnosis="MS 1 w")
    assert (review.machine_verdict.murmur, review.segmentation) == (verdict.murmur, review.proposal)
    for _ in range(4):
        driver.press("Ctrl+Z")
    assert saved(driver).call == Call()
    assert not driver.panel.texts["diagnosis"].text()
    assert not driver.panel.choices["murmur"].buttons["present"].isChecked()


def test_accepting_and_overruling(start):
    driver = start()
    verdict = driver.document.analysis.verdict
    driver.press("Shift+A")
    assert (driver.panel.call.murmur, driver.panel.call.outcome) == (verdict.murmur, verdict.outcome)
    assert "agree" in driver.panel.remark.text()
    answer(driver, "murmur", "absent" if verdict.murmur == "present" else "present")
    assert "overrules" in driver.panel.remark.text()


def test_blind_mode_waits_for_both_answers_and_records_that_it_did(start):
    driver = start(blind=True)
    driver.press("Shift+A")
    assert driver.panel.call == Call()
    driver.press("Ctrl+2")
    assert driver.document.verdict_hidden
    driver.press("Ctrl+5")
    assert not driver.document.verdict_hidden
    review = saved(driver)
    assert review.call == Call("absent", "normal", blind=True)
    assert review.log[-1].what == "Call outcome: normal (blind)"

    driver.press("Ctrl+Z")
    assert driver.document.verdict_hidden
    driver.press("Ctrl+4")
    assert not saved(driver).call.blind  # the verdict was on screen in between


def words_in(window):
    """Every label and every cell that the person could be shown."""
    words = [label.text() for label in window.findChildren(QLabel) if label.isVisible()]
    for view in window.findChildren(QTableView):
        model = view.model()
        cells = product(range(model.rowCount()), range(view.horizontalHeader().count()))
        words += [model.index(*cell).data() for cell in cells if view.isVisible() and not view.isColumnHidden(cell[1])]
    return words


def test_in_blind_mode_no_part_of_the_window_depends_on_the_verdict(launch, heart_file):
    driver = launch(FEATURES, {"review/blind": True})
    driver.open(heart_file())
    document, tabs = driver.document, driver.workspace.panes.tabs
    analysis, classifier = document.analysis, document.review.classifier

    def shown_with(verdict, vote):
        cycles = tuple(replace(judged, vote=vote) for judged in analysis.cycles)
        document.set_analysis(replace(analysis, verdict=verdict, cycles=cycles), classifier)
        shown = []
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            driver.settle()
            shown.append(words_in(driver.window))
        return shown, driver.pixels(driver.timeline).tobytes()

    evidence = Trace(np.ones(800), 100.0)
    murmur = Verdict("present", 0.9, "systolic", outcome="abnormal", evidence=evidence), "murmur"
    normal = Verdict("absent", 0.1, "none", outcome="normal"), "normal"
    shown_with(*normal)  # each tab is built when it is first shown
    assert shown_with(*murmur) == shown_with(*normal)
    driver.press("Ctrl+B")
    assert "Systolic murmur" not in words_in(driver.window)
    document.set_analysis(replace(analysis, verdict=murmur[0]), classifier)
    assert "Systolic murmur" in words_in(driver.window)


def test_a_verdict_seen_in_an_earlier_run_spoils_only_that_reviewers_blindness(start):
    start().window.close()
    driver = start(blind=True)
    assert "will not count as blind" in driver.panel.remark.text()
    for reviewer, blind in (("Reviewer A", False), ("Reviewer B", True)):
        driver.workspace.opener.set_reviewer(reviewer)
        driver.settle()
        driver.press("Ctrl+2")
        driver.press("Ctrl+5")
        assert saved(driver).call.blind == blind
