"""The table of cycles: which the verdict uses, which it does not, and why."""

from bisect import bisect_right
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableView

from pcgviewer.gui.timeline.axis import clock
from pcgviewer.gui.widgets import described
from pcgviewer.gui.workspace import Workspace
from pcgviewer.model import edits
from pcgviewer.model.segmentation import CYCLE_STATES
from pcgviewer.model.verdict import JudgedCycle

COLUMNS = ("Cycle", "Start", "S1 ms", "Systole ms", "S2 ms", "Diastole ms", "Confidence", "Vote", "In the verdict")
CONFIDENCE, VOTE, USED = 6, 7, 8

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class _Cycles(QAbstractTableModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.cycles: tuple[JudgedCycle, ...] = ()
        self.votes_shown = False

    def follow(self) -> None:
        document = self._workspace.document
        cycles = document.analysis.cycles if document.analysis else ()
        self.votes_shown = not document.verdict_hidden and any(each.vote for each in cycles)
        if len(cycles) != len(self.cycles):
            self.beginResetModel()
            self.cycles = cycles
            self.endResetModel()
        elif cycles:
            self.cycles = cycles
            self.dataChanged.emit(self.index(0, 0), self.index(len(cycles) - 1, USED))

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cycles)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        return (
            COLUMNS[section]
            if role == _Role.DisplayRole
            else _alignment(section)
            if role == _Role.TextAlignmentRole
            else None
        )

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsUserCheckable if index.column() == USED else flags

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        judged, column = self.cycles[index.row()], index.column()
        if role == _Role.DisplayRole:
            return self._text(judged, index.row(), column)
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if role == _Role.CheckStateRole and column == USED:
            return Qt.CheckState.Checked if judged.included else Qt.CheckState.Unchecked
        if role == _Role.ForegroundRole:
            colours = self._workspace.theme.colours
            if column == CONFIDENCE and (judged.cycle.doubtful or judged.cycle.by_person):
                return QColor(colours.person if judged.cycle.by_person else colours.warning)
            return None if judged.included else QColor(colours.muted)
        return None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        cycle, included = self.cycles[index.row()].cycle, Qt.CheckState(value) == Qt.CheckState.Checked
        description = f"{'Include' if included else 'Exclude'} the cycle at {clock(cycle.start_s)}"
        return self._workspace.document.apply(description, lambda review: edits.choose_cycle(review, cycle, included))

    def _text(self, judged: JudgedCycle, row: int, column: int) -> str:
        cycle = judged.cycle
        if column == CONFIDENCE:
            doubt = f"{cycle.confidence:.0%}{' ?' * cycle.doubtful}"
            return "checked" if cycle.by_person else "failed" if cycle.failed else doubt
        if column == VOTE:
            return judged.vote if self.votes_shown else ""
        if column == USED:
            return judged.rejection or "used"
        if column < 2:
            return clock(cycle.start_s, 2) if column else str(row + 1)
        start_s, end_s = cycle.span_s(CYCLE_STATES[column - 2])
        return f"{1000 * (end_s - start_s):.0f}" if end_s > start_s else "–"


class CycleTable(QTableView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._cycles = workspace, _Cycles(workspace)
        self._following = False
        described(self, "Cycles", "Click a cycle to go there. Untick it to leave it out of the verdict.")
        self.setModel(self._cycles)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        for column, title in enumerate(COLUMNS):
            widest = {1: "00:00.00", VOTE: "holosystolic"}.get(column, title)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 22)
        self.clicked.connect(self._go_to)
        self.selectionModel().selectionChanged.connect(self._go_to_selected)
        workspace.document.analysis_changed.connect(self._follow_analysis)
        workspace.document.selection_changed.connect(self._follow_cursor)

    def _go_to_selected(self) -> None:
        if not self._following and (rows := self.selectionModel().selectedRows()):
            self._go_to(rows[0])

    def _go_to(self, index: QModelIndex) -> None:
        cycle = self._cycles.cycles[index.row()].cycle
        self._workspace.document.select(cycle.end_s, cycle.start_s)
        self._workspace.timeline.axis.reveal(cycle.start_s, cycle.end_s)

    def _follow_analysis(self) -> None:
        self._cycles.follow()
        self.setColumnHidden(VOTE, not self._cycles.votes_shown)
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        document, cycles = self._workspace.document, self._cycles.cycles
        time_s = sum(document.selection) / 2 if document.selection else document.cursor_s
        row = bisect_right(cycles, time_s, key=lambda each: each.cycle.start_s) - 1
        self._following = True
        if row >= 0 and time_s < cycles[row].cycle.end_s:
            self.selectRow(row)
        else:
            self.clearSelection()
        self._following = False


def _alignment(column: int) -> Qt.AlignmentFlag:
    across = {VOTE: Qt.AlignmentFlag.AlignHCenter, USED: Qt.AlignmentFlag.AlignLeft}
    return Qt.AlignmentFlag.AlignVCenter | across.get(column, Qt.AlignmentFlag.AlignRight)
