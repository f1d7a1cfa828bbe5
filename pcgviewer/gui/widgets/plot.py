"""A small still plot with a time axis of its own, for what does not lie on the window's."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.controls import described
from pcgviewer.model.segmentation import State

SCALE_PX = 34
_BELOW = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop
_BESIDE = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Plot(QWidget):
    """Subclasses set the ranges and override ``draw``. With a ``message`` the plot shows only that."""

    clicked = Signal()

    def __init__(self, theme: Theme, title: str, name: str, tip: str) -> None:
        super().__init__()
        self._theme = theme
        self.title, self.message = title, ""
        self.start_s, self.end_s, self.low, self.high = 0.0, 1.0, 0.0, 1.0
        self.scaled = False
        self.in_milliseconds = False
        described(self, name, tip)
        self.setMinimumSize(120, 60)
        theme.changed.connect(self.update)

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def draw_band(self, canvas: Canvas, start_s: float, end_s: float, state: State) -> None:
        """A tint, named along the bottom where there is room."""
        canvas.span(start_s, end_s, translucent(canvas.colours.state(state), 0.22))
        box = canvas.box(start_s, end_s)
        box.setTop(box.bottom() - canvas.painter.fontMetrics().height())
        canvas.text(box, state.label, canvas.colours.muted)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, font = self._theme.colours, self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1, 7.5))
        with QPainter(self) as painter:
            painter.setFont(font)
            line_px = painter.fontMetrics().height()
            rect = QRectF(self.rect()).adjusted(SCALE_PX if self.scaled else 1, 1, -2, -line_px - 3)
            painter.fillRect(rect, QColor(colours.plot))
            canvas = Canvas(painter, rect, self.start_s, self.end_s, self.low, self.high, colours)
            if self.message:
                canvas.text(rect, self.message, colours.muted)
            else:
                painter.save()
                painter.setClipRect(rect)
                self.draw(canvas)
                painter.restore()
                self._draw_scales(canvas, line_px)
            painter.setPen(QColor(colours.border))
            painter.drawRect(rect)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()

    def _draw_scales(self, canvas: Canvas, line_px: int) -> None:
        painter, rect, muted = canvas.painter, canvas.rect, QColor(canvas.colours.muted)
        painter.setPen(muted)
        for time_s in ticks(self.start_s, self.end_s, rect.width() / 52)[0]:
            x = canvas.x(time_s)
            text = f"{round(1000 * time_s)} ms" if self.in_milliseconds else f"{time_s:g} s"
            half_px = painter.fontMetrics().horizontalAdvance(text) / 2
            painter.fillRect(QRectF(round(x), rect.bottom(), 1, 3), muted)
            if half_px <= x <= self.width() - half_px:
                painter.drawText(QRectF(x - 40, rect.bottom() + 3, 80, line_px), _BELOW, text.replace("-", "−"))
        for value in ticks(self.low, self.high, rect.height() / 24)[0] if self.scaled else ():
            if line_px / 2 <= (y := canvas.y(value)) <= rect.bottom():
                box = QRectF(0, y - line_px / 2, SCALE_PX - 4, line_px)
                painter.drawText(box, _BESIDE, f"{value:.4g}".replace("-", "−"))
        if self.title:
            width = painter.fontMetrics().horizontalAdvance(self.title) + 8
            box = QRectF(rect.right() - width - 2, rect.top() + 2, width, line_px + 1)
            painter.fillRect(box, translucent(canvas.colours.plot, 0.85))
            canvas.text(box, self.title, muted)
