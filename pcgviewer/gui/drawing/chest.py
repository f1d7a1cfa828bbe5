"""The chest from the front, and where each site lies on it: for the window and the report."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.model.chest import BONES, HEIGHT, PLACES, SKIN, STERNUM, WIDTH, Stroke

__all__ = ["HEIGHT", "PLACES", "WIDTH", "draw_body"]


def draw_body(painter: QPainter, colours: Colours) -> None:
    for side, letter in ((-1, "R"), (1, "L")):
        painter.save()
        painter.scale(side, 1)
        painter.strokePath(_path(SKIN), QPen(QColor(colours.muted), 1.2))
        painter.strokePath(_path(BONES), QPen(QColor(colours.border), 4, c=Qt.PenCapStyle.RoundCap))
        painter.restore()
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(side * 92 - 10, 2, 20, 14), Qt.AlignmentFlag.AlignCenter, letter)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.border))
    painter.drawRoundedRect(QRectF(*STERNUM), 5, 5)


def _path(strokes: tuple[Stroke, ...]) -> QPainterPath:
    path = QPainterPath()
    for start, *curves in strokes:
        path.moveTo(*start)
        for curve in curves:
            path.cubicTo(*curve)
    return path
