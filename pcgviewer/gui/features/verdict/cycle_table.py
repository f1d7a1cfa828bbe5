"""The table of cycles: which the verdict uses, which it does not, and why."""

from functools import cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor

from pcgviewer.gui.core.cycle_rows import CycleRows
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.model import edits
from pcgviewer.model.segmentation import CYCLE_STATES
from pcgviewer.model.verdict import JudgedCycle
from pcgviewer.wording import percent
from pcgviewer.wording.plain import clock

COLUMNS = (
    "Cycle",
    "Start",
    "S1 (ms)",
    "Systole (ms)",
    "S2 (ms)",
    "Diastole (ms)",
    "Confidence",
    "Vote",
    "In the verdict",
)
CONFIDENCE, VOTE, USED = 6, 7, 8

_Role = Qt.ItemDataRole
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE = _PLAIN | Qt.ItemFlag.ItemIsUserCheckable


class _Cycles(QAbstractTableModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.cycles: tuple[JudgedCycle, ...] = ()
        workspace.document.analysis_changed.connect(self._follow)

    def _follow(self) -> None:
        document = self._workspace.document
        cycles = document.analysis.cycles if document.analysis else ()
        if len(cycles) != len(self.cycles):
            self.beginResetModel()
            self.cycles = cycles
            self.endResetModel()
        elif cycles is not self.cycles:
            self.cycles = cycles
            self.dataChanged.emit(self.index(0, 0), self.index(len(cycles) - 1, USED))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.cycles)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return _alignment(section)
        return COLUMNS[section] if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKABLE if index.column() == USED else _PLAIN

    @reports_exceptions
    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        judged, column = self.cycles[index.row()], index.column()
        if role == _Role.DisplayRole:
            return self._text(judged, index.row(), column)
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if role == _Role.CheckStateRole and column == USED:
            return Qt.CheckState.Checked if judged.included else Qt.CheckState.Unchecked
        if role == _Role.ForegroundRole:
            colours = self._workspace.theme.colours
            if column == CONFIDENCE and (judged.cycle.doubtful or judged.cycle.checked):
                return QColor(colours.person if judged.cycle.checked else colours.warning)
            return None if judged.included else QColor(colours.muted)
        return None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        cycle, included = self.cycles[index.row()].cycle, Qt.CheckState(value) == Qt.CheckState.Checked
        description = f"{'Include' if included else 'Exclude'} the cycle at {clock(cycle.start_s)}"
        return self._workspace.document.apply(description, lambda review: edits.choose_cycle(review, cycle, included))

    def _text(self, judged: JudgedCycle, row: int, column: int) -> str:
        cycle = judged.cycle
        if column == CONFIDENCE:
            doubt = f"{percent(cycle.confidence)}{' ?' * cycle.doubtful}"
            return "checked" if cycle.checked else "failed" if cycle.failed else doubt
        if column == VOTE:
            return "" if self._workspace.document.verdict_hidden else judged.vote
        if column == USED:
            return judged.rejection or "used"
        if column < 2:
            return clock(cycle.start_s, 2) if column else str(row + 1)
        start_s, end_s = cycle.span_s(CYCLE_STATES[column - 2])
        return f"{1000 * (end_s - start_s):.0f}" if end_s > start_s else "–"


class CycleTable(CycleRows):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, _Cycles(workspace))
        described(self, "Cycles", "Click a cycle to go there. Untick it to leave it out of the verdict.")
        self.horizontalHeader().setStretchLastSection(True)
        for column, title in enumerate(COLUMNS):
            widest = {1: "00:00.00", VOTE: "holosystolic"}.get(column, title)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 16)
        workspace.document.analysis_changed.connect(self._show_votes)

    def _show_votes(self) -> None:
        self.setColumnHidden(VOTE, self._document.verdict_hidden or not any(each.vote for each in self._cycles))


@cache
def _alignment(column: int) -> Qt.AlignmentFlag:
    across = {VOTE: Qt.AlignmentFlag.AlignHCenter, USED: Qt.AlignmentFlag.AlignLeft}
    return Qt.AlignmentFlag.AlignVCenter | across.get(column, Qt.AlignmentFlag.AlignRight)
