"""A drawing of the chest from the front, with the four listening sites."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QWidget

from pcgviewer.audio.exam import Exam
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.controls import described
from pcgviewer.model.recording import Site

# In the drawing's units, with x = 0 on the sternum. The patient's left is on the viewer's right.
WIDTH, HEIGHT = 220.0, 150.0
RIBS_Y = (34, 50, 68, 86, 104, 122)
SITE_PLACES: dict[Site, tuple[float, float]] = {"AV": (-19, 61), "PV": (19, 61), "TV": (17, 97), "MV": (48, 120)}
SITE_RADIUS = 12.5


class Chest(QWidget):
    site_clicked = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._exam: Exam | None = None
        self.setMinimumHeight(120)
        described(self, "Listening sites", "The chest as you face it. In an exam, click a site to record it next.")

    def sizeHint(self) -> QSize:
        return QSize(220, 200)

    def show_exam(self, exam: Exam | None) -> None:
        self._exam = exam
        self.update()

    def position(self, site: Site) -> QPointF:
        return self._transform().map(QPointF(*SITE_PLACES[site]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for site in SITE_PLACES:
            if (event.position() - self.position(site)).manhattanLength() < 1.5 * SITE_RADIUS * self._transform().m11():
                self.site_clicked.emit(site)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._transform())
            font = painter.font()
            font.setPixelSize(10)
            font.setBold(True)
            painter.setFont(font)
            self._draw_body(painter)
            for site in SITE_PLACES:
                self._draw_site(painter, site)

    def _transform(self) -> QTransform:
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        return QTransform(scale, 0, 0, scale, self.width() / 2, (self.height() - scale * HEIGHT) / 2)

    def _draw_body(self, painter: QPainter) -> None:
        colours = self._theme.colours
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

    def _draw_site(self, painter: QPainter, site: Site) -> None:
        colours, exam, centre = self._theme.colours, self._exam, QPointF(*SITE_PLACES[site])
        fill, ink, words = colours.surface, colours.muted, str(site)
        if exam and site == exam.site:
            fill, ink = colours.accent, colours.on_accent
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(fill, 0.25))
            painter.drawEllipse(centre, SITE_RADIUS + 4, SITE_RADIUS + 4)
        elif exam and site in exam.takes:
            fill, ink, words = colours.good, colours.on_accent, "✓"
        elif exam and site in exam.failed:
            fill, ink, words = colours.warning, colours.on_accent, "!"
        elif exam and site in exam.skipped:
            words = "–"
        painter.setPen(QColor(colours.muted if fill == colours.surface else fill))
        painter.setBrush(QColor(fill))
        painter.drawEllipse(centre, SITE_RADIUS, SITE_RADIUS)
        painter.setPen(QColor(ink))
        painter.drawText(QRectF(centre.x() - 15, centre.y() - 15, 30, 30), Qt.AlignmentFlag.AlignCenter, words)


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
