"""A table with a row for each cycle, whose chosen row and the cursor follow one another."""

from bisect import bisect_right

from PySide6.QtCore import QAbstractTableModel, QModelIndex

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.row_table import RowTable
from pcgviewer.model.verdict import JudgedCycle

NO_CYCLES = "No heart cycle was found. To mark them yourself, double-click each S1 and S2 on the waveform."


class CycleRows(RowTable):
    def __init__(self, workspace: Workspace, model: QAbstractTableModel) -> None:
        super().__init__()
        self._document, self._timeline = workspace.document, workspace.timeline
        self._following = False
        self.setModel(model)
        self.clicked.connect(self._go_to)
        self.selectionModel().selectionChanged.connect(self._go_to_selected)
        self._document.selection_changed.connect(self._follow_cursor)
        self._document.analysis_changed.connect(self._follow_analysis)

    @property
    def _cycles(self) -> tuple[JudgedCycle, ...]:
        return self._document.analysis.cycles if self._document.analysis else ()

    def _go_to_selected(self) -> None:
        if not self._following and (rows := self.selectionModel().selectedRows()):
            self._go_to(rows[0])

    def _go_to(self, index: QModelIndex) -> None:
        if 0 <= index.row() < len(self._cycles):
            cycle = self._cycles[index.row()].cycle
            self._timeline.go_to(cycle.start_s, cycle.end_s)

    def _follow_analysis(self) -> None:
        when_empty = NO_CYCLES if self._document.analysis and not self._cycles else ""
        if when_empty != self.when_empty:
            self.when_empty = when_empty
            self.viewport().update()
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        time_s, cycles = self._document.place_s, self._cycles
        row = bisect_right(cycles, time_s, key=lambda each: each.cycle.start_s) - 1
        self._following = True
        if row < 0 or time_s >= cycles[row].cycle.end_s:
            self.clearSelection()
        elif row != self.currentIndex().row() or not self.selectionModel().hasSelection():
            self.selectRow(row)
        self._following = False
