"""The plots that pyqtgraph draws."""

import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier

FIRST_WAVEFORM = """
import os, sys
from pathlib import Path
from pcgviewer.gui.app import create_application
from pcgviewer.gui.main_window import MainWindow

application, window = create_application(), MainWindow()

def painted():
    if window.workspace.document.recording:
        print("pyqtgraph" in sys.modules, flush=True)
        window.finish_launch(["measure"])
        print("pyqtgraph" in sys.modules, flush=True)
        os._exit(0)

window.workspace.timeline.waveform.painted.connect(painted)
window.workspace.open_paths([Path(sys.argv[1])])
window.show()
application.exec()
"""


def turn_wheel(graph, x, y, notches):
    at = QPointF(graph.position(x, y))
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, graph.view.mapToGlobal(at), QPoint(), turn, Qt.MouseButton.NoButton, NO_KEY, phase, False)
    QApplication.sendEvent(graph.view.viewport(), event)


def test_pyqtgraph_is_imported_only_after_the_first_waveform(heart_file, qapp):
    command = [sys.executable, "-c", FIRST_WAVEFORM, heart_file()]
    assert subprocess.run(command, capture_output=True, text=True, timeout=120).stdout.split() == ["False", "True"]


def test_the_average_beat_zooms_and_pans_with_its_spectrogram_and_comes_back(launch, heart_file):
    driver = launch(["measure"])
    tab = driver.workspace.features["measure"].beat
    driver.workspace.panes.show_tab(tab)
    driver.open(heart_file())
    graph, viewport = tab.envelope, tab.envelope.view.viewport()
    whole = graph.shown[0]

    turn_wheel(graph, 300, -10, 4)
    left, right = graph.shown[0]
    assert whole[0] < left < 300 < right < whole[1]
    start = graph.position(300, -10)
    QTest.mousePress(viewport, LEFT, NO_KEY, start)
    for step_px in (20, 40):
        QTest.qWait(20)  # pyqtgraph passes on no more than 100 moves a second
        QTest.mouseMove(viewport, start - QPoint(step_px, 0))
    QTest.mouseRelease(viewport, LEFT, NO_KEY, start - QPoint(40, 0))
    moved = graph.shown[0]
    assert moved[0] > left and moved[1] - moved[0] == pytest.approx(right - left)
    assert tab.spectrogram.shown[0] == pytest.approx(moved)

    driver.workspace.theme.choose("dark")
    assert graph.shown[0] == pytest.approx(moved)
    assert driver.pixels(graph)[10:-30, 50:-10].mean() < 100
    QTest.mouseDClick(viewport, LEFT, NO_KEY, start)
    QTest.mouseRelease(viewport, LEFT, NO_KEY, start)
    assert (graph.shown[0], tab.spectrogram.shown[0]) == (pytest.approx(whole), pytest.approx(whole))


def test_the_title_of_the_average_beat_stands_clear_of_the_curve(launch, heart_file):
    driver = launch(["measure"], size=(1366, 728))
    tab = driver.workspace.features["measure"].beat
    driver.workspace.panes.show_tab(tab)
    driver.open(heart_file())
    graph = tab.envelope
    for graph.decibels in (True, False):
        graph.redraw()
        driver.window.repaint()
        (title,) = graph._captions
        peak_px = graph.position(0, graph.level(graph.beat.envelope).max()).y()
        assert title.textItem.sceneBoundingRect().bottom() - 2 <= peak_px  # 2 px of it are margin
