"""The tab that lists the marks, with the buttons that make them."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QHBoxLayout, QTableView, QToolButton, QVBoxLayout, QWidget

from pcgviewer.gui.core.text_field import TextField
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.marks.marks import Marks
from pcgviewer.gui.widgets.controls import DropDown, described, plain_tip, set_enabled
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import ROOT, Index, RowTable
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import MARK_KINDS
from pcgviewer.wording import capitalised
from pcgviewer.wording.plain import clock

_COLUMNS = ("Mark", "Start", "Length", "In", "Note")
_NO_MARKS = "To mark a murmur or an extra sound, select it or click on it in the plots, and choose Mark."


class MarksModel(QAbstractTableModel):
    def __init__(self, workspace: Workspace, marks: Marks) -> None:
        super().__init__(marks)
        self._document, self._marks = workspace.document, marks
        self.all: tuple[Mark, ...] = ()
        self._document.review_changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.all)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return (
            _COLUMNS[section]
            if (orientation, role) == (Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
            else None
        )

    @reports_exceptions
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        mark, segmentation = self.all[index.row()], self._document.segmentation
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tip(mark.text) or None
        if role != Qt.ItemDataRole.DisplayRole or segmentation is None:
            return None
        length_s = mark.end_s - mark.start_s
        state = segmentation[segmentation.index_at(mark.start_s + length_s / 2)].state
        length = f"{1000 * length_s:,.0f} ms" if length_s else "point"
        return (capitalised(mark.name), clock(mark.start_s), length, state.label, mark.text)[index.column()]

    def _follow(self) -> None:
        # A reset would throw the table back to its top after every edit.
        self.layoutAboutToBeChanged.emit()
        self.all = self._marks.all
        for index in self.persistentIndexList():
            self.changePersistentIndex(index, QModelIndex())
        self.layoutChanged.emit()


class MarksTab(QWidget):
    def __init__(self, workspace: Workspace, marks: Marks) -> None:
        super().__init__()
        self._workspace, self._marks = workspace, marks
        self.model = MarksModel(workspace, marks)
        self.view = self._table()
        self.mark = described(QToolButton(), "Mark", "Mark the selection, or the point at the cursor")
        self.mark.setText("Mark")
        self.mark.setMenu(workspace.actions.menu("Review", "Add a mark"))
        self.mark.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.kind = described(DropDown(), "Kind", "What the chosen mark is")
        self.kind.addItems([capitalised(kind) for kind in MARK_KINDS])
        self.kind.setPlaceholderText("Kind")
        self.note = TextField(workspace, "Note", "A note on the chosen mark", marks.set_text)
        self._lay_out()

        self.kind.activated.connect(self._change_kind)
        self.view.clicked.connect(self._go_to)
        self.view.doubleClicked.connect(self._edit_note)
        self.view.selectionModel().currentRowChanged.connect(
            lambda index: self._go_to(index) if self.view.hasFocus() else None
        )
        marks.chosen_changed.connect(self._show_chosen)
        marks.text_wanted.connect(self._edit_note)
        self.model.layoutChanged.connect(self._show_chosen)

    def _table(self) -> QTableView:
        view = described(RowTable(_NO_MARKS), "Marks", "Your marks. Click one to go to it.")
        view.setModel(self.model)
        view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        view.horizontalHeader().setStretchLastSection(True)
        view.setMinimumHeight(30)
        return view

    def _lay_out(self) -> None:
        row = QHBoxLayout()
        row.setContentsMargins(6, 4, 6, 2)
        row.setSpacing(4)
        row.addWidget(self.mark)
        row.addWidget(self.kind)
        row.addWidget(self.note, 1)
        for name in ("marks.repeat", "marks.delete"):
            action = self._workspace.actions[name]
            button = described(QToolButton(), action.text(), action.toolTip())
            button.setDefaultAction(action)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.view, 1)

    def _go_to(self, index: QModelIndex) -> None:
        if index.isValid() and self.model.all[index.row()] != self._marks.chosen:
            self._marks.go_to(self.model.all[index.row()])

    def _change_kind(self, index: int) -> None:
        if chosen := self._marks.chosen:
            self._marks.change(chosen, replace(chosen, kind=MARK_KINDS[index], label=""))

    def _edit_note(self) -> None:
        self._workspace.panes.show_tab(self)
        self.note.setFocus()

    def _show_chosen(self) -> None:
        chosen = self._marks.chosen if self._marks.chosen in self.model.all else None
        if self._marks.changing:
            return
        for widget in (self.kind, self.note):
            set_enabled(widget, self._workspace.document.read_only_reason if chosen else "Choose a mark first.")
        self.kind.setCurrentIndex(MARK_KINDS.index(chosen.kind) if chosen and not chosen.label else -1)
        self.note.show_text(chosen.text if chosen else "")
        if chosen:
            self.view.setCurrentIndex(self.model.index(self.model.all.index(chosen), 0))
        else:
            self.view.clearSelection()
