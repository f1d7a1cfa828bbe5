"""A ward whose verdicts the test sets, and a window that reads it by patient."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pcgviewer import analysis
from pcgviewer.gui.features.patient import signing
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Verdict

CLEAR = Verdict("absent", 0.02, "none", outcome="normal", rhythm="regular", extra_sounds=())


@pytest.fixture
def verdicts(monkeypatch, analysis_in_this_process):
    """By a file's stem: a verdict, or findings, which are then laid in every systole. Any other file is clear."""
    given, judge = {}, analysis.judge

    def judge_as_given(recording, segmentation, *arguments, **named):
        verdict = given.get(recording.path.stem, CLEAR)
        if not isinstance(verdict, Verdict):
            spans_s = tuple(cycle.span_s(State.SYSTOLE) for cycle in segmentation.cycles)
            findings = tuple(replace(finding, spans_s=spans_s) for finding in verdict)
            murmur = any(finding.kind.endswith("murmur") for finding in findings)
            verdict = replace(CLEAR, findings=findings)
            if murmur:
                verdict = replace(verdict, murmur="present", murmur_probability=findings[0].probability)
                verdict = replace(verdict, phase="systolic", outcome="abnormal")
        return replace(judge(recording, segmentation, *arguments, **named), verdict=verdict)

    monkeypatch.setattr(analysis, "judge", judge_as_given)
    return given


class Clinician:
    """Counts each key and each click in ``actions``."""

    def __init__(self, driver):
        self.driver, self.workspace, self.actions = driver, driver.workspace, 0
        self.page = driver.workspace.features["patient"].page
        self.panel = driver.workspace.features["worklist"].panel

    @property
    def draft(self):
        return self.page.open_visit.draft

    @property
    def signed(self):
        return self.draft.own.signed

    @property
    def findings(self):
        return self.page.conclusion.findings.text()

    @property
    def patient(self):
        return self.workspace.visits.visit.patient.id

    @property
    def rows(self):
        return [self.panel.model.index(row).data() for row in range(self.panel.model.rowCount())]

    def rest(self):
        self.driver.wait(lambda: not self.workspace.busy and not self.workspace.navigator.recordings.busy)
        self.driver.window.repaint()

    def press(self, *keys):
        for each in keys:
            self.actions += 1
            self.driver.press(each)
            self.rest()

    def trigger(self, name):
        self.actions += 1
        self.driver.trigger(name)
        self.rest()

    def click(self, button):
        self.actions += 1
        assert button.isVisible() and button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self.rest()

    def describe(self, field, value):
        """Choose a word for the murmur, with its description open."""
        if not self.page.murmurs.isVisible():
            self.click(self.page.heart.grades.describe)
        if not (button := self.page.murmurs.fields[field].buttons[value]).isChecked():
            self.click(button)

    def answer(self, text, **typed):
        self.actions += 1
        for name, words in typed.items():
            self.driver.question.fields[name].setText(words)
        said = self.driver.answer(text)
        self.rest()
        return said

    def unfold(self):
        for number in reversed(range(self.panel.model.rowCount())):
            self.panel.model.set_unfolded(number, True)

    def click_rows(self, *starts):
        """The first with a plain click, and the others with Ctrl. To reach a recording, every visit is unfolded."""
        for number, start in enumerate(starts):
            if not start.startswith("Patient"):
                self.unfold()
            index = self.panel.model.index(next(n for n, row in enumerate(self.rows) if row.startswith(start)))
            self.panel.view.scrollTo(index)
            key = Qt.KeyboardModifier.ControlModifier if number else Qt.KeyboardModifier.NoModifier
            view = self.panel.view
            QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, key, view.visualRect(index).center())
            self.rest()

    def type(self, field, text):
        self.driver.press("Esc")
        field.setFocus()
        QApplication.processEvents()
        field.selectAll()
        QTest.keyClicks(field, text)


@pytest.fixture
def attend(launch, monkeypatch):
    """``attend(folder)`` opens it, as a person does who looks before they press a key."""
    monkeypatch.setattr(signing, "LEAST_LOOK_S", 0.0)

    def attend(folder, features=("worklist", "assessment", "patient"), size=(1366, 728), **settings):
        clinician = Clinician(launch(features, {"worklist/by_patient": True, **settings}, size))
        clinician.driver.open(folder)
        clinician.rest()
        return clinician

    return attend


@pytest.fixture
def ward(heart_file, tmp_path, verdicts):
    for seed, name in enumerate(("1_AV", "1_MV", "2_AV", "2_MV")):
        heart_file(f"{name}.wav", seed, duration_s=5.0)
    return tmp_path
