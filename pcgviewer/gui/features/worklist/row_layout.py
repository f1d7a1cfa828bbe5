"""Where the parts of a row stand, and how its text breaks into lines. A name is never cut: its row grows."""

from typing import NamedTuple

from PySide6.QtGui import QFont, QFontMetrics, QTextLayout, QTextOption

from pcgviewer.gui.features.worklist.rows import RowText
from pcgviewer.wording import SHORT_ANSWERS, SHORT_CATEGORIES

ICON_PX = 15
PADDING_PX = 10
GAP_PX = 4
# From the left edge of a row.
ARROW_X, VISIT_SYMBOL_X, VISIT_TEXT_X = 3, 20, 39
RECORDING_SYMBOL_X, RECORDING_TEXT_X = 29, 48


class Columns(NamedTuple):
    """The left edges of a recording's fields in Research."""

    status: int
    site: int
    length: int
    answer: int
    doubt: int


class Lines(NamedTuple):
    """``title_px`` is the width of the first line, which shares the row with the finding."""

    title: list[str]
    notes: list[str]
    title_px: int
    height_px: int


class RowLayout:
    def __init__(self, font: QFont, width_px: int) -> None:
        self.font, self.small_font, self.right = font, QFont(font), width_px - 2
        self.small_font.setPointSizeF(max(font.pointSizeF() - 1, 7.5))
        self.metrics, self.small_metrics = QFontMetrics(font), QFontMetrics(self.small_font)
        self.line_px = self.metrics.height()
        self.baseline = PADDING_PX // 2 + self.metrics.ascent()
        self.icon_top = (self.line_px + PADDING_PX - ICON_PX) // 2
        digit_px = self.metrics.horizontalAdvance("0")
        site = VISIT_SYMBOL_X + ICON_PX + GAP_PX
        length = site + round(6.6 * digit_px)
        answer = length + round(5.2 * digit_px)
        self.columns = Columns(VISIT_SYMBOL_X, site, length, answer, self.right - round(4.6 * digit_px))
        # The room for the finding is the same in every row, so that no line breaks anew when a verdict arrives.
        words = (*SHORT_ANSWERS.values(), *SHORT_CATEGORIES.values())
        self._finding_px = max(map(self.metrics.horizontalAdvance, words)) + GAP_PX
        self._lines: dict[tuple[RowText, bool], Lines] = {}

    def lines(self, text: RowText, is_visit: bool) -> Lines:
        if (lines := self._lines.get((text, is_visit))) is None:
            room_px = self.right - (VISIT_TEXT_X if is_visit else RECORDING_TEXT_X)
            title = _wrap(text.title, self.font, self.metrics, room_px - self._finding_px, room_px)
            notes = [
                line
                for note in text.notes
                for line in _wrap(note, self.small_font, self.small_metrics, room_px, room_px)
            ]
            height_px = (len(title) + len(notes)) * self.line_px + PADDING_PX
            lines = Lines(title, notes, self.metrics.horizontalAdvance(title[0]), height_px)
            self._lines[text, is_visit] = lines
        return lines


def _wrap(text: str, font: QFont, metrics: QFontMetrics, first_px: int, rest_px: int) -> list[str]:
    text = " ".join(text.split())
    if not text or metrics.horizontalAdvance(text) <= first_px:
        return [text]
    layout, option, lines = QTextLayout(text, font), QTextOption(), list[str]()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    units = text.encode("utf-16-le", "surrogatepass")  # Qt counts in these, and a rare Chinese character takes two
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(rest_px if lines else first_px)
        start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
        lines.append(units[start:end].decode("utf-16-le", "surrogatepass").strip())
    layout.endLayout()
    return lines
