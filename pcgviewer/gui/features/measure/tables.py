"""The measurements: their summary for the side panel, and a table with a row for each cycle."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QHeaderView, QWidget

from pcgviewer.gui.core.cycle_rows import CycleRows
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.measure.cycles import QUANTITIES, Measurements, measure
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.wording import counted

MEASURING = "measure"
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
        return 2 + len(QUANTITIES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            return ("Cycle", "Start", *(q.heading.replace("Beat-to-beat r", "R") for q in QUANTITIES))[section]
        if role == Qt.ItemDataRole.ToolTipRole:
            return ("Grey cycles are left out of the summary", "The start of S1", *(q.meaning for q in QUANTITIES))[
                section
            ]
        return None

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
        return QUANTITIES[column - 2].format(row.value(QUANTITIES[column - 2]))

    def _follow(self) -> None:
        document, tasks = self._workspace.document, self._workspace.tasks
        tasks.cancel(MEASURING)
        if not document.recording or not document.analysis:
            self._take(NOTHING)
        elif document.analysis_is_current:
            tasks.start(MEASURING, partial(_measure, document.recording, document.analysis), self._take)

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


class Summary(QWidget):
    """The median of each quantity over the included cycles, and its quartiles."""

    def __init__(self, model: MeasurementModel) -> None:
        super().__init__()
        self._model = model
        self.medians = {quantity.key: label() for quantity in QUANTITIES}
        self.quartiles = {quantity.key: label(role="small") for quantity in QUANTITIES}
        self.basis = label(role="small", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        for row, quantity in enumerate(QUANTITIES):
            grid.addWidget(described(label(quantity.title, "muted"), quantity.title, quantity.meaning), row, 0)
            grid.addWidget(self.medians[quantity.key], row, 1, _RIGHT)
            grid.addWidget(self.quartiles[quantity.key], row, 2, _RIGHT)
        grid.addWidget(self.basis, len(QUANTITIES), 0, 1, 3)
        model.layoutChanged.connect(self._show)

    def _show(self) -> None:
        measurements = self._model.measurements
        for quantity in QUANTITIES:
            spread = measurements.summary.get(quantity.key)
            quartiles = (spread.lower_quartile, spread.upper_quartile) if spread else ()
            self.medians[quantity.key].setText(
                f"{quantity.format(spread.median)} {quantity.unit}".strip() if spread else "–"
            )
            self.quartiles[quantity.key].setText("–".join(map(quantity.format, quartiles)))
        count = sum(row.included for row in measurements.cycles)
        self.basis.setText(f"Median and quartiles of {counted(count, 'cycle')}" if count else "")


def _measure(recording: Recording, analysis: Analysis, progress: Progress) -> Measurements:
    return measure(recording, analysis.cycles)
