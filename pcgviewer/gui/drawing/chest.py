"""The chest from the front, and where each site lies on it: for the window and the report."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.model.recording import Site

# In the drawing's units, with x = 0 on the sternum. The patient's left is on the viewer's right.
WIDTH, HEIGHT = 220.0, 150.0
RIBS_Y = (34, 50, 68, 86, 104, 122)
PLACES: dict[Site, tuple[float, float]] = {
    "AV": (-19, 61),
    "PV": (19, 61),
    "Erb": (17, 79),
    "TV": (17, 97),
    "MV": (48, 120),
    "Axilla": (76, 96),
    "Carotid": (-11, 11),
}


def draw_body(painter: QPainter, colours: Colours) -> None:
    for side, letter in ((-1, "R"), (1, "L")):
        painter.save()
        painter.scale(side, 1)
        painter.strokePath(_skin(), QPen(QColor(colours.muted), 1.2))
        painter.strokePath(_bones(), QPen(QColor(colours.border), 4, c=Qt.PenCapStyle.RoundCap))
        painter.restore()
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(side * 92 - 10, 2, 20, 14), Qt.AlignmentFlag.AlignCenter, letter)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.border))
    painter.drawRoundedRect(QRectF(-5, 26, 10, 98), 5, 5)


def _skin() -> QPainterPath:
    """Neck, shoulder, arm and flank of one side."""
    path = QPainterPath(QPointF(19, 1))
    path.cubicTo(19, 16, 45, 17, 76, 24)
    path.cubicTo(102, 30, 104, 60, 106, 110)
    path.moveTo(82, 110)
    path.lineTo(77, 70)
    path.cubicTo(77, 100, 73, 125, 69, 149)
    return path


def _bones() -> QPainterPath:
    """Collarbone and ribs of one side."""
    path = QPainterPath(QPointF(7, 27))
    path.cubicTo(30, 28, 45, 23, 72, 30)
    for y, reach in zip(RIBS_Y, (36, 56, 65, 67, 66, 63), strict=True):
        sag = (y - RIBS_Y[0]) / 6
        path.moveTo(6, y)
        path.cubicTo(0.45 * reach, y + 3 + sag, 0.8 * reach, y + 3 + sag, reach, y - 3 + sag / 3)
    return path
