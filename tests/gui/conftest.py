"""A real main window, and a person's hands on it."""

import gc
import shutil
import time

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLabel, QPushButton

from pcgviewer.gui.main_window import MainWindow
from pcgviewer.gui.settings import Settings
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.worklist.worker import ListAnalysis, Worker

NO_KEY = Qt.KeyboardModifier.NoModifier
LEFT = Qt.MouseButton.LeftButton
ANSWERS = {"present": "murmur", "absent": "no murmur", "unknown": "cannot tell"}


class Driver:
    def __init__(self, window):
        self.window = window
        self.workspace = window.workspace
        self.document = window.workspace.document
        self.timeline = window.workspace.timeline

    def wait(self, condition, timeout_s=120):
        deadline_s = time.monotonic() + timeout_s
        while not condition():
            assert time.monotonic() < deadline_s, f"timed out; the banner says {self.workspace.banner.texts}"
            QApplication.processEvents()
            time.sleep(0.002)  # unlike QTest.qWait, this lets worker threads have the interpreter
        QApplication.processEvents()

    def settle(self):
        """Wait until no background task is left."""
        self.wait(lambda: not self.workspace.busy)

    def open(self, path):
        self.workspace.open_paths([path])
        self.settle()

    def trigger(self, name):
        """Choose a menu entry, which must be enabled."""
        self.workspace.actions.refresh()
        assert self.workspace.actions[name].isEnabled(), f"{name} is disabled"
        self.workspace.actions[name].trigger()

    def press(self, keys):
        """Type a shortcut, such as ``Ctrl+Z``."""

        def has_the_keys():
            """After a dialog closes, Windows calls the window active before Qt has heard of it."""
            active = QApplication.activeWindow()
            return self.window.isActiveWindow() and active is not None and active.isVisible()

        if not has_the_keys():
            self.window.activateWindow()
            self.wait(has_the_keys)
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))

    @property
    def said(self):
        """All that the banner says."""
        return " ".join(self.workspace.banner.texts)

    def choose(self, text, within=None):
        """Click a button in the banner."""
        QApplication.processEvents()
        buttons = (within or self.workspace.banner).findChildren(QPushButton)
        if not within and not any(each.text() == text and each.isVisible() for each in buttons):
            self.workspace.banner.fold_or_unfold()
        QTest.mouseClick(next(each for each in buttons if each.text() == text and each.isVisible()), LEFT)
        self.settle()

    @property
    def question(self):
        """The dialog that is open, if any."""
        return next((each for each in self.window.findChildren(QDialog) if each.isVisible()), None)

    def answer(self, text):
        """Click a button in the open dialog, and give its words."""
        words = " ".join(each.text() for each in self.question.findChildren(QLabel))
        self.choose(text, self.question)
        return words

    def click(self, lane, time_s, value=None, modifiers=NO_KEY):
        QTest.mouseClick(lane, LEFT, modifiers, lane.position(time_s, value).toPoint())

    def double_click(self, lane, time_s, value=None):
        self.click(lane, time_s, value)
        QTest.mouseDClick(lane, LEFT, NO_KEY, lane.position(time_s, value).toPoint())

    def drag(self, lane, start, end, modifiers=NO_KEY, release=True):
        """``start`` and ``end`` are times, or pairs of time and value."""
        first, last = (lane.position(*np.atleast_1d(each).tolist()).toPoint() for each in (start, end))
        QTest.mousePress(lane, LEFT, modifiers, first)
        for share in (0.5, 1.0):
            QTest.mouseMove(lane, first + (last - first) * share)
        if release:
            QTest.mouseRelease(lane, LEFT, modifiers, last)

    def wheel(self, lane, time_s, notches, modifiers=NO_KEY):
        at, turn = lane.position(time_s), QPoint(0, round(120 * notches))
        buttons, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(lane, QWheelEvent(at, QPointF(at), QPoint(), turn, buttons, modifiers, phase, False))

    def click_graph(self, graph, x, y):
        QTest.mouseClick(graph.view.viewport(), LEFT, NO_KEY, graph.position(x, y))

    def pixels(self, widget=None):
        """What is drawn, as rows of red, green and blue."""
        image = (widget or self.window).grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
        return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


@pytest.fixture
def launch(qapp):
    """``launch(features=[...], settings={...})`` shows a window with only those features, and gives its driver."""
    windows = []
    gc.disable()  # as the program does: see gui/core/collector.py

    def start(features=(), settings=None, size=(1366, 728), research=False):
        stored = Settings()
        if research:
            stored.set("window/arrangement", "research")
        for key, value in {
            "reviewer": "Reviewer A",
            "hint/correcting": True,
            "worklist/by_patient": False,
            **(settings or {}),
        }.items():
            stored.set(key, value)
        stored.sync()
        window = MainWindow()
        windows.append(window)
        window.resize(*size)
        window.show()
        window.finish_launch(features)
        QTest.qWaitForWindowExposed(window)
        return Driver(window)

    qapp.setStyle("Fusion")
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)  # a test cannot type into the system's own
    yield start
    for window in windows:
        window.workspace.autosave.discard()  # a test may leave work that cannot be saved
        window.workspace.quit_guard.insist()
        window.workspace.tasks.join(60)
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows.clear()
    gc.collect(1)
    gc.enable()


@pytest.fixture
def heart_file(tmp_path):
    """``heart_file(name, seed, **heart)`` writes a synthetic recording and gives its path."""

    def write(name="demo_MV.wav", seed=0, **heart):
        recording, _ = synthesise(Heart(**{"duration_s": 8.0, **heart}), seed)
        soundfile.write(tmp_path / name, recording.samples, round(recording.rate_hz))
        return tmp_path / name

    return write


@pytest.fixture
def circor_file(data, tmp_path):
    """A real recording with a systolic murmur, copied to where its review can be written."""
    return shutil.copy(data / "formats" / "same" / "clean.wav", tmp_path / "33151_MV.wav")


@pytest.fixture
def analysis_in_this_process(monkeypatch):
    """The list is analysed on its own thread as ever, but with no process to start, and sees what a test patches."""
    monkeypatch.setattr(Worker, "analyse", lambda worker, path, review: ListAnalysis(worker.methods)((path, review)))
