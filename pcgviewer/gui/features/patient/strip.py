"""A few seconds of one site, with its segments and findings, drawn as on the timeline."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.bands import draw_strip, draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.clearest import clearest_start_s
from pcgviewer.gui.drawing.finding_marks import DrawnFinding, draw_brackets
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.open_visit import LoadedSite
from pcgviewer.gui.widgets.controls import described
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.recording import Trace
from pcgviewer.model.verdict import Finding

STRIP_S = 4.0
_STATES_PX, _AXIS_PX = 13, 13


def clearest_s(site: LoadedSite) -> float:
    return clearest_start_s(
        site.recording, site.analysis.cycles, STRIP_S, site.case.review.marks if site.case.review else ()
    )


class Strip(QWidget):
    clicked = Signal(float)
    double_clicked = Signal(float)
    painted = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._site: LoadedSite | None = None
        self._trace = Trace(np.zeros(1), RATE_HZ)
        self._findings: list[DrawnFinding] = []
        self._home_s, self._reach = 0.0, 1.0
        self.start_s = 0.0
        self.playhead_s: float | None = None
        self.setMinimumSize(160, 80)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        tip = "The clearest seconds, on one time scale at every site. Click to listen, and double-click to correct"
        described(self, "Sound", tip)

    def show_site(self, site: LoadedSite, findings: Sequence[Finding]) -> None:
        if not self._site or self._site.analysis is not site.analysis:
            self._trace, self.playhead_s = Trace(heart_band(site.recording), RATE_HZ), None
            self.start_s = self._home_s = clearest_s(site)
            shown = self._trace.values[round(self.start_s * RATE_HZ) :][: round(STRIP_S * RATE_HZ)]
            self._reach = 1.15 * float(np.percentile(np.abs(shown), 99.97) if len(shown) else 0) or 1.0
        self._site, self._findings = site, [DrawnFinding(each) for each in findings if each.spans_s]
        self.update()

    def set_playhead(self, time_s: float | None) -> None:
        """The strip turns its page with the sound, and goes back to its clearest seconds afterwards."""
        if time_s != self.playhead_s:
            pages = 0 if time_s is None else math.floor((time_s - self._home_s) / STRIP_S)
            self.playhead_s, self.start_s = time_s, max(0.0, self._home_s + pages * STRIP_S)
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit(self._time_s(event)) if event.button() == Qt.MouseButton.LeftButton else event.ignore()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit(self._time_s(event))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._site is None:
            return
        colours, segmentation, span_s = (
            self._theme.colours,
            self._site.analysis.segmentation,
            (self.start_s, self.start_s + STRIP_S),
        )
        plot = QRectF(self.rect()).adjusted(0, 0, -1, -_STATES_PX - _AXIS_PX)
        states = QRectF(plot.left(), plot.bottom(), plot.width(), _STATES_PX)
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1.5, 7))
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.fillRect(plot, QColor(colours.plot))
            canvas = Canvas(painter, plot, *span_s, -self._reach, self._reach, colours)
            painter.setPen(QColor(colours.muted))
            for second in range(math.ceil(span_s[0]), math.ceil(span_s[1] - 0.25)):
                painter.drawLine(
                    round(canvas.x(second)), round(states.bottom()), round(canvas.x(second)), self.height() - 8
                )
                canvas.write(canvas.x(second) + 3, states.bottom() + _AXIS_PX / 2, f"{second} s")
            painter.setClipRect(plot)
            draw_tint(canvas, segmentation)
            canvas.trace(self._trace, colours.signal)
            draw_brackets(canvas, self._findings, plot.top())
            if self.playhead_s is not None:
                canvas.vline(self.playhead_s, colours.accent, 2)
            painter.setClipRect(states)
            draw_strip(Canvas(painter, states, *span_s, 0, 1, colours), segmentation)
            painter.setClipping(False)
            painter.setPen(QColor(colours.border))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(plot.united(states))
        if 2 * self.visibleRegion().boundingRect().height() > self.height():
            self.painted.emit()

    def _time_s(self, event: QMouseEvent) -> float:
        return self.start_s + STRIP_S * event.position().x() / self.width()
