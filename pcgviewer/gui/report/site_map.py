"""The chest on the report's first page, with what stands at each site. It can be read in black and white."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from pcgviewer.gui.drawing.chest import HEIGHT, PLACES, WIDTH, draw_body
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.sheet import DOTS_PER_MM, SMALL, Sheet
from pcgviewer.visits.letter import Letter
from pcgviewer.wording.chest import CHEST_KEYS, SITE_LETTERS, ChestKey, chest_keys

MAP_WIDTH_MM = 50.0

_RADIUS = 9.0


class _Look(NamedTuple):
    fill: str
    ink: str
    line: Qt.PenStyle = Qt.PenStyle.SolidLine


_LOOKS: dict[ChestKey, _Look] = {
    "Finding": _Look(LIGHT.danger, LIGHT.on_accent),
    "Not reviewed": _Look("#f6d58f", LIGHT.text, Qt.PenStyle.DashLine),
    "Not ruled out": _Look(LIGHT.border, LIGHT.text, Qt.PenStyle.DotLine),
    "Nothing found": _Look(LIGHT.surface, LIGHT.text),
}
_FINDING = _LOOKS["Finding"]


def draw_site_map(sheet: Sheet, letter: Letter, x: float, y: float) -> float:
    """Returns its height, which is 0 if no site is known."""
    looks = {site: _LOOKS[key] for site, key in chest_keys(letter).items()}
    if not looks:
        return 0.0
    loudest = looks.keys() & letter.loudest
    painter, mm_per_unit = sheet.painter, MAP_WIDTH_MM / WIDTH
    painter.save()
    painter.translate(sheet.box(x + MAP_WIDTH_MM / 2, y, 0, 0).topLeft())
    painter.scale(mm_per_unit * DOTS_PER_MM, mm_per_unit * DOTS_PER_MM)
    font = SMALL.font
    font.setPixelSize(11)
    font.setBold(True)
    painter.setFont(font)
    draw_body(painter, LIGHT)
    for site, look in looks.items():
        centre = QPointF(*PLACES[site])
        _draw_dot(painter, centre, _RADIUS, look, ringed=site in loudest)
        painter.setPen(QColor(look.ink))
        box = QRectF(centre.x() - 15, centre.y() - 15, 30, 30)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, SITE_LETTERS[site])
    painter.restore()

    top = y + HEIGHT * mm_per_unit + 1
    keys = [(str(key), _LOOKS[key], False) for key in CHEST_KEYS if _LOOKS[key] in looks.values()]
    keys += [("Loudest", _FINDING, True)] * bool(loudest)
    for place, (words, look, ringed) in enumerate(keys):
        left, line_y = x + 3 + MAP_WIDTH_MM / 2 * (place % 2), top + 3.6 * (place // 2)
        _draw_dot(painter, sheet.box(left, line_y + 1.4, 0, 0).topLeft(), 0.95 * DOTS_PER_MM, look, ringed=ringed)
        sheet.label(words, left + 2.3, line_y, MAP_WIDTH_MM / 2 - 3, SMALL)
    return top - y + 3.6 * ((len(keys) + 1) // 2)


def _draw_dot(painter: QPainter, centre: QPointF, radius: float, look: _Look, *, ringed: bool) -> None:
    if ringed:
        painter.setPen(QPen(QColor(look.fill), radius / 6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(centre, 1.4 * radius, 1.4 * radius)
    painter.setPen(QPen(QColor(look.fill if look.fill == _FINDING.fill else LIGHT.text), radius / 9, look.line))
    painter.setBrush(QColor(look.fill))
    painter.drawEllipse(centre, radius, radius)
