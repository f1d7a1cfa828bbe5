"""Two thousand random actions on the whole window, with no pause for the analysis."""

import os
import random
import time
from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog

from pcgviewer import analysis
from pcgviewer.gui.features import FEATURES
from pcgviewer.store.review_file import read_review
from pcgviewer.store.sounds import Sound
from pcgviewer.synth.murmur import MurmurSound
from tests.gui.saved_reviews import find_review
from tests.sound_server import serve

server = pytest.fixture(serve)

STEPS = 2000
SEED = int(os.environ.get("PCG_MONKEY_SEED", 7))
# Quitting would end the run, and the slow methods would only make it longer.
LEFT_OUT = ("file.quit", "file.demo", "segmenter.tqwt", "classifier.ls-svm")


class Monkey:
    def __init__(self, driver, paths):
        self.driver, self.paths, self.random = driver, paths, random.Random(SEED)
        self.commands = [command for command in driver.workspace.actions if not command.name.startswith(LEFT_OUT)]
        self.done = Counter()

    def step(self):
        moves = [self.command, self.correct, self.click, self.drag, self.wheel, self.open, self.tab, self.catch_up]
        self.random.choices(moves, [16, 39, 15, 15, 6, 1.5, 1, 3])[0]()
        if self.random.random() < 0.7 and not QApplication.activeModalWidget():
            return  # a burst of input, as when the window is behind
        QApplication.processEvents()
        for dialog in self.driver.window.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.001)

    def command(self, prefixes=""):
        command = self.random.choice([each for each in self.commands if each.name.startswith(prefixes)])
        self.done[command.name] += command.action.isEnabled()
        command.action.trigger()

    def correct(self):
        self.command(("segments.", "edit.undo", "edit.redo", "go.next"))

    def place(self):
        timeline = self.driver.timeline
        lane = self.random.choice([timeline.overview, *timeline.lanes, *[timeline.waveform] * 4])
        return lane, self.random.uniform(*lane.shown_s)

    def click(self):
        self.random.choice([self.driver.click, self.driver.double_click])(*self.place())

    def drag(self):
        lane, time_s = self.place()
        modifiers = self.random.choice([Qt.KeyboardModifier.NoModifier] * 3 + [Qt.KeyboardModifier.ShiftModifier])
        release = self.random.random() < 0.9
        self.driver.drag(lane, time_s, time_s + self.random.gauss(0, 0.4), modifiers, release)
        if not release:
            self.command()
            self.driver.click(lane, time_s)

    def wheel(self):
        self.driver.wheel(*self.place(), self.random.randint(-6, 5))

    def open(self):
        self.driver.workspace.navigator.show_recording(self.random.choice(self.paths))

    def tab(self):
        tabs = self.driver.workspace.panes.tabs
        tabs.setCurrentIndex(self.random.randrange(tabs.count()))

    def catch_up(self):
        workspace = self.driver.workspace
        workspace.panes.show_page()
        if not workspace.document.recording:
            self.open()
        self.driver.wait(lambda: not workspace.tasks.busy("open") and not workspace.tasks.busy("segment"))


def check_nothing_is_stale(document, checksums):
    if review := document.review:
        assert review.audio_sha256 == checksums[document.path]
        assert review.segmentation.duration_s == pytest.approx(document.recording.duration_s)
    if document.analysis:
        assert document.analysis.segmentation.duration_s == pytest.approx(document.recording.duration_s)
        assert not document.analysis_is_current or document.analysis.segmentation == review.segmentation


@pytest.mark.realtime
@pytest.mark.timeout(900)
def test_random_actions_break_nothing_and_what_is_saved_is_what_is_shown(
    server, launch, heart_file, private_home, monkeypatch
):
    monkeypatch.setenv("HOME", str(private_home))  # for what the monkey records
    for name in ("getOpenFileName", "getOpenFileNames", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_, **__: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: "")
    monkeypatch.setattr(QDialog, "exec", lambda dialog: 0)
    paths = [
        heart_file("1_MV.wav", duration_s=6.0, murmurs=(MurmurSound(),)),
        heart_file("1_AV.wav", duration_s=7.0, artefacts_s=((2.0, 3.5),)),
        heart_file("2.wav", duration_s=8.0, heart_rate_bpm=130),
    ]
    checksums = {path: Sound(path).file_sha256 for path in paths}
    driver = launch(FEATURES, research=True)
    workspace, document, last_shown = driver.workspace, driver.document, {}
    driver.open(paths[0].parent)
    visits = workspace.visits
    visits.edited.connect(lambda: last_shown.update(visits.work.reviews))
    monkey = Monkey(driver, paths)
    for _ in range(STEPS):
        monkey.step()
        check_nothing_is_stale(document, checksums)

    monkey.catch_up()
    driver.settle()
    review, engine = document.review, workspace.analyst.choice.load()
    assert document.segmentation == review.segmentation
    expected = analysis.judge(document.recording, review.segmentation, engine, review.cycle_choices)
    assert replace(document.analysis.verdict, evidence=None) == replace(expected.verdict, evidence=None)
    assert driver.window.close()
    for path in paths:
        saved = read_review(find_review(path, "Reviewer A"))
        assert len(saved.log) > 20
        assert replace(saved, machine_verdict=None, classifier=None) == replace(
            last_shown[path], machine_verdict=None, classifier=None
        )
    assert len(+monkey.done) > len(monkey.commands) / 2
