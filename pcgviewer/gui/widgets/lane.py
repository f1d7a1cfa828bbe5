"""One row on the time axis: layers paint it, and tools answer the mouse on it."""

from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from pcgviewer.gui.drawing.axis import TimeAxis, ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.lettering import Lettering
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.overrides import reports_exceptions

GUTTER_PX = 68
LARGE_PT = 18.0
RIGHT_MARGIN_PX = 8
LEGEND_PX = 20
GRIP_PX = 5
DRAG_THRESHOLD_PX = 3
ZOOM_PER_NOTCH = 1.25
PAN_PER_NOTCH = 0.1

Layer = Callable[[Canvas], None]


@dataclass(frozen=True)
class Pointer:
    """The mouse, in the lane's units. A pixel is ``pixel_s`` wide and ``pixel_value`` high."""

    lane: "Lane"
    time_s: float
    value: float
    pixel_s: float
    pixel_value: float
    modifiers: Qt.KeyboardModifier


class Tool:
    """Override what you need. Tools are asked in turn, the last added first."""

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        """The pointer's shape, if a press here would be this tool's."""
        return None

    def press(self, pointer: Pointer) -> bool:
        """Say whether this tool takes the gesture. If so it gets ``drag``, and then ``release`` or ``cancel``."""
        return False

    def double_click(self, pointer: Pointer) -> bool:
        return False

    def drag(self, pointer: Pointer) -> None:
        pass

    def release(self, pointer: Pointer) -> None:
        pass

    def cancel(self) -> None:
        """The person pressed Escape, or the review changed under the gesture."""


class Lane(QWidget):
    """The picture is kept until ``refresh``, so a moving playhead costs almost nothing."""

    hovered = Signal(object)
    """A ``Pointer``, or ``None`` when the mouse leaves."""
    painted = Signal()

    def __init__(self, title: str, tip: str, axis: TimeAxis, theme: Theme, unit: str = "") -> None:
        super().__init__()
        self.title, self.unit, self.axis = title, unit, axis
        self.low, self.high = 0.0, 1.0
        self._large = False
        self.scaled = False
        """Has a scale in the gutter and its title in the plot. Otherwise the title is in the gutter."""
        self.legend: list[tuple[str, str]] = []
        """Words and their colours, shown after the title."""
        self.self_evident = False
        """Its title is shown only before a legend."""
        self._theme, self._tip = theme, tip
        self._layers: list[tuple[int, Layer]] = []
        self._tools: list[Tool] = []
        self._priorities: dict[Tool, int] = {}
        self._active: Tool | None = None
        self._picture: QPixmap | None = None
        self._stale = True
        self._surroundings: tuple[object, ...] = ()
        self._playhead_s: float | None = None
        self._pan_from_x: float | None = None
        self.setAccessibleName(title)
        self.setAccessibleDescription(tip)
        self.setToolTip(tip)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        axis.changed.connect(self.refresh)
        theme.changed.connect(self.refresh)

    @property
    def plot_rect(self) -> QRectF:
        return QRectF(GUTTER_PX, 0, max(1, self.width() - GUTTER_PX - RIGHT_MARGIN_PX), max(1, self.height() - 1))

    @property
    def shown_s(self) -> tuple[float, float]:
        return self.axis.start_s, self.axis.end_s

    def add_layer(self, layer: Layer, z: int = 50) -> None:
        """Higher ``z`` is painted later: bands are at 10, the signal at 20, boundaries at 30, the selection at 80."""
        insort(self._layers, (z, layer), key=lambda each: each[0])
        self.refresh()

    def add_tool(self, tool: Tool, priority: int = 50) -> None:
        """The tool of the highest ``priority`` is asked first. Selecting is at 0, and dragging a boundary at 50."""
        self._priorities[tool] = priority
        insort(self._tools, tool, key=lambda each: -self._priorities[each])

    def set_value_range(self, low: float, high: float) -> None:
        self.low, self.high = (low, high) if high > low else (low, low + 1.0)
        self.refresh()

    def refresh(self) -> None:
        """Paint the layers again. Call it when what one of yours shows has changed."""
        self._stale = True
        self.update()

    def position(self, time_s: float, value: float | None = None) -> QPointF:
        rect, (start_s, end_s) = self.plot_rect, self.shown_s
        height = 0.5 if value is None else (value - self.low) / (self.high - self.low)
        x = rect.left() + rect.width() * (time_s - start_s) / (end_s - start_s)
        return QPointF(x, rect.bottom() - rect.height() * height)

    def set_playhead(self, time_s: float | None) -> None:
        for each_s in (self._playhead_s, time_s):
            if each_s is not None and self.shown_s[0] <= each_s <= self.shown_s[1]:
                self.update(QRect(round(self.position(each_s).x()) - 2, 0, 5, self.height()))
        self._playhead_s = time_s

    def cancel_gesture(self) -> bool:
        tool, self._active = self._active, None
        if tool:
            tool.cancel()
        return tool is not None

    def draw(self, painter: QPainter) -> None:
        """Paint the whole lane, on any device."""
        canvas = self._canvas(painter, None)
        self._draw_surroundings(canvas)
        self._draw_plot(canvas)

    @reports_exceptions
    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != self.size() * ratio:
            self._picture, self._stale, self._surroundings = QPixmap(self.size() * ratio), True, ()
            self._picture.setDevicePixelRatio(ratio)
        if self._stale:
            self._stale = False
            with QPainter(self._picture) as painter:
                self._redraw(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if self._playhead_s is not None and self.shown_s[0] <= self._playhead_s <= self.shown_s[1]:
                x = round(self.position(self._playhead_s).x())
                painter.fillRect(x - 1, 0, 2, self.height(), QColor(self._theme.colours.accent))
        self.painted.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._stale = True

    def event(self, event: QEvent) -> bool:
        # A tooltip over the plot would cover what the person is looking at, so only the gutter has one.
        if event.type() == QEvent.Type.ToolTip and event.x() > GUTTER_PX:  # type: ignore[attr-defined]
            QToolTip.hideText()
            return True
        return super().event(event)

    @reports_exceptions
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._pan_from_x = event.position().x()
        elif event.button() == Qt.MouseButton.LeftButton and event.position().x() >= GUTTER_PX - 4:
            self.cancel_gesture()
            pointer = self.pointer(event.position(), event.modifiers())
            self._active = next((tool for tool in self._tools if tool.press(pointer)), None)

    @reports_exceptions
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pointer = self.pointer(event.position(), event.modifiers())
        left = event.button() == Qt.MouseButton.LeftButton and event.position().x() >= GUTTER_PX
        if not (left and any(tool.double_click(pointer) for tool in self._tools)):
            self.mousePressEvent(event)

    @reports_exceptions
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = self.pointer(event.position(), event.modifiers())
        if self._pan_from_x is not None:
            self.axis.pan((self._pan_from_x - event.position().x()) * pointer.pixel_s)
            self._pan_from_x = event.position().x()
        elif self._active:
            self._active.drag(pointer)
        else:
            shapes = (tool.hover(pointer) for tool in self._tools if event.position().x() >= GUTTER_PX - 4)
            self.setCursor(next((shape for shape in shapes if shape is not None), Qt.CursorShape.ArrowCursor))
        self.hovered.emit(pointer)

    @reports_exceptions
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_from_x = None
        if event.button() == Qt.MouseButton.LeftButton and (tool := self._active):
            self._active = None
            tool.release(self.pointer(event.position(), event.modifiers()))

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    @reports_exceptions
    def wheelEvent(self, event: QWheelEvent) -> None:
        across, along = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(across) > abs(along):
            self.axis.pan(-(across or along) * PAN_PER_NOTCH * self.axis.width_s)
        else:
            time_s = self.pointer(event.position(), event.modifiers()).time_s
            self.axis.zoom(ZOOM_PER_NOTCH**along, min(max(time_s, self.axis.start_s), self.axis.end_s))

    def pointer(self, position: QPointF, modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier) -> Pointer:
        rect, (start_s, end_s) = self.plot_rect, self.shown_s
        pixel_s, pixel_value = (end_s - start_s) / rect.width(), (self.high - self.low) / rect.height()
        time_s = min(max(start_s + (position.x() - rect.left()) * pixel_s, 0.0), self.axis.duration_s)
        value = self.low + (rect.bottom() - position.y()) * pixel_value
        return Pointer(self, time_s, value, pixel_s, pixel_value, modifiers)

    def set_large(self, large: bool) -> None:
        """Large lettering leaves no room for the scale or the legend."""
        self._large = large
        vars(self).pop("_lettering", None)
        self.refresh()

    @cached_property
    def _lettering(self) -> Lettering:
        font = self.font()
        font.setPointSizeF(LARGE_PT if self._large else max(font.pointSizeF() - 1, 8.0))
        return Lettering(font)

    def _canvas(self, painter: QPainter, lettering: Lettering | None) -> Canvas:
        painter.setFont(self._lettering.font)
        return Canvas(painter, self.plot_rect, *self.shown_s, self.low, self.high, self._theme.colours, lettering)

    def _redraw(self, painter: QPainter) -> None:
        """Over the last picture, whose gutter is still right after a pan, a zoom or an edit."""
        canvas = self._canvas(painter, self._lettering)
        surroundings = (self.title, self.low, self.high, self._theme.dark, self._large)
        if surroundings != self._surroundings:
            self._surroundings = surroundings
            self._draw_surroundings(canvas)
        self._draw_plot(canvas)

    def _draw_surroundings(self, canvas: Canvas) -> None:
        painter, rect = canvas.painter, canvas.rect
        painter.fillRect(self.rect(), QColor(canvas.colours.window))
        painter.fillRect(QRectF(rect.left(), rect.bottom(), rect.width(), 1), QColor(canvas.colours.border))
        if self._large:
            return
        if self.scaled:
            self._draw_scale(canvas)
        else:
            _draw_in_gutter(canvas, rect.center().y(), self.title)

    def _draw_plot(self, canvas: Canvas) -> None:
        painter = canvas.painter
        painter.save()
        try:
            painter.setClipRect(canvas.rect)
            painter.fillRect(self.rect(), QColor(canvas.colours.plot))  # all that the clip admits, at any scale
            for _, layer in self._layers:
                painter.save()
                try:
                    layer(canvas)
                finally:
                    painter.restore()
            if self.scaled and not self._large and (self.legend or not self.self_evident):
                self._draw_legend(canvas)
        finally:
            painter.restore()

    def _draw_scale(self, canvas: Canvas) -> None:
        rect = canvas.rect
        for value in ticks(self.low, self.high, rect.height() / 21)[0]:
            y = canvas.y(value)
            if rect.top() + 5 < y < rect.bottom() - 5:
                _draw_in_gutter(canvas, y, f"{value:.4g}".replace("-", "−"))
                canvas.painter.fillRect(QRectF(rect.left() - 3, round(y), 3, 1), QColor(canvas.colours.disabled))

    def _draw_legend(self, canvas: Canvas) -> None:
        left = canvas.rect.left() + 3
        title = f"{self.title} ({self.unit})" if self.unit else self.title
        for words, colour in [(title, canvas.colours.muted), *self.legend]:
            box = QRectF(left, 3, canvas.text_width(words) + 8, self._lettering.height + 1)
            canvas.painter.fillRect(box, translucent(canvas.colours.plot, 0.85))
            canvas.text(box, words, colour)
            left = box.right()


def _draw_in_gutter(canvas: Canvas, y: float, text: str) -> None:
    room = GUTTER_PX - 6
    if canvas.text_width(text) > room:
        text = canvas.painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
    canvas.painter.setPen(QColor(canvas.colours.muted))
    canvas.write(room - canvas.text_width(text), y, text)
