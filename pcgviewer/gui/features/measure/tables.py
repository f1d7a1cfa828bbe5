"""The measurements: their medians, and a table with a row for each cycle."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QHeaderView, QWidget

from pcgviewer.gui.core.cycle_rows import CycleRows
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.measure.cycles import QUANTITIES, SPLIT, Measurements, measure
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.wording import counted
from pcgviewer.wording.plain import clock

MEASURING = "measure"
_COLUMNS = (*QUANTITIES, SPLIT)
NOTHING = Measurements((), {})
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class MeasurementModel(QAbstractTableModel):
    """Follows the document's analysis."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.measurements = NOTHING
        workspace.document.analysis_changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.measurements.cycles)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 2 + len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            return ("Cycle", "Start", *(q.heading.replace("Beat-to-beat r", "R") for q in _COLUMNS))[section]
        if role == Qt.ItemDataRole.ToolTipRole:
            return ("Grey cycles are left out of the summary", "The start of S1", *(q.meaning for q in _COLUMNS))[
                section
            ]
        return None

    @reports_exceptions
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _RIGHT
        row, column = self.measurements.cycles[index.row()], index.column()
        if role == Qt.ItemDataRole.ForegroundRole and not row.included:
            return QColor(self._workspace.theme.colours.disabled)
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if column < 2:
            return clock(row.start_s, 2) if column else str(row.number) if row.included else f"({row.number})"
        return _COLUMNS[column - 2].format(row.value(_COLUMNS[column - 2]))

    def _follow(self) -> None:
        document, tasks = self._workspace.document, self._workspace.tasks
        tasks.cancel(MEASURING)
        if not document.recording or not document.analysis:
            self._take(NOTHING)
        elif document.analysis_is_current:
            tasks.start(MEASURING, partial(_measure, document.recording, document.analysis), self._take, can_wait=True)

    def _take(self, measurements: Measurements) -> None:
        # A reset would throw the table back to its top after every edit.
        self.layoutAboutToBeChanged.emit()
        self.measurements = measurements
        for index in self.persistentIndexList():
            self.changePersistentIndex(index, self.index(index.row(), index.column()))
        self.layoutChanged.emit()


class MeasurementTable(CycleRows):
    def __init__(self, workspace: Workspace, model: MeasurementModel) -> None:
        super().__init__(workspace, model)
        described(self, "Measurements by cycle", "Click a cycle to go to it")
        header = self.horizontalHeader()
        header.setDefaultAlignment(_RIGHT)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for column in range(model.columnCount()):
            heading = model.headerData(column, Qt.Orientation.Horizontal)
            header.resizeSection(column, max(self.fontMetrics().horizontalAdvance(heading) + 16, 64 if column else 0))
        self.setColumnHidden(last := model.columnCount() - 1, True)
        model.layoutChanged.connect(lambda: self.setColumnHidden(last, SPLIT.key not in model.measurements.summary))


class Summary(QWidget):
    """Each quantity's median over the included cycles. Its spread is one figure: two would read as a normal range."""

    def __init__(self, model: MeasurementModel) -> None:
        super().__init__()
        self._model = model
        # The heart rate stands once, beside the findings.
        self._quantities = [quantity for quantity in _COLUMNS if quantity.key != "heart_rate_bpm"]
        self.medians = {quantity.key: label(role="title") for quantity in self._quantities}
        self.spreads = {quantity.key: label(role="small") for quantity in self._quantities}
        self.basis = label(role="small", wrap=True)
        self._titles = {q.key: described(label(q.title, "muted"), q.title, q.meaning) for q in self._quantities}
        self.setMinimumWidth(200)
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 10, 12, 6)
        grid.setVerticalSpacing(1)
        for column, key in enumerate(self._titles):
            for row, cells in enumerate((self._titles, self.medians, self.spreads)):
                grid.addWidget(cells[key], row, column)
        grid.setRowStretch(3, 1)
        grid.addWidget(self.basis, 4, 0, 1, -1)
        model.layoutChanged.connect(self._show)

    def _show(self) -> None:
        measurements = self._model.measurements
        for quantity in self._quantities:
            key, spread = quantity.key, measurements.summary.get(quantity.key)
            for cells in (self._titles, self.medians, self.spreads):
                cells[key].setVisible(spread is not None)
            if spread:
                self.medians[key].setText(f"{quantity.format(spread.median)} {quantity.unit}".strip())
                self.spreads[key].setText(f"varies by {quantity.format(spread.half_range)} {quantity.unit}".strip())
        count = sum(row.included for row in measurements.cycles)
        basis = f"Medians of {counted(count, 'beat')}, and how much they vary. No reference range is applied."
        self.basis.setText(basis if count else "No cycle to measure.")


def _measure(recording: Recording, analysis: Analysis, progress: Progress) -> Measurements:
    return measure(recording, analysis.cycles)
