"""The stack of lanes, with the cursor, the selection and the playhead that cross them all."""

import math
from bisect import bisect_right

from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from pcgviewer.gui.core.document import Document
from pcgviewer.gui.drawing.axis import TimeAxis, ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.lane import DRAG_THRESHOLD_PX, Lane, Pointer, Tool
from pcgviewer.gui.widgets.overview import Overview
from pcgviewer.wording.plain import clock

FIRST_PIXELS_PER_S = 180
FIRST_WIDTH_RANGE_S = (4.0, 6.0)
_EDGE_PULL = 0.3
_CLOCK_STEPS_S = (15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1200.0, 1800.0)


class Timeline(QWidget):
    """Lanes by ``order``: cycles 10, segments 20, waveform 30, envelopes 50, spectrogram 70, the ruler last."""

    hovered = Signal(object)
    menu_requested = Signal(object, QPoint)
    """A right click: its ``Pointer``, and its place on the screen."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self.axis = TimeAxis(self)
        self.overview = Overview(self.axis, theme)
        self.lanes: list[Lane] = []
        self._first_view_s = (0.0, 0.0)
        self._orders: list[tuple[int, str]] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 3, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self.overview)
        self._column.addSpacing(3)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Plots")

        self.segments = self.add_lane(
            "Segments", "S1, systole, S2 and diastole. Click one to select it, or drag to move it.", 20, height=24
        )
        tip = "Drag to select. The handles along the foot move a boundary, an S1 or an S2. The wheel zooms."
        self.waveform = self.add_lane("Waveform", tip, 30, stretch=5)
        self.waveform.self_evident = True
        self.envelopes = self.add_lane("Envelopes", "Loudness over time, each scaled to its own peaks.", 50, stretch=2)
        tip = "Loudness by frequency. Drag to select."
        self.spectrogram = self.add_lane("Spectrogram", tip, 70, unit="Hz", stretch=3)
        self.add_lane("Time", "Time from the start of the recording. Drag to select.", 100, height=22).add_layer(
            self._draw_ruler, 90
        )
        tip = "The ECG. Double-click to add or remove an R peak, or drag the handle under one."
        self.ecg = self.add_lane("ECG", tip, 40, unit="mV", stretch=3)
        self.ecg.hide()

        document.opened.connect(self._show_start)
        for signal in (document.recording_changed, document.review_changed):
            signal.connect(self.refresh)
        document.segmentation_changed.connect(self._refresh_lanes)  # the overview waits until a drag ends
        document.selection_changed.connect(self._refresh_lanes)
        document.review_changed.connect(self.cancel_gesture)

    def add_lane(
        self, title: str, tip: str, order: int, *, unit: str = "", height: int | None = None, stretch: int = 2
    ) -> Lane:
        """A strip of fixed ``height``, or else a plot with a scale that shares the room by ``stretch``.

        Hide it while it has nothing to show. It is repainted when the view, the theme or the document changes.
        """
        lane = Lane(title, tip, self.axis, self._theme, unit)
        lane.scaled = height is None
        if height is None:
            lane.setMinimumHeight(36)
        else:
            lane.setFixedHeight(height)
        lane.add_tool(_Select(self._document), 0)
        lane.add_layer(self._draw_selection, 80)
        lane.hovered.connect(self.hovered)
        lane.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        lane.customContextMenuRequested.connect(
            lambda point: self.menu_requested.emit(lane.pointer(point.toPointF()), lane.mapToGlobal(point))
        )
        index = bisect_right(self._orders, (order, title))
        self._orders.insert(index, (order, title))
        self.lanes.insert(index, lane)
        self._column.insertWidget(index + 2, lane, stretch if height is None else 0)
        return lane

    def set_stretch(self, lane: Lane, stretch: int) -> None:
        self._column.setStretchFactor(lane, stretch)

    def refresh(self) -> None:
        self.overview.refresh()
        self._refresh_lanes()

    def go_to(self, start_s: float, end_s: float) -> None:
        """Select a span, with the cursor at its start, and bring it into view."""
        self._document.select(end_s, start_s)
        self.axis.reveal(start_s, end_s)

    def set_playhead(self, time_s: float | None) -> None:
        for lane in (self.overview, *self.lanes):
            lane.set_playhead(time_s)

    def cancel_gesture(self) -> bool:
        """Abandon a drag, and say whether there was one."""
        return any(lane.cancel_gesture() for lane in self.lanes)

    def draw(self, painter: QPainter) -> None:
        """Paint the visible lanes at the size of this widget, as vectors where the device has them."""
        painter.fillRect(self.rect(), QColor(self._theme.colours.window))
        for lane in (self.overview, *self.lanes):
            if lane.isVisibleTo(self):
                painter.save()
                painter.translate(lane.pos())
                lane.draw(painter)
                painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (self.axis.start_s, self.axis.end_s) == self._first_view_s:
            self._fit_first_view()

    def _refresh_lanes(self) -> None:
        for lane in self.lanes:
            lane.refresh()

    def _show_start(self) -> None:
        recording = self._document.recording
        self.axis.duration_s = max(recording.duration_s, 1e-3) if recording else 1.0
        self._fit_first_view()
        self.set_playhead(None)

    def _fit_first_view(self) -> None:
        """As much time as leaves room for the labels of S1 and S2."""
        narrowest_s, widest_s = FIRST_WIDTH_RANGE_S
        self.axis.set_range(0.0, min(max(self.width() / FIRST_PIXELS_PER_S, narrowest_s), widest_s))
        self._first_view_s = (self.axis.start_s, self.axis.end_s)

    def _draw_selection(self, canvas: Canvas) -> None:
        document, accent = self._document, canvas.colours.accent
        if document.selection:
            canvas.span(*document.selection, translucent(accent, 0.16))
            for edge_s in document.selection:
                canvas.vline(edge_s, accent)
        elif document.cursor_s > 0:
            canvas.vline(document.cursor_s, canvas.colours.danger)

    def _draw_ruler(self, canvas: Canvas) -> None:
        times_s, step_s = ticks(canvas.start_s, canvas.end_s, canvas.rect.width() / 80, _CLOCK_STEPS_S)
        decimals = max(0, -math.floor(math.log10(step_s) + 1e-9))
        for time_s in times_s:
            x, text = round(canvas.x(time_s)), clock(time_s, decimals, minutes=canvas.end_s > 60)
            canvas.painter.fillRect(x, 0, 1, 4, QColor(canvas.colours.muted))
            width = canvas.text_width(text) + 4
            left = min(max(x - width / 2, canvas.rect.left()), canvas.rect.right() - width)
            canvas.text(QRectF(left, 4, width, canvas.rect.height() - 4), text, canvas.colours.muted)


class _Select(Tool):
    """A click puts the cursor, and a drag selects. Past either edge it pulls the view along."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._anchor_s = 0.0
        self._dragging = False

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        return Qt.CursorShape.IBeamCursor

    def press(self, pointer: Pointer) -> bool:
        self._anchor_s, self._dragging = pointer.time_s, False
        return True

    def drag(self, pointer: Pointer) -> None:
        self._dragging |= abs(pointer.time_s - self._anchor_s) > DRAG_THRESHOLD_PX * pointer.pixel_s
        if self._dragging:
            self._document.select(self._anchor_s, pointer.time_s)
            axis = pointer.lane.axis
            axis.pan(_EDGE_PULL * (pointer.time_s - min(max(pointer.time_s, axis.start_s), axis.end_s)))

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        if self._dragging:
            return
        if pointer.modifiers & Qt.KeyboardModifier.ShiftModifier:
            self._document.select(self._document.anchor_s, pointer.time_s)
        else:
            self._document.set_cursor(self._anchor_s)
