"""The look and the habits of a table in which a row is the unit."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractItemView, QTableView

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()


class RowTable(QTableView):
    """With no rows it says ``when_empty``."""

    def __init__(self, when_empty: str = "", padding_px: int = 5) -> None:
        super().__init__()
        self.when_empty = when_empty
        show_as_rows(self, padding_px)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                flags = int(Qt.AlignmentFlag.AlignCenter) | Qt.TextFlag.TextWordWrap.value
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, self.when_empty)


def show_as_rows(view: QTableView, padding_px: int = 5) -> None:
    """Close-set rows with no grid, one chosen at a time. Tab leaves the table."""
    view.setShowGrid(False)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    view.horizontalHeader().setHighlightSections(False)
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(1)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + padding_px)
