"""The table of what changed at the chosen site. Its current row chooses the figure for the trend."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.follow_up.pair import Pair
from pcgviewer.gui.features.follow_up.readings import SiteSummary
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.row_table import show_as_rows
from pcgviewer.measure.cycles import Quantity
from pcgviewer.measure.follow_up import FOLLOWED, LEVELS, SNAP, SPLIT, change

LEGEND = (
    "Bold: more than the beats vary within a visit. In brackets: no murmur was found, so this is the background. "
    "Placing and pressure change the levels too."
)
NOT_MEASURED = "–"
_HEADINGS = ("", "Earlier", "Later", "Change")
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ChangeTable(QTableWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__(len(FOLLOWED), len(_HEADINGS))
        self._theme, self._pair = theme, Pair((None, None))
        show_as_rows(self, 3)
        described(self, "Changes", "Medians over the included beats. Click a row to see its trend")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header = self.horizontalHeader()
        header.setDefaultAlignment(_RIGHT)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setFixedHeight(header.sizeHint().height() + len(FOLLOWED) * self.rowHeight(0) + 4)
        self.show_pair(self._pair)
        self.selectRow(0)
        theme.changed.connect(self._fill)

    @property
    def quantity(self) -> Quantity:
        return FOLLOWED[max(self.currentRow(), 0)]

    def choose(self, quantity: Quantity) -> None:
        self.selectRow(FOLLOWED.index(quantity))

    def show_pair(self, pair: Pair) -> None:
        self._pair = pair
        self._fill()

    def _fill(self) -> None:
        earlier, later = self._pair.readings
        for row, quantity in enumerate(FOLLOWED):
            found = change(earlier.measures, later.measures, quantity) if earlier and later else None
            # A change in the background alone says nothing of the heart.
            clear = bool(found and found.clear and not all(_is_background(each, quantity) for each in (earlier, later)))
            difference = "" if found is None else _minus(f"{found.difference:+.0f}") if found.difference else "0"
            name = f"{quantity.title.replace(' level', '')} ({quantity.unit})"
            for column, text in enumerate((name, _figure(earlier, quantity), _figure(later, quantity), difference)):
                item = self.item(row, column) or QTableWidgetItem()
                item.setText(text)
                item.setToolTip(quantity.meaning)
                font = item.font()
                font.setBold(clear and column == 3)
                item.setFont(font)
                faint = (column == 3 and not clear) or text.startswith("(")
                item.setForeground(QColor(self._theme.colours.muted if faint else self._theme.colours.text))
                if column:
                    item.setTextAlignment(_RIGHT)
                if item.tableWidget() is None:
                    self.setItem(row, column, item)


def _figure(reading: SiteSummary | None, quantity: Quantity) -> str:
    spread = reading.measures.values.get(quantity.key) if reading else None
    if reading is None or spread is None:
        looked_for = (
            quantity in (SPLIT, SNAP) and reading and reading.verdict and reading.verdict.extra_sounds is not None
        )
        return "none" if looked_for and reading and reading.measures.values else NOT_MEASURED
    text = _minus(str(round(spread.median)))
    return f"({text})" if _is_background(reading, quantity) else text


def _is_background(reading: SiteSummary | None, quantity: Quantity) -> bool:
    return bool(reading and quantity in LEVELS and reading.lacks_murmur_in(LEVELS[quantity].phase))


def _minus(text: str) -> str:
    return text.replace("-", "−")
