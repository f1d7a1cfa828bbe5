"""The chest, with what stands for each recorded site, and where each murmur is loudest and radiates."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF

from pcgviewer import wording
from pcgviewer.gui.drawing.chest import PLACES
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.chest import Chest
from pcgviewer.gui.widgets.controls import described, plain_tip
from pcgviewer.model.assessment import Radiation
from pcgviewer.model.recording import Site
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur

HEIGHT_PX = 112
RADIUS = 9.5
_TOWARDS: dict[Radiation, tuple[float, float]] = {
    "carotids": (-10, 8),
    "axilla": (78, 74),
    "back": (84, 132),
    "apex": PLACES["MV"],
    "left sternal border": (12, 90),
}
_WORST_FIRST: tuple[wording.Tone, ...] = ("danger", "warning", "", "good")


class FindingsChest(Chest):
    LETTER_SIZE = 8

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.marks: dict[Site, tuple[str, wording.Tone]] = {}
        self._murmurs: Sequence[VisitMurmur] = ()
        self._current: Site | None = None
        self.setFixedHeight(HEIGHT_PX)

    def show_findings(self, sites: Sequence[SiteFindings], murmurs: Sequence[VisitMurmur]) -> None:
        """Of several recordings at one site, the one that most needs attention shows."""
        marks = sorted(
            ((s.site, wording.site_mark(s)) for s in sites), key=lambda each: -_WORST_FIRST.index(each[1][1])
        )
        self.marks, self._murmurs = {site: mark for site, mark in marks if site in PLACES}, murmurs
        lines = ["The chest as you face it. Click a site to listen. A ring marks where a murmur is loudest."]
        described(self, "Findings on the chest", plain_tip("\n".join([*lines, *map(wording.visit_murmur, murmurs)])))
        self.update()

    def show_current(self, site: Site | None) -> None:
        self._current = site
        self.update()

    def position(self, site: Site) -> QPointF:
        return self._transform().map(QPointF(*PLACES[site]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        reach_px = 1.3 * RADIUS * self._transform().m11()
        distances = {site: QLineF(event.position(), self.position(site)).length() for site in self.marks}
        if distances and min(distances.values()) < reach_px:
            self.site_clicked.emit(min(distances, key=distances.__getitem__))

    def _draw_sites(self, painter: QPainter) -> None:
        for each in self._murmurs:
            origin = each.murmur.loudest or next(iter(each.heard_at), None)
            if origin and origin in PLACES:
                for where in each.murmur.radiates:
                    self._draw_arrow(painter, QLineF(*PLACES[origin], *_TOWARDS[where]), where)
        for site in self.marks:
            self._draw_mark(painter, site)

    def _draw_arrow(self, painter: QPainter, line: QLineF, where: Radiation) -> None:
        if line.length() < 2 * RADIUS:
            return
        colour, tip = QColor(self._theme.colours.danger), line.p2()
        painter.setPen(QPen(colour, 1.5, Qt.PenStyle.DashLine if where == "back" else Qt.PenStyle.SolidLine))
        painter.drawLine(line)
        painter.setPen(colour)
        painter.setBrush(colour)
        painter.drawPolygon(
            QPolygonF([tip, *(tip + QLineF.fromPolar(6, line.angle() + turn).p2() for turn in (155, 205))])
        )
        if where == "back":
            painter.drawText(tip + QPointF(-6, 11), "back")

    def _draw_mark(self, painter: QPainter, site: Site) -> None:
        colours, centre, (words, tone) = self._theme.colours, QPointF(*PLACES[site]), self.marks[site]
        fill = QColor(getattr(colours, tone) if tone else colours.muted)
        painter.setPen(Qt.PenStyle.NoPen)
        if site == self._current:
            painter.setBrush(translucent(colours.accent, 0.3))
            painter.drawEllipse(centre, RADIUS + 5.5, RADIUS + 5.5)
        painter.setBrush(fill)
        painter.drawEllipse(centre, RADIUS, RADIUS)
        if any(each.murmur.loudest == site for each in self._murmurs):
            painter.setPen(QPen(QColor(colours.danger), 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(centre, RADIUS + 2.5, RADIUS + 2.5)
        painter.setPen(QColor(colours.on_accent))
        painter.drawText(QRectF(centre.x() - 15, centre.y() - 15, 30, 30), Qt.AlignmentFlag.AlignCenter, words)
