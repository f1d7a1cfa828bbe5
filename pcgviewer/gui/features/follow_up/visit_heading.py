"""The head of a visit's column: which visit it is, its conclusion, and whether it is the one that is playing."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.follow_up.pair import EARLIER
from pcgviewer.gui.features.follow_up.plots import side_colour
from pcgviewer.gui.widgets.controls import DropDown, ElidedLabel, described, label, plain_tip
from pcgviewer.visits.patient import Visit, age_text

_KEY_PX = 26


def visit_name(visit: Visit) -> str:
    return ", ".join(filter(None, (visit.date or f"No date ({visit.key.folder.name})", age_text(visit))))


class VisitHeading(QWidget):
    def __init__(self, theme: Theme, side: int) -> None:
        super().__init__()
        self._theme, self._side = theme, side
        name = "Earlier" if side == EARLIER else "Later"
        self.choice = described(DropDown(), f"{name} visit", f"The {name.lower()} of the two visits that are compared")
        self.conclusion = ElidedLabel("muted")
        self.playing = label("", "strong")
        self.setSizePolicy(self.sizePolicy().Policy.Ignored, self.sizePolicy().Policy.Preferred)
        grid = QGridLayout(self)
        grid.setContentsMargins(_KEY_PX + 6, 0, 4, 4)
        grid.setVerticalSpacing(2)
        for column, widget in enumerate((label(name, "strong"), self.choice, self.playing)):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.conclusion, 1, 0, 1, 3)
        grid.setColumnStretch(2, 1)
        self.choice.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToContents)
        self.choice.setMaximumWidth(200)

    def offer(self, visits: Sequence[Visit]) -> None:
        self.choice.clear()
        self.choice.addItems([visit_name(visit) for visit in visits])

    def show_conclusion(self, words: str) -> None:
        self.conclusion.set_text(words)
        self.conclusion.setToolTip(plain_tip(words))

    def paintEvent(self, event: QPaintEvent) -> None:
        """The key to this visit's line among the average beats."""
        style = Qt.PenStyle.DashLine if self._side == EARLIER else Qt.PenStyle.SolidLine
        y = self.choice.geometry().center().y()
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(side_colour(self._side, self._theme.colours)), 2, style))
            painter.drawLine(2, y, _KEY_PX, y)
