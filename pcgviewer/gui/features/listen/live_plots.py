"""The scrolling bands, waveform, envelope and spectrogram."""

import time

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.bands import draw_strip, draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.finding_marks import DrawnFinding, draw_brackets
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.features.listen.freeze import Freeze, Frozen
from pcgviewer.gui.features.listen.frozen_tools import Calipers, RecentAxis
from pcgviewer.gui.features.listen.recovery_prompt import draw_gaps
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.widgets.lane import ZOOM_PER_NOTCH, Lane
from pcgviewer.live.scope import TOP_HZ, Scope
from pcgviewer.live.status import LiveStatus
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Verdict

FRAME_MS = 28
WIDTH_S, MIN_WIDTH_S, MAX_WIDTH_S = 6.0, 2.0, 15.0
# Sound reaches the plots in bursts. Their right edge stays this far behind it, and so can move evenly.
EDGE_LAG_S = 0.17
HEADROOM = 1.4

_CLOCK_PULL, _SCALE_PULL = 0.05, 0.08
_CLOCK_RESET_S = 0.3
# A scale that stands still is easier to read, and its labels are not painted again.
_SCALE_SLACK = 0.1


class _ScrollingLane(Lane):
    """Leaves the wheel to the stack, since a recording's zoom and pan make no sense on a moving axis."""

    frozen = False

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self.frozen else event.ignore()


class LivePlots(QWidget):
    def __init__(self, workspace: Workspace, session: Session, freeze: Freeze) -> None:
        super().__init__()
        self._session, self._freeze, self._theme, self._blind = session, freeze, workspace.theme, workspace.blind
        self._verdict: Verdict | None = None
        self._findings: list[DrawnFinding] = []
        self._frozen: Frozen | None = None
        self._lanes: list[_ScrollingLane] = []
        self.axis = RecentAxis(self)
        self.calipers = Calipers(freeze)
        self._width_s = WIDTH_S
        self._clock_offset_s = 0.0
        self._beat_height = 1.0
        self._intervals = LiveStatus().intervals
        self._bands = Segmentation.blank(1.0)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)

        self.segments = self._add_lane("Segments", "S1 and S2 as they are found, up to a second behind.", height=24)
        self.waveform = self._add_lane("Waveform", "The input, scaled to its beats. The wheel zooms.", stretch=5)
        self.waveform.self_evident = True
        self.envelope = self._add_lane("Envelope", "Loudness over time.", stretch=2)
        self.spectrogram = self._add_lane(
            "Spectrogram", "Each frequency against its own background.", stretch=3, unit="Hz"
        )
        self.ruler = self._add_lane("Time", "Seconds before now.", height=22)
        self.spectrogram.set_value_range(0.0, TOP_HZ)
        self.segments.add_layer(lambda canvas: draw_strip(canvas, self._bands))
        for lane in (self.waveform, self.envelope):
            lane.add_layer(lambda canvas: draw_tint(canvas, self._bands), 10)
        self.waveform.add_layer(self._draw_waveform, 20)
        self.waveform.add_layer(self._draw_findings, 30)
        self.waveform.add_layer(self._draw_marks, 40)
        self.envelope.add_layer(self._draw_envelope, 20)
        self.spectrogram.add_layer(self._draw_spectrogram, 20)
        self.ruler.add_layer(self._draw_ruler)
        for lane in (self.waveform, self.envelope, self.spectrogram):
            lane.add_tool(self.calipers)
            lane.add_layer(self.calipers.draw_span, 80)
            freeze.playhead_moved.connect(lane.set_playhead)
        self.waveform.add_layer(self.calipers.draw_words, 90)

        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        session.changed.connect(self._redraw)
        freeze.changed.connect(self._follow_freeze)
        self._redraw()

    def draw(self, painter: QPainter) -> None:
        """Paint every row, on any device."""
        for lane in self._lanes:
            painter.save()
            painter.translate(lane.pos())
            lane.draw(painter)
            painter.restore()

    def set_large(self, large: bool) -> None:
        """For a class: large labels on the bands and the findings, and no envelope or scales."""
        self.segments.setFixedHeight(48 if large else 24)
        self.envelope.setVisible(not large)
        for lane in (self.segments, self.waveform):
            lane.set_large(large)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def wheelEvent(self, event: QWheelEvent) -> None:
        width_s = self._width_s / ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        self._width_s = min(max(width_s, MIN_WIDTH_S), MAX_WIDTH_S)
        self.ruler.refresh()
        self._redraw()

    def _add_lane(self, title: str, tip: str, *, height: int = 0, stretch: int = 0, unit: str = "") -> Lane:
        lane = _ScrollingLane(title, tip, self.axis, self._theme, unit)
        lane.scaled = not height
        if height:
            lane.setFixedHeight(height)
        self._column.addWidget(lane, stretch)
        self._lanes.append(lane)
        return lane

    def _advance(self) -> None:
        if self._session.live:
            self._redraw()

    @property
    def _scope(self) -> Scope | None:
        return self._frozen.scope if self._frozen else self._session.scope

    def _follow_freeze(self) -> None:
        frozen, axis = self._freeze.frozen, self.axis
        if frozen and frozen is not self._frozen:
            axis.earliest_s, axis.duration_s = min(frozen.span.start_s, axis.start_s), frozen.span.end_s
            self._show_bands(frozen.status)
            axis.set_range(axis.start_s, axis.end_s)
        self._frozen = frozen
        for lane in self._lanes:
            lane.frozen = frozen is not None
            lane.refresh()
        self._redraw()

    def _show_bands(self, status: LiveStatus) -> None:
        if status.intervals is not self._intervals:
            last_s = status.intervals[-1].end_s if status.intervals else 0.0
            self._intervals = status.intervals
            self._bands = Segmentation.from_intervals(status.intervals, last_s + 2 * MAX_WIDTH_S)

    def _redraw(self) -> None:
        if self._frozen:
            return
        stethoscope, scope = self._session.stethoscope, self._session.scope
        end_s = self._edge_s(stethoscope.captured_s) if stethoscope else 0.0
        self.axis.start_s, self.axis.end_s = end_s - self._width_s, end_s
        if scope:
            scope.catch_up()
            change = scope.beat_height(end_s) / self._beat_height
            if abs(change - 1) > _SCALE_SLACK:
                self._beat_height *= change**_SCALE_PULL
        self._show_bands(self._session.analyser.status if self._session.analyser else LiveStatus())
        self.waveform.set_value_range(-HEADROOM * self._beat_height, HEADROOM * self._beat_height)
        self.envelope.set_value_range(0.0, HEADROOM * self._beat_height)
        self.segments.refresh()
        self.spectrogram.refresh()

    def _edge_s(self, captured_s: float) -> float:
        now = time.perf_counter()
        error_s = captured_s - (now + self._clock_offset_s)
        self._clock_offset_s += error_s if abs(error_s) > _CLOCK_RESET_S else _CLOCK_PULL * error_s
        return now + self._clock_offset_s - EDGE_LAG_S

    def _draw_waveform(self, canvas: Canvas) -> None:
        if scope := self._scope:
            canvas.curve(
                *scope.waveform(canvas.start_s, canvas.end_s, round(canvas.rect.width())), canvas.colours.signal
            )

    def _draw_findings(self, canvas: Canvas) -> None:
        if (verdict := None if self._blind.on else self._freeze.status.verdict) is not self._verdict:
            self._verdict, self._findings = verdict, list(map(DrawnFinding, verdict.findings if verdict else ()))
        draw_brackets(canvas, self._findings, canvas.rect.top())

    def _draw_marks(self, canvas: Canvas) -> None:
        if stethoscope := self._session.stethoscope:
            draw_gaps(canvas, stethoscope.gaps_s[-100:])
        if self._session.take and self._session.take_began_s < canvas.end_s:
            box = canvas.box(self._session.take_began_s, canvas.end_s)
            canvas.painter.fillRect(QRectF(box.left(), box.bottom() - 4, box.width(), 4), canvas.colours.danger)

    def _draw_envelope(self, canvas: Canvas) -> None:
        if scope := self._scope:
            colour = canvas.colours.series[0]
            canvas.curve(*scope.envelope(canvas.start_s, canvas.end_s), colour, translucent(colour, 0.15))

    def _draw_spectrogram(self, canvas: Canvas) -> None:
        if not (scope := self._scope):
            return
        start_s, end_s, amplitudes = scope.spectrogram(canvas.start_s, canvas.end_s)
        if not len(amplitudes):
            return
        shades = scope.shades(amplitudes)
        pixels = colour_ramp(self._theme.dark).take(shades[:, ::-1].T)
        corners = (
            QPointF(canvas.x(start_s), canvas.y(scope.top_hz)),
            QPointF(canvas.x(end_s), canvas.y(scope.bottom_hz)),
        )
        canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        canvas.image(pixels, QRectF(*corners))

    def _draw_ruler(self, canvas: Canvas) -> None:
        now_s, now = (self._frozen.span.end_s, "0 s") if self._frozen else (canvas.end_s, "now")
        for ago_s in ticks(now_s - canvas.end_s, now_s - canvas.start_s, canvas.rect.width() / 90)[0]:
            x = round(canvas.x(now_s - ago_s)) - 1
            if x < canvas.rect.left() + 22:
                continue
            canvas.painter.fillRect(x, 0, 1, 4, canvas.colours.muted)
            box = QRectF(min(x - 35, canvas.rect.right() - 49), 4, 70, canvas.rect.height() - 4)
            canvas.text(box, f"−{ago_s:.5g} s" if ago_s else now, canvas.colours.muted)
