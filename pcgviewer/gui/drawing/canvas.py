"""Drawing in seconds and in a lane's own unit."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import shiboken6
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QPolygonF

from pcgviewer.gui.drawing.lettering import Lettering
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Floats

# A line this long, or with beats this close, is a solid block, where smoothing costs much and shows nothing.
_SOLID_LENGTH_PX = 40_000
_SOLID_PIXELS_PER_S = 25

Colour = str | QColor
N = TypeVar("N", float, Floats)


@dataclass(frozen=True)
class Canvas:
    """One lane during one frame. ``rect`` is in pixels, and shows ``start_s`` to ``end_s`` and ``low`` to ``high``."""

    painter: QPainter
    rect: QRectF
    start_s: float
    end_s: float
    low: float
    high: float
    colours: Colours
    lettering: Lettering | None = None
    """Where the same words come back in frame after frame."""

    @cached_property
    def pixels_per_s(self) -> float:
        return self.rect.width() / (self.end_s - self.start_s)

    @cached_property
    def columns(self) -> int:
        """The width in the screen's own pixels."""
        return max(1, round(self.rect.width() * self.painter.device().devicePixelRatioF()))

    def x(self, time_s: N) -> N:
        return self.rect.left() + (time_s - self.start_s) * self.pixels_per_s

    def y(self, value: N) -> N:
        return self.rect.bottom() - (value - self.low) * (self.rect.height() / (self.high - self.low))

    @cached_property
    def column_times_s(self) -> Floats:
        return self.start_s + (np.arange(self.columns) + 0.5) * ((self.end_s - self.start_s) / self.columns)

    def shows(self, start_s: float, end_s: float) -> bool:
        return end_s >= self.start_s and start_s <= self.end_s

    def box(self, start_s: float, end_s: float) -> QRectF:
        """The visible part of a span at full height, at least a pixel wide."""
        left, right = max(self.x(start_s), self.rect.left() - 2), min(self.x(end_s), self.rect.right() + 2)
        return QRectF(left, self.rect.top(), max(right - left, 1.0), self.rect.height())

    def span(self, start_s: float, end_s: float, fill: Colour | QBrush) -> None:
        if self.shows(start_s, end_s):
            self.painter.fillRect(self.box(start_s, end_s), QColor(fill) if isinstance(fill, str) else fill)

    def vline(self, time_s: float, colour: Colour, width: float = 1, *, dashed: bool = False) -> None:
        if self.shows(time_s, time_s):
            x = round(self.x(time_s))
            self._stroke(QLineF(x, self.rect.top(), x, self.rect.bottom()), colour, width, dashed)

    def hline(self, value: float, colour: Colour, width: float = 1, *, dashed: bool = False) -> None:
        y = round(self.y(value))
        self._stroke(QLineF(self.rect.left(), y, self.rect.right(), y), colour, width, dashed)

    def trace(self, trace: Trace, colour: Colour, fill: Colour | None = None) -> None:
        """Draw a trace of any length. Keep the same ``Trace`` from frame to frame: its peaks are cached."""
        self.curve(*outline(trace, self.start_s, self.end_s, self.columns), colour, fill)

    def curve(self, times_s: ArrayLike, values: ArrayLike, colour: Colour, fill: Colour | None = None) -> None:
        """Join a few thousand points at most. ``fill`` shades down to zero."""
        xs, ys = self.x(np.asarray(times_s, dtype=float)), self.y(np.asarray(values, dtype=float))
        if len(xs) < 2:
            return
        ys[np.isnan(ys)] = self.y(0.0)
        ys = np.clip(ys, self.rect.top() - 1e4, self.rect.bottom() + 1e4)
        painter = self.painter
        if fill is not None:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(fill))
            painter.drawPolygon(_polygon(np.r_[xs[0], xs, xs[-1]], np.r_[self.y(0.0), ys, self.y(0.0)]))
        # A pen one device pixel wide takes Qt's fast path. Anything wider is a hundred times slower.
        crowded = len(xs) > self.columns and self.pixels_per_s < _SOLID_PIXELS_PER_S
        solid = crowded or np.abs(np.diff(ys)).sum() > _SOLID_LENGTH_PX
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not solid)
        painter.setPen(QPen(QColor(colour), 0))
        line = _polygon(xs, ys)
        painter.drawPolyline(line)
        if self.columns > 1.4 * self.rect.width():
            painter.drawPolyline(line.translated(0.4, 0.4))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def dots(self, times_s: ArrayLike, values: ArrayLike, colour: Colour, *, hollow: bool = False) -> None:
        """Mark points. Of those that fall in one column of pixels, only the first is drawn."""
        xs, ys = self.x(np.asarray(times_s, dtype=float)), self.y(np.asarray(values, dtype=float))
        _, distinct = np.unique(np.clip(xs, self.rect.left() - 8, self.rect.right() + 8) // 2, return_index=True)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.painter.setPen(QColor(colour))
        self.painter.setBrush(QColor(self.colours.plot if hollow else colour))
        for index in distinct:
            self.painter.drawEllipse(QPointF(xs[index], ys[index]), 3.0, 3.0)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def text(self, box: QRectF, text: str, colour: Colour) -> bool:
        """Centre plain text in a box if it fits, and say whether it did."""
        width = self.text_width(text)
        if width > box.width():
            return False
        self.painter.setPen(QColor(colour))
        self.write(box.left() + (box.width() - width) / 2, box.top() + box.height() / 2, text)
        return True

    def text_width(self, text: str) -> int:
        return self.lettering.width(text) if self.lettering else self.painter.fontMetrics().horizontalAdvance(text)

    def write(self, left: float, middle: float, text: str) -> None:
        """One line of plain text in the painter's pen, centred on the height ``middle``."""
        if self.lettering:
            self.lettering.draw(self.painter, left, middle, text)
        else:
            metrics = self.painter.fontMetrics()
            self.painter.drawText(QPointF(left, middle + (metrics.ascent() - metrics.descent()) / 2), text)

    def stripes(self, pixels: NDArray[np.uint32], box: QRectF | None = None) -> None:
        """Fill each of ``column_times_s`` with its own premultiplied ARGB colour. The cost is the same at any zoom."""
        self.image(pixels[None, :], box or self.rect, QImage.Format.Format_ARGB32_Premultiplied)

    def image(self, pixels: NDArray[np.uint32], box: QRectF, kind: QImage.Format = QImage.Format.Format_RGB32) -> None:
        """Stretch rows of pixels, top row first, over a box."""
        pixels = np.ascontiguousarray(pixels)
        height, width = pixels.shape
        self.painter.drawImage(box, QImage(pixels.data, width, height, 4 * width, kind))

    def _stroke(self, line: QLineF, colour: Colour, width: float, dashed: bool) -> None:
        self.painter.setPen(QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
        self.painter.drawLine(line)


def premultiplied(colours: Iterable[QColor]) -> NDArray[np.uint32]:
    """Colours in the form that ``Canvas.stripes`` takes."""
    argb = np.array([(each.alpha(), each.red(), each.green(), each.blue()) for each in colours], dtype=np.uint32)
    argb[:, 1:] = argb[:, 1:] * argb[:, :1] // 255
    return np.asarray(argb @ [1 << 24, 1 << 16, 1 << 8, 1], dtype=np.uint32)


def _polygon(xs: Floats, ys: Floats) -> QPolygonF:
    """Write straight into Qt's memory: making a QPointF for each point would take longer than the whole frame."""
    polygon = QPolygonF()
    polygon.resize(len(xs))
    memory: Any = shiboken6.VoidPtr(polygon.data(), 16 * len(xs), True)  # type: ignore[call-arg, arg-type]
    points = np.frombuffer(memory, dtype=np.float64).reshape(-1, 2)
    points[:, 0], points[:, 1] = xs, ys
    return polygon
