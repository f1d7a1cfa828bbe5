"""The look and the habits of a table in which a row is the unit."""

from PySide6.QtWidgets import QAbstractItemView, QTableView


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
