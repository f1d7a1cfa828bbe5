"""The names of the columns that the worklist has in Research."""

from bisect import bisect_right

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.worklist.row_layout import Columns
from pcgviewer.gui.features.worklist.row_painting import RowPainter
from pcgviewer.gui.widgets.controls import described

_NAMES = ("", "Site", "Length", "Finding", "Doubt")
_SORTS = ("By status", "By patient", "Shortest first", "Murmurs first", "Most doubtful")


class Headings(QWidget):
    """A click on a column's name asks for its order."""

    sort_chosen = Signal(str)

    def __init__(self, rows: RowPainter, theme: Theme) -> None:
        super().__init__()
        self._rows, self._theme = rows, theme
        self.setFixedHeight(self.fontMetrics().height() + 2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        described(self, "Columns", "Click to sort. Doubt is how unsure the machine is of its verdict and its segments.")

    @property
    def columns(self) -> Columns:
        return self._rows.layout.columns

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.sort_chosen.emit(_SORTS[bisect_right(self.columns[1:], event.position().x())])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(self._rows.layout.small_font)
            painter.setPen(QColor(self._theme.colours.muted))
            for x, name in zip(self.columns, _NAMES, strict=True):
                painter.drawText(x, self.fontMetrics().ascent(), name)
