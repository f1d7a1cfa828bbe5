"""The lengths of cycle, systole and diastole over the whole recording, and whether the rhythm is regular."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.axis import TimeAxis, clock, ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.widgets.controls import label, set_tone
from pcgviewer.gui.widgets.lane import Lane, Pointer, Tool
from pcgviewer.methods.lubaib.peak_spacing import Rhythm, analyse_rhythm
from pcgviewer.model.segmentation import Segmentation

TASK = "rhythm"
SERIES = ("cycle", "S1 to S2", "S2 to S1")  # longer than the tables' systole and diastole, which leave out the sounds
MOST_DOTS = 400
TIP = "Lengths between the middles of the sounds. Hollow points are doubtful, and not judged. Click to go to a cycle."


class RhythmTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.rhythm: Rhythm | None = None
        self._judged: Segmentation | None = None
        self._axis = TimeAxis(self)
        self.lane = Lane("Length", TIP, self._axis, workspace.theme, "s")
        self.lane.scaled = True
        self.lane.add_layer(self._draw)
        self.lane.add_tool(_GoTo(workspace))
        self.finding, self.detail = label(role="title", wrap=True), label(role="muted", wrap=True)

        words = QWidget()
        words.setFixedWidth(230)
        column = QVBoxLayout(words)
        column.setContentsMargins(4, 4, 8, 0)
        column.addWidget(self.finding)
        column.addWidget(self.detail, 1)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 4, 0, 4)
        row.addWidget(self.lane, 1)
        row.addWidget(words)

        self._document.opened.connect(self._forget)
        self._document.review_changed.connect(self._follow)
        self._document.analysis_changed.connect(self._write)
        self._document.selection_changed.connect(self.lane.refresh)
        workspace.theme.changed.connect(self._write)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _forget(self) -> None:
        self._judged = None
        self._present(None)

    def _follow(self) -> None:
        review = self._document.review
        segmentation = review.segmentation if review else None
        if segmentation is self._judged:
            return
        self._workspace.tasks.cancel(TASK)
        same_recording = self._judged is not None
        self._judged = segmentation if self.isVisible() else None
        if not same_recording or not self._judged:
            self._present(None)
            self._axis.duration_s = segmentation.duration_s if segmentation else 1.0
            self._axis.set_range(0.0, self._axis.duration_s)
        if self._judged:
            self._workspace.tasks.start(TASK, partial(_analyse, self._judged), self._present)

    def _present(self, rhythm: Rhythm | None) -> None:
        self.rhythm = rhythm
        longest_s = float(np.percentile(rhythm.cycle_s, 99)) if rhythm and len(rhythm.cycle_s) else 1.0
        self.lane.set_value_range(-0.2 * longest_s, 1.35 * longest_s)
        self._write()

    def _write(self) -> None:
        rhythm, hidden = self.rhythm, self._document.verdict_hidden
        self.lane.legend = list(zip(SERIES, self._inks(), strict=True))
        self.finding.setText("" if not rhythm else "Hidden" if hidden else rhythm.finding.capitalize())
        self.detail.setText("" if not rhythm else "Give your own call first." if hidden else rhythm.detail)
        set_tone(self.finding, "warning" if rhythm and not hidden and rhythm.finding.startswith("irregular") else "")

    def _inks(self) -> list[str]:
        colours = self._workspace.theme.colours
        return [colours.signal, colours.series[4], colours.series[3]]

    def _draw(self, canvas: Canvas) -> None:
        times_s, step_s = ticks(canvas.start_s, canvas.end_s, canvas.rect.width() / 90)
        for time_s in times_s:
            canvas.vline(time_s, canvas.colours.grid)
            box = QRectF(canvas.x(time_s) - 35, canvas.rect.bottom() - 16, 70, 16)
            if canvas.rect.contains(box.adjusted(18, 0, -18, 0)):
                canvas.text(box, clock(time_s, 2 * (step_s < 1), minutes=canvas.end_s > 60), canvas.colours.muted)
        canvas.vline(self._document.cursor_s, canvas.colours.danger)
        if not (rhythm := self.rhythm):
            return
        few = np.count_nonzero((rhythm.times_s >= canvas.start_s) & (rhythm.times_s <= canvas.end_s)) <= MOST_DOTS
        for lengths_s, ink in zip((rhythm.cycle_s, rhythm.systole_s, rhythm.diastole_s), self._inks(), strict=True):
            canvas.curve(rhythm.times_s, lengths_s, ink)
            for chosen, hollow in ((rhythm.trusted, False), (~rhythm.trusted, True)) if few else ():
                canvas.dots(rhythm.times_s[chosen], lengths_s[chosen], ink, hollow=hollow)


class _GoTo(Tool):
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor

    def press(self, pointer: Pointer) -> bool:
        self._workspace.document.set_cursor(pointer.time_s)
        self._workspace.timeline.axis.reveal(pointer.time_s, pointer.time_s)
        return False


def _analyse(segmentation: Segmentation, progress: object) -> Rhythm:
    return analyse_rhythm(segmentation.cycles)
