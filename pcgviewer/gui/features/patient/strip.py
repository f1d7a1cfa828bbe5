"""A few seconds of one site, with its segments and findings: as a waveform, by band, or as a spectrogram."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.dsp.display import display_spectrogram
from pcgviewer.gui.drawing.band_beat import band_lanes
from pcgviewer.gui.drawing.bands import draw_strip, draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.finding_marks import DrawnFinding, draw_named_bars
from pcgviewer.gui.drawing.spectrogram import draw_spectrogram
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.open_visit import STRIP_S, LoadedSite
from pcgviewer.gui.widgets.controls import described
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.phonocardiogram import PITCH_BANDS
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.verdict import Finding

StripView = Literal["waveform", "bands", "spectrogram"]

STATES_PX, FINDINGS_PX, NAMES_PX = 11, 13, 44
SPECTROGRAM_TOP_HZ = 600
_LEAST_HEIGHT_PX = 56
_MARGIN_S = 0.1


def has_bars(finding: Finding) -> bool:
    """An irregular rhythm is in no one beat."""
    return bool(finding.spans_s) and finding.kind != "irregular rhythm"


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
        self._findings: list[DrawnFinding] = []
        self.view: StripView = "bands"
        self.top_px = 0
        self.start_s = self._home_s = 0.0
        self.playhead_s: float | None = None
        self._prepared: tuple[object, Callable[[Canvas], None]] | None = None
        self.setMinimumSize(160, _LEAST_HEIGHT_PX)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        tip = "The clearest seconds, on one time scale at every site. Click to listen, and double-click to correct"
        described(self, "Sound", tip)

    @property
    def plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(NAMES_PX, self.top_px, -1, -STATES_PX - 1)

    def show_site(self, site: LoadedSite, findings: Sequence[Finding], view: StripView, top_px: int) -> None:
        """``top_px`` is kept free for the findings, so that no name covers the signal."""
        if not self._site or self._site.analysis is not site.analysis:
            self.playhead_s = self._prepared = None
            self.start_s = self._home_s = site.clearest_s
        self._site, self._findings = site, list(map(DrawnFinding, filter(has_bars, findings)))
        self.view, self.top_px = view, top_px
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
        colours, plot, segmentation = self._theme.colours, self.plot, self._site.analysis.segmentation
        states = QRectF(plot.left(), plot.bottom(), plot.width(), STATES_PX)
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            painter.fillRect(plot, QColor(colours.plot))
            canvas = Canvas(painter, plot, self.start_s, self.start_s + STRIP_S, -1, 1, colours)
            self._name_the_scale(canvas)
            draw_named_bars(replace(canvas, rect=QRectF(plot.left(), 0, plot.width(), plot.top())), self._findings)
            painter.setClipRect(plot)
            draw_tint(canvas, segmentation)
            self._signal(self._site)(canvas)
            if self.playhead_s is not None:
                canvas.vline(self.playhead_s, colours.accent, 2)
            painter.setClipRect(states)
            draw_strip(replace(canvas, rect=states), segmentation)
            painter.setClipping(False)
            painter.setPen(QColor(colours.border))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(plot.united(states))
        if 2 * self.visibleRegion().boundingRect().height() > self.height():
            self.painted.emit()

    def _time_s(self, event: QMouseEvent) -> float:
        return self.start_s + STRIP_S * max(0, event.position().x() - NAMES_PX) / (self.width() - NAMES_PX)

    def _name_the_scale(self, canvas: Canvas) -> None:
        rect, names = canvas.rect, {}
        if self.view == "bands":
            names = {band.name: lane.y(0.0) for lane, band in zip(band_lanes(canvas), PITCH_BANDS, strict=True)}
        elif self.view == "spectrogram":
            names = {f"{SPECTROGRAM_TOP_HZ} Hz": rect.top() + 5, "0": rect.bottom() - 5}
        canvas.painter.setPen(QColor(canvas.colours.muted))
        for name, y in names.items():
            canvas.write(rect.left() - 3 - canvas.text_width(name), y, name)

    def _signal(self, site: LoadedSite) -> Callable[[Canvas], None]:
        """Return what draws it. Only what is shown is worked out, so an hour costs no more than a minute."""
        key = self.view, self.start_s
        if self._prepared is None or self._prepared[0] != key:
            prepare = {"waveform": _waveform, "bands": _bands, "spectrogram": _spectrogram}[self.view]
            self._prepared = key, prepare(site, self.start_s)
        return self._prepared[1]


def _waveform(site: LoadedSite, start_s: float) -> Callable[[Canvas], None]:
    shown = heart_band(site.recording)[round(start_s * RATE_HZ) :][: round(STRIP_S * RATE_HZ)]
    reach = 1.1 * float(np.percentile(np.abs(shown), 99.97) if len(shown) else 0) or 1.0
    return partial(_draw_traces, [Trace(shown / reach, RATE_HZ, start_s)])


def _bands(site: LoadedSite, start_s: float) -> Callable[[Canvas], None]:
    return partial(_draw_traces, site.bands(start_s))


def _draw_traces(traces: Sequence[Trace], canvas: Canvas) -> None:
    for lane, trace in zip(band_lanes(canvas) if traces[1:] else [canvas], traces, strict=True):
        lane.trace(trace, canvas.colours.signal)


def _spectrogram(site: LoadedSite, start_s: float) -> Callable[[Canvas], None]:
    recording, lead_s = site.recording, min(start_s, _MARGIN_S)  # a cut edge would show as a click
    first, count = (round(time_s * recording.rate_hz) for time_s in (start_s - lead_s, STRIP_S + 2 * _MARGIN_S))
    shown = recording.samples[first : first + count]
    found = display_spectrogram(Recording(shown if len(shown) else np.zeros(1, np.float32), recording.rate_hz))
    frame = partial(replace, start_s=lead_s, end_s=lead_s + STRIP_S, low=0, high=SPECTROGRAM_TOP_HZ)
    return lambda canvas: draw_spectrogram(frame(canvas), found)
