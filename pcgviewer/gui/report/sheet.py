"""Pages, measured in millimetres, down which plain text and figures flow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from pcgviewer import __version__
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.media import DOTS_PER_MM as DOTS_PER_MM
from pcgviewer.gui.report.media import Medium
from pcgviewer.io.text import one_line
from pcgviewer.wording import NOT_A_DEVICE

Align = Literal["left", "centre", "right"]

WIDTH_MM = 180.0
TOP_MM = 14.0
BOTTOM_MM = 18.0
GAP_MM = 0.8
NAME_MM = 30.0

_MM_PER_POINT = 25.4 / 72
_ALIGNMENTS = {
    "left": Qt.AlignmentFlag.AlignLeft,
    "centre": Qt.AlignmentFlag.AlignHCenter,
    "right": Qt.AlignmentFlag.AlignRight,
}


@dataclass(frozen=True)
class Style:
    points: float = 8.5
    bold: bool = False
    colour: str = LIGHT.text
    align: Align = "left"

    @property
    def line_mm(self) -> float:
        return 1.35 * self.points * _MM_PER_POINT

    @property
    def font(self) -> QFont:
        font = QFont()
        font.setPixelSize(round(self.points * _MM_PER_POINT * DOTS_PER_MM))
        font.setBold(self.bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # a search of the PDF would miss words with "fi" as one letter
        return font


BODY = Style()
STRONG = Style(bold=True)
MUTED = Style(colour=LIGHT.muted)
SMALL = Style(6.5, colour=LIGHT.muted)
HEADING = Style(10.5, bold=True)
TITLE = Style(15, bold=True)
NOTE = Style(7.5, colour=LIGHT.muted)
WARNING = Style(bold=True, colour=LIGHT.danger)

Cell = tuple[str, float, Style]
"""A text, the width of its column, and its style."""


class Surface:
    """Anything painted at ``DOTS_PER_MM``. ``x`` runs from the left margin. Nothing here reads text as markup."""

    def __init__(self, painter: QPainter, left_mm: float = 0.0) -> None:
        self.painter = painter
        if painter.isActive():
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        self.missing_letters: set[str] = set()
        self._left_mm = left_mm

    def box(self, x: float, y: float, width: float, height: float) -> QRectF:
        return QRectF(*(DOTS_PER_MM * value for value in (self._left_mm + x, y, width, height)))

    def canvas(self, box: QRectF, times_s: tuple[float, float], values: tuple[float, float] = (0, 1)) -> Canvas:
        return Canvas(self.painter, box, *times_s, *values, LIGHT)

    def rule(self, y: float, x: float = 0, width: float = WIDTH_MM, colour: str = LIGHT.border) -> None:
        self.painter.fillRect(self.box(x, y, width, 0.2), QColor(colour))

    def label(self, text: str, x: float, y: float, width: float, style: Style = BODY, align: Align = "left") -> None:
        """One line at a fixed place, cut short if it does not fit."""
        metrics = QFontMetricsF(style.font)
        text = metrics.elidedText(one_line(text), Qt.TextElideMode.ElideRight, width * DOTS_PER_MM)
        layout = self._layout(text, width + 0.1, style, align)
        self.painter.setPen(QColor(style.colour))
        if layout.lineCount():
            layout.lineAt(0).draw(self.painter, self.box(x, y, 0, 0).topLeft())

    def line_count(self, text: str, width: float, style: Style) -> int:
        return self._layout(text, width, style).lineCount() if text else 0

    def paragraph(self, text: str, x: float, y: float, width: float, style: Style, max_lines: int) -> float:
        """Wrapped text at a fixed place, ending in an ellipsis if it is too long. Returns its height."""
        layout = self._layout(text, width, style, style.align)
        count = min(layout.lineCount(), max_lines) if text else 0
        for index in range(count):
            line, top = layout.lineAt(index), y + index * style.line_mm
            if index == count - 1 and count < layout.lineCount():
                # Qt counts a text in UTF-16.
                rest = layout.text().encode("utf-16-le", "surrogatepass")[2 * line.textStart() :]
                self.label(
                    rest.decode("utf-16-le", "replace").replace("\u2028", " "), x, top, width, style, style.align
                )
            else:
                self.painter.setPen(QColor(style.colour))
                line.draw(self.painter, self.box(x, top, 0, 0).topLeft())
        return count * style.line_mm

    def _layout(self, text: str, width: float, style: Style, align: Align = "left") -> QTextLayout:
        text = "\u2028".join(one_line(line) for line in text.splitlines())
        option = QTextOption(_ALIGNMENTS[align] | Qt.AlignmentFlag.AlignAbsolute)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setTextDirection(Qt.LayoutDirection.LayoutDirectionAuto)
        layout = QTextLayout(text, style.font)
        layout.setTextOption(option)
        layout.beginLayout()
        ascent = QFontMetricsF(style.font).ascent()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width * DOTS_PER_MM)
            line.setPosition(QPointF(0, ascent - line.ascent()))  # one baseline, whichever fonts a line needs
        layout.endLayout()
        if not text.isascii() and _lacks_glyphs(layout):
            self.missing_letters.update(c for c in set(text) if c.isprintable() and _is_missing(c, style))
        return layout


class Sheet(Surface):
    """``y`` runs from the top of the page."""

    def __init__(self, medium: Medium) -> None:
        super().__init__(QPainter(), (medium.size_mm.width() - WIDTH_MM) / 2)
        self._medium = medium
        self._end_mm = medium.size_mm.height() - BOTTOM_MM
        self.y = TOP_MM
        self.pages = 0
        self._subject, self._first_page = "", 1

    @property
    def page_mm(self) -> float:
        return self._end_mm - TOP_MM

    @property
    def room_mm(self) -> float:
        """What is left of this page."""
        return self._end_mm - self.y

    def new_page(self, subject: str | None = None) -> None:
        """``subject`` stands in the foot of this page and the next, so that a loose page can be placed.

        A new subject counts its pages from 1.
        """
        self.painter = self._medium.next_page()
        self.pages += 1
        self.y = TOP_MM
        if subject is not None:
            self._subject, self._first_page = subject, self.pages
        foot = self._end_mm + 3
        self.rule(foot)
        self.label(f"pcgviewer {__version__}. {NOT_A_DEVICE}", 0, foot + 1, 85, SMALL)
        self.label(self._subject, 85, foot + 1, 82, SMALL, "right")
        self.label(f"Page {self.pages - self._first_page + 1}", 167, foot + 1, 13, SMALL, "right")

    def need(self, height_mm: float) -> None:
        """Turn the page unless this much fits."""
        if height_mm > self.room_mm + 1e-6 and self.y > TOP_MM:
            self.new_page()

    def row_mm(self, cells: Sequence[Cell], gap_mm: float = GAP_MM) -> float:
        """The height that ``row`` would take."""
        count = max(self.line_count(text, width - 2, style) for text, width, style in cells)
        return count * max(style.line_mm for _, _, style in cells) + gap_mm

    def row(self, cells: Sequence[Cell], gap_mm: float = GAP_MM) -> None:
        """Texts side by side, each wrapped to its width. A long one runs on over the page."""
        layouts = [self._layout(text, width - 2, style) for text, width, style in cells]
        line_mm = max(style.line_mm for _, _, style in cells)
        count = max(layout.lineCount() for layout in layouts)
        self.need(line_mm * min(count, 4))
        for index in range(count):
            self.need(line_mm)
            x = 0.0
            for layout, (_, width, style) in zip(layouts, cells, strict=True):
                if index < layout.lineCount():
                    self.painter.setPen(QColor(style.colour))
                    layout.lineAt(index).draw(self.painter, self.box(x, self.y, 0, 0).topLeft())
                x += width
            self.y += line_mm
        self.y += gap_mm


def field(name: str, text: str, width: float = WIDTH_MM, style: Style = BODY) -> list[Cell]:
    """A row of a name and its text."""
    return [(name, NAME_MM, MUTED), (text, width - NAME_MM, style)]


def _lacks_glyphs(layout: QTextLayout) -> bool:
    return any(0 in run.glyphIndexes() for run in layout.glyphRuns())


def _is_missing(letter: str, style: Style) -> bool:
    layout = QTextLayout(letter, style.font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return _lacks_glyphs(layout)
