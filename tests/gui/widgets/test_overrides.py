"""An exception in a method that Qt calls is reported. Unguarded, it can crash Python 3.11."""

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from pcgviewer.gui.drawing.axis import TimeAxis
from pcgviewer.gui.features.marks.marks import Marks
from pcgviewer.gui.features.marks.table import MarksModel
from pcgviewer.gui.features.measure.tables import MeasurementModel
from pcgviewer.gui.features.methods.methods_tab import VOTES, MethodsTab
from pcgviewer.gui.features.verdict.cycle_table import _Cycles
from pcgviewer.gui.widgets.lane import Tool
from pcgviewer.gui.widgets.row_table import RowTable


def out_of_range(*arguments):
    """Raise from within the interpreter: ``raise IndexError`` would make an exception object, which is harmless."""
    return [][len(arguments)]


def hover(lane, time_s):
    at, no_button = lane.position(time_s), Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, at, at, no_button, no_button, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(lane, move)


def kinds(exceptions):
    return {kind for kind, _, _ in exceptions}


@pytest.mark.parametrize("step", ["press", "drag", "release", "hover", "double_click"])
def test_a_tool_that_raises_is_reported(launch, heart_file, qtbot, step):
    driver = launch()
    driver.open(heart_file())
    lane, tool = driver.timeline.waveform, Tool()
    tool.press = lambda pointer: True
    setattr(tool, step, out_of_range)
    lane.add_tool(tool, priority=100)
    with qtbot.captureExceptions() as exceptions:
        driver.drag(lane, 1.0, 2.0)
        hover(lane, 3.0)
        driver.double_click(lane, 3.0)
    assert kinds(exceptions) == {IndexError}


def test_a_zoom_that_raises_is_reported(launch, heart_file, qtbot, monkeypatch):
    driver = launch()
    driver.open(heart_file())
    monkeypatch.setattr(TimeAxis, "zoom", out_of_range)
    with qtbot.captureExceptions() as exceptions:
        driver.wheel(driver.timeline.waveform, 1.0, 1)
    assert kinds(exceptions) == {IndexError}


def test_a_layer_that_raises_leaves_the_lane_paintable(launch, heart_file, qtbot):
    driver = launch()
    driver.open(heart_file())
    lane, faults = driver.timeline.waveform, [out_of_range]
    before = driver.pixels(lane)
    lane.add_layer(lambda canvas: faults and faults.pop()(), z=0)
    with qtbot.captureExceptions() as exceptions:
        lane.grab()
    assert kinds(exceptions) == {IndexError}
    lane.refresh()
    assert (driver.pixels(lane) == before).all()


@pytest.mark.parametrize("model_class", [MarksModel, MeasurementModel, _Cycles])
def test_a_row_that_has_gone_is_reported(launch, qtbot, monkeypatch, model_class):
    monkeypatch.setattr(model_class, "rowCount", lambda self, parent=None: 1)
    workspace, table = launch().workspace, RowTable()
    model = MarksModel(workspace, Marks(workspace)) if model_class is MarksModel else model_class(workspace)
    table.setModel(model)
    with qtbot.captureExceptions() as exceptions:
        table.grab()
    table.setModel(None)
    assert kinds(exceptions) == {IndexError}


def test_a_vote_strip_that_raises_is_reported(launch, qtbot, monkeypatch):
    table = MethodsTab(launch().workspace)
    table.model().setData(table.model().index(0, VOTES), ["normal"] * 100, Qt.ItemDataRole.UserRole)
    monkeypatch.setattr("pcgviewer.gui.features.methods.methods_tab._runs", out_of_range)
    with qtbot.captureExceptions() as exceptions:
        table.grab()
    assert kinds(exceptions) == {IndexError}
