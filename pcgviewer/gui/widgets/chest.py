"""A drawing of the chest from the front, with the four listening sites."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from pcgviewer.audio.exam import Exam
from pcgviewer.gui.drawing.chest import HEIGHT, PLACES, WIDTH, draw_body
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.controls import described
from pcgviewer.model.recording import STANDARD_SITES, Site

SITE_PLACES: dict[Site, tuple[float, float]] = {site: PLACES[site] for site in STANDARD_SITES}
SITE_RADIUS = 12.5


class Chest(QWidget):
    LETTER_SIZE = 10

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
            font.setPixelSize(self.LETTER_SIZE)
            font.setBold(True)
            painter.setFont(font)
            draw_body(painter, self._theme.colours)
            self._draw_sites(painter)

    def _draw_sites(self, painter: QPainter) -> None:
        for site in SITE_PLACES:
            self._draw_site(painter, site)

    def _transform(self) -> QTransform:
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        return QTransform(scale, 0, 0, scale, self.width() / 2, (self.height() - scale * HEIGHT) / 2)

    def _draw_site(self, painter: QPainter, site: Site) -> None:
        colours, exam, centre = self._theme.colours, self._exam, QPointF(*SITE_PLACES[site])
        fill, ink, words = colours.surface, colours.muted, str(site)
        if exam and site == exam.site:
            fill, ink = colours.accent, colours.on_accent
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(fill, 0.25))
            painter.drawEllipse(centre, SITE_RADIUS + 4, SITE_RADIUS + 4)
        elif exam and site in exam.takes:
            fill, ink = colours.muted, colours.on_accent  # recorded, which says nothing of what was heard
        elif exam and site in exam.failed:
            fill, ink, words = colours.warning, colours.on_accent, "!"
        elif exam and site in exam.skipped:
            words = "–"
        painter.setPen(QColor(colours.muted if fill == colours.surface else fill))
        painter.setBrush(QColor(fill))
        painter.drawEllipse(centre, SITE_RADIUS, SITE_RADIUS)
        painter.setPen(QColor(ink))
        painter.drawText(QRectF(centre.x() - 15, centre.y() - 15, 30, 30), Qt.AlignmentFlag.AlignCenter, words)
