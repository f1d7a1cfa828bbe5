"""The strip of cycles with their confidence, and the marks of doubt on the overview."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas, premultiplied
from pcgviewer.gui.drawing.theme import Colours, translucent
from pcgviewer.gui.widgets.lane import Pointer, Tool
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.edits import cycle_at
from pcgviewer.model.verdict import JudgedCycle
from pcgviewer.wording import percent

_MIN_LABELLED_PX = 16
_TIP = "Each cycle's number and the segmenter's confidence. Amber is doubtful; grey is left out of the verdict."
_SURE, _DOUBTFUL, _LEFT_OUT = range(3)


class CycleStrip(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._arrangement = workspace.document, workspace.arrangement
        self._cycles: tuple[JudgedCycle, ...] = ()
        self._edges_s = np.empty(0)
        self._kinds = np.empty(0, dtype=int)
        self._doubts_s = np.empty(0)
        self.lane = workspace.timeline.add_lane("Cycles", _TIP, 10, height=17)
        workspace.arrangement.changed.connect(self.lane.refresh)
        self.lane.add_layer(self._draw_cycles, 20)
        self.lane.add_tool(_SelectCycle(workspace))
        self._overview = workspace.timeline.overview
        self._overview.add_layer(self._draw_doubts, 60)
        self._document.analysis_changed.connect(self._take_cycles)
        self._document.analysis_changed.connect(self._take_doubts)

    def _take_cycles(self) -> None:
        analysis = self._document.analysis
        if (cycles := analysis.cycles if analysis else ()) is not self._cycles:
            self._cycles = cycles
            self._edges_s = np.array([time_s for each in cycles for time_s in (each.cycle.start_s, each.cycle.end_s)])
            self._kinds = np.array([_kind(each) for each in cycles], dtype=int)
            self.lane.refresh()

    def _take_doubts(self) -> None:
        if self._document.analysis and not self._document.analysis_is_current:
            return  # they need the edited segments' cycles, which the analyst is about to list off this thread
        review = self._document.review
        doubts_s = np.array([sum(span) / 2 for span in doubtful_spans(review)] if review else [])
        if not np.array_equal(doubts_s, self._doubts_s):
            self._doubts_s = doubts_s
            self._overview.refresh()

    def _draw_cycles(self, canvas: Canvas) -> None:
        if not self._cycles:
            return
        colours = canvas.colours
        edge = np.searchsorted(self._edges_s, canvas.column_times_s, side="right")
        fills = _fills(colours)
        canvas.stripes(fills[self._kinds[np.minimum(edge // 2, len(self._cycles) - 1)]] * (edge % 2 == 1))
        shown = range(edge[0] // 2, min(edge[-1] // 2 + 1, len(self._cycles)))
        if len(shown) * _MIN_LABELLED_PX > canvas.rect.width():
            return
        for index in shown:
            cycle, kind = self._cycles[index].cycle, self._kinds[index]
            canvas.vline(cycle.start_s, colours.disabled)
            confidence = (
                percent(cycle.confidence) if self._arrangement.research else "doubtful" * int(kind == _DOUBTFUL)
            )
            left_out = "left out" if cycle.has_s2 else "no S2"
            state = left_out if kind == _LEFT_OUT else "checked" if cycle.checked else confidence
            ink = colours.warning if kind == _DOUBTFUL else colours.muted
            number = f"{index + 1} ?" if kind == _DOUBTFUL else f"{index + 1}"
            box = canvas.box(cycle.start_s, cycle.end_s).adjusted(2, 0, -2, 0)
            if not state or not canvas.text(box, f"{number}  ·  {state}", ink):
                canvas.text(box, number, ink)

    def _draw_doubts(self, canvas: Canvas) -> None:
        painter = canvas.painter
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(canvas.colours.s2))
        for x in (np.unique(np.round(canvas.x(self._doubts_s) / 2)) * 2).tolist():
            painter.drawPolygon([QPointF(x - 5, 2), QPointF(x + 5, 2), QPointF(x, 11)])


class _SelectCycle(Tool):
    def __init__(self, workspace: Workspace) -> None:
        self._document = workspace.document

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor

    def press(self, pointer: Pointer) -> bool:
        review = self._document.review
        if cycle := review and cycle_at(review.segmentation, pointer.time_s):
            self._document.select(cycle.end_s, cycle.start_s)
        return cycle is not None


def _kind(judged: JudgedCycle) -> int:
    return _LEFT_OUT if not judged.included else _DOUBTFUL if judged.cycle.doubtful else _SURE


@cache
def _fills(colours: Colours) -> NDArray[np.uint32]:
    return premultiplied(
        (translucent(colours.plot, 0.0), translucent(colours.s2, 0.25), translucent(colours.unusable, 0.3))
    )
