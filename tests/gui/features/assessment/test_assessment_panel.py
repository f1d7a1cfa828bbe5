import shutil
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QTableView

from pcgviewer.gui.features import FEATURES
from pcgviewer.model.assessment import NO_ASSESSMENT, Assessment, HeardFinding, HeardMurmur
from pcgviewer.model.recording import Trace
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, summary_of
from pcgviewer.wording import heard_murmur
from tests.gui.conftest import ANSWERS


@pytest.fixture
def start(launch, heart_file):
    path = heart_file()

    def start(blind=False, **settings):
        driver = launch(["assessment", "marks"], {"review/blind": blind, **settings})
        driver.open(path)
        driver.panel = driver.workspace.features["assessment"].panel
        return driver

    return start


def answer(driver, value):
    QTest.mouseClick(driver.panel.murmur.buttons[ANSWERS[value]], Qt.MouseButton.LeftButton)


def describe(driver, **words):
    for field, value in words.items():
        QTest.mouseClick(driver.panel.murmurs.fields[field].buttons[value], Qt.MouseButton.LeftButton)


def saved(driver):
    driver.workspace.autosave.flush()
    return read_review(review_path(driver.document.path, driver.workspace.visits.reviewer))


def saved_word(driver):
    """The assessment under its visit's conclusion, as the files have them."""
    review, path = saved(driver), driver.document.path
    return summary_of(review, VisitRepository([path]).clinic.visit_of(path))


def test_the_persons_word_is_stored_apart_from_the_verdict_and_can_be_undone(start):
    driver = start()
    verdict = driver.document.analysis.verdict
    answer(driver, "present")
    describe(driver, phase="systolic", quality="blowing")
    QTest.mouseClick(driver.panel.diagnosis, Qt.MouseButton.LeftButton)
    QTest.keyClicks(driver.panel.diagnosis, "MS 1 w")
    review = saved(driver)
    assert review.assessment == Assessment((HeardFinding("murmur", HeardMurmur("systolic", quality="blowing")),))
    assert saved_word(driver).diagnosis == "MS 1 w"
    assert (review.machine_verdict.murmur, review.segmentation) == (verdict.murmur, review.proposal)
    for _ in range(4):
        driver.press("Ctrl+Z")
    assert (saved(driver).assessment, saved_word(driver)) == (NO_ASSESSMENT, NOT_ASSESSED)
    assert not driver.panel.diagnosis.text()
    assert not driver.panel.murmur.buttons["murmur"].isChecked()


def test_each_of_two_murmurs_has_its_own_description_and_scale(start):
    driver = start()
    answer(driver, "present")
    describe(driver, phase="systolic", grade=5, loudest="AV", radiates="carotids")
    QTest.mouseClick(driver.panel.murmurs.add, Qt.MouseButton.LeftButton)
    describe(driver, grade=2, timing="early")
    describe(driver, grade=5)
    assert list(map(heard_murmur, saved(driver).assessment.murmurs)) == [
        "Grade 5/6 systolic murmur, loudest at the aortic area, radiating to the carotids",
        "Grade 2/4 early diastolic murmur",
    ]
    assert not driver.panel.findChildren(QComboBox)
    QTest.mouseClick(driver.panel.murmurs.remove, Qt.MouseButton.LeftButton)
    assert (saved_word(driver).phase, saved_word(driver).levine_grade) == ("systolic", 5)


def test_accepting_and_overruling(start):
    driver = start()
    verdict = driver.document.analysis.verdict
    driver.press("Ctrl+8")
    assert (driver.document.summary.murmur, driver.document.summary.outcome) == (verdict.murmur, verdict.outcome)
    assert driver.workspace.visits.conclusion(driver.document.path).is_empty
    assert "agree" in driver.panel.remark.text()
    answer(driver, "absent" if verdict.murmur == "present" else "present")
    assert "You overrule" in driver.panel.remark.text()


def test_blind_mode_waits_for_both_answers_and_records_that_it_did(start):
    driver = start(blind=True)
    driver.press("Ctrl+8")
    assert driver.document.summary == NOT_ASSESSED
    driver.press("Ctrl+2")
    assert driver.document.verdict_hidden
    driver.press("Ctrl+4")
    assert not driver.document.verdict_hidden
    assert saved_word(driver) == AssessmentSummary("absent", "normal", blind=True)
    assert "Answer: no murmur (blind)" in [entry.what for entry in saved(driver).log]
    assert driver.workspace.visits.conclusion(driver.document.path).log[-1].what == "Conclude: normal (blind)"

    driver.press("Ctrl+Z")
    assert driver.document.verdict_hidden
    driver.press("Ctrl+6")
    assert not saved_word(driver).blind  # the verdict was on screen in between


@pytest.mark.parametrize("conclusion", ["Ctrl+4", "Ctrl+5", "Ctrl+6", "Ctrl+7"])
def test_blind_mode_lifts_on_a_clear_site_whatever_is_concluded_of_its_visit(start, heart_file, conclusion):
    heart_file("demo_AV.wav", seed=1)
    driver = start(blind=True)
    assert len(driver.document.visit.counted) == 2
    driver.press("Ctrl+2")
    assert driver.document.verdict_hidden
    driver.press(conclusion)
    assert not driver.document.verdict_hidden and saved(driver).assessment.blind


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
        cycles = tuple(judged._replace(vote=vote) for judged in analysis.cycles)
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
        driver.workspace.naming.work_as(reviewer)
        driver.settle()
        driver.press("Ctrl+2")
        driver.press("Ctrl+4")
        assert saved_word(driver).blind == blind


def judged(driver, verdict):
    document = driver.document
    document.set_analysis(replace(document.analysis, verdict=verdict), document.review.classifier)


def test_accept_and_sign_off_does_not_reverse_an_overrule(launch, data, tmp_path):
    driver = launch(["assessment"])
    driver.panel = driver.workspace.features["assessment"].panel
    driver.open(shutil.copy(data / "circor" / "68432_AV.flac", tmp_path / "68432_AV.flac"))
    overrule = "absent" if driver.document.analysis.verdict.murmur != "absent" else "present"
    answer(driver, overrule)
    driver.press("Ctrl+Shift+Return")
    if driver.question:
        assert "Impossible" in driver.answer("Sign off anyway")
    assert (saved(driver).status, saved_word(driver).murmur) == ("signed off", overrule)
    assert saved_word(driver).outcome is None


def test_a_possible_murmur_is_called_present_only_when_the_person_says_so(start):
    driver, possible = start(), Finding("systolic murmur", ((1.0, 1.2),), 0.3)
    judged(driver, Verdict("present", 0.3, "systolic", outcome="abnormal", findings=(possible,)))
    driver.press("Ctrl+Shift+Return")
    QTest.keyClick(driver.question.focusWidget(), Qt.Key.Key_Return)  # a second, stray Return
    assert (driver.question, driver.document.summary, driver.document.review.status) == (None, NOT_ASSESSED, "new")
    driver.press("Ctrl+Shift+Return")
    assert "the machine is not sure" in driver.answer("Accept")
    assert (saved_word(driver).murmur, saved(driver).status) == ("present", "signed off")


def test_what_the_machine_could_not_clear_is_not_signed_off_as_normal_by_one_key(start):
    driver = start()
    judged(driver, Verdict("absent", 0.05, "none", outcome="normal", signal=("gated",)))
    driver.press("Ctrl+Shift+Return")
    assert driver.document.summary == NOT_ASSESSED and "the sound is altered" in driver.answer("Say no murmur")
    assert (saved_word(driver), saved(driver).status) == (AssessmentSummary("absent", "normal"), "signed off")


def test_signing_off_with_no_answer_asks_first(start):
    driver = start()
    driver.workspace.sign_off.run()
    assert "not said whether there is a murmur" in driver.answer("Cancel") and driver.document.review.status == "new"
    driver.workspace.sign_off.run()
    driver.question.findChild(QCheckBox).click()
    driver.answer("Sign off anyway")
    assert saved(driver).status == "signed off"
    driver.press("Ctrl+Z")
    driver.workspace.sign_off.run()
    assert (driver.question, saved(driver).status) == (None, "signed off")


def test_agreement_is_said_only_when_the_descriptions_agree_too(start):
    driver = start()
    judged(driver, Verdict("present", 0.99, "diastolic", outcome="abnormal", abnormal_probability=0.99))
    answer(driver, "present")
    describe(driver, phase="systolic")
    assert driver.panel.remark.text().endswith("but differ on its phase.")
    describe(driver, phase="diastolic")
    assert driver.panel.remark.text().endswith("You agree with the machine.")
