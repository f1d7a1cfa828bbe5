"""Who changed what, and when."""

from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.dialogs import Dialog
from pcgviewer.model.review import LogEntry


def show_log(parent: QWidget, log: tuple[LogEntry, ...]) -> None:
    table = described(QTreeWidget(), "Log", "Every change to this review, the latest first")
    table.setHeaderLabels(["When", "Who", "What"])
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    rows = [[entry.when.replace("T", " ", 1), entry.who, entry.what] for entry in reversed(log)]
    table.addTopLevelItems([QTreeWidgetItem(row) for row in rows or [["", "", "Nothing has been changed yet."]]])
    for column in range(2):
        table.resizeColumnToContents(column)
        table.setColumnWidth(column, table.columnWidth(column) + 16)
    dialog = Dialog(parent, "Log of changes", table)
    dialog.resize(760, 420)
    dialog.open()
