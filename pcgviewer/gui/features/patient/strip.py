"""A few seconds of one site, with its segments and findings: whole, or as the classical phonocardiogram."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.band_beat import band_lanes
from pcgviewer.gui.drawing.bands import draw_strip, draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.clearest import clearest_start_s
from pcgviewer.gui.drawing.finding_marks import DrawnFinding, draw_named_rows
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.open_visit import LoadedSite
from pcgviewer.gui.widgets.controls import described
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.phonocardiogram import PITCH_BANDS, band_traces
from pcgviewer.model.recording import Trace
from pcgviewer.model.verdict import Finding

STRIP_S = 4.0
STATES_PX, AXIS_PX = 13, 13
_FINDING_PX, _NAMES_PX = 11, 58
_LEAST_HEIGHTS_PX = {False: 80, True: 96}


def clearest_s(site: LoadedSite) -> float:
    return clearest_start_s(
        site.recording, site.analysis.cycles, STRIP_S, site.case.review.marks if site.case.review else ()
    )


def small_font(widget: QWidget) -> QFont:
    font = widget.font()
    font.setPointSizeF(max(font.pointSizeF() - 1.5, 7))
    return font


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
        self._bands: tuple[float, list[Trace]] | None = None
        self.setMinimumWidth(160)
        self.show_by_band(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        tip = "The clearest seconds, on one time scale at every site. Click to listen, and double-click to correct"
        described(self, "Sound", tip)

    def show_site(self, site: LoadedSite, findings: Sequence[Finding]) -> None:
        if not self._site or self._site.analysis is not site.analysis:
            self._trace, self.playhead_s = Trace(heart_band(site.recording), RATE_HZ), None
            self._bands = None
            self.start_s = self._home_s = clearest_s(site)
            shown = self._trace.values[round(self.start_s * RATE_HZ) :][: round(STRIP_S * RATE_HZ)]
            self._reach = 1.15 * float(np.percentile(np.abs(shown), 99.97) if len(shown) else 0) or 1.0
        self._site, self._findings = site, [DrawnFinding(each) for each in findings if each.spans_s]
        self.show_by_band(self.by_band)

    def show_by_band(self, by_band: bool) -> None:
        self.by_band = by_band
        self.setMinimumHeight(_LEAST_HEIGHTS_PX[by_band] + _FINDING_PX * len(self._findings))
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
        plot = QRectF(self.rect()).adjusted(_NAMES_PX, _FINDING_PX * len(self._findings), -1, -STATES_PX - AXIS_PX)
        states = QRectF(plot.left(), plot.bottom(), plot.width(), STATES_PX)
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            painter.fillRect(plot, QColor(colours.plot))
            canvas = Canvas(painter, plot, *span_s, -self._reach, self._reach, colours)
            painter.setPen(QColor(colours.muted))
            for second in range(math.ceil(span_s[0]), math.ceil(span_s[1] - 0.25)):
                painter.drawLine(
                    round(canvas.x(second)), round(states.bottom()), round(canvas.x(second)), self.height() - 8
                )
                canvas.write(canvas.x(second) + 3, states.bottom() + AXIS_PX / 2, f"{second} s")
            lanes = band_lanes(canvas) if self.by_band else []
            for lane, band in zip(lanes, PITCH_BANDS, strict=False):
                lane.write(plot.left() - 3 - lane.text_width(band.name), lane.y(0.0), band.name)
            draw_named_rows(replace(canvas, rect=QRectF(plot.left(), 0, plot.width(), plot.top())), self._findings)
            painter.setClipRect(plot)
            draw_tint(canvas, segmentation)
            for lane, trace in zip(lanes, self._band_traces(), strict=True) if lanes else [(canvas, self._trace)]:
                lane.trace(trace, colours.signal)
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
        return self.start_s + STRIP_S * max(0, event.position().x() - _NAMES_PX) / (self.width() - _NAMES_PX)

    def _band_traces(self) -> list[Trace]:
        """Only what is shown is filtered, so an hour costs no more than a minute."""
        assert self._site
        if self._bands is None or self._bands[0] != self.start_s:
            self._bands = self.start_s, band_traces(self._site.recording, self.start_s, self.start_s + STRIP_S)
        return self._bands[1]
