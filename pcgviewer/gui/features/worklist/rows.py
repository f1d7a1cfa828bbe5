"""The rows of the worklist: one for each patient, and under it one for each of their recordings."""

from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt

from pcgviewer.gui.features.worklist.entry_text import describe
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.widgets.controls import plain_tip
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.model.hedging import Answer, machine_answer, own_answer
from pcgviewer.wording import SHORT_ANSWERS
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.order import is_overruled
from pcgviewer.worklist.patient import machine_verdict, own_verdict


class Row(NamedTuple):
    """A patient's row holds the index of their first recording."""

    entry: int
    is_patient: bool


class RowModel(QAbstractListModel):
    def __init__(self, listing: Listing) -> None:
        super().__init__(listing)
        self.listing = listing
        self.rows: list[Row] = []
        self.several_folders = False

    def rebuild(self) -> None:
        self.beginResetModel()
        self.rows = []
        for group in self.listing.groups:
            self.rows.append(Row(group[0], True))
            self.rows += [Row(index, False) for index in group]
        entries = self.listing.entries
        self.several_folders = bool(entries) and entries[0].folder != entries[-1].folder
        self.endResetModel()

    def find(self, entry: int | None) -> QModelIndex:
        try:
            return self.index(self.rows.index(Row(-1 if entry is None else entry, False)))
        except ValueError:
            return QModelIndex()

    def stands_for_several(self, row: Row) -> bool:
        """The heading of a lone recording is only its name, and leads to it."""
        return row.is_patient and len(self.listing.patients[self.listing.entries[row.entry].patient_key]) > 1

    def patient_name(self, entry: Entry) -> str:
        return f"{Path(entry.folder).name} / {entry.patient}" if self.several_folders else entry.patient

    def patient_answer(self, entry: Entry) -> tuple[Answer, bool]:
        """The finding for the whole patient, whatever the filter hides, and whether it is the person's."""
        listing = self.listing
        entries = [listing.entries[index] for index in listing.patients[entry.patient_key]]
        if len(entries) == 1:
            return "", False  # the row below says it
        if own := own_answer(own_verdict(entries)):
            return own, True
        if any(is_overruled(each, listing.query.blind) for each in entries):
            return "", False
        verdict = machine_verdict(entries, listing.query.blind)
        return machine_answer(verdict) if verdict else "", False

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) or not index.isValid():
            return None
        row = self.rows[index.row()]
        entry = self.listing.entries[row.entry]
        if self.stands_for_several(row):
            lines = [f"Patient {self.patient_name(entry)}", SHORT_ANSWERS[self.patient_answer(entry)[0]]]
            lines = [*filter(None, lines), "Click to see all sites together"]
        elif row.is_patient:
            lines = [self.patient_name(entry), "Click to open"]
        else:
            lines = describe(entry, self.listing.query.blind)
        return plain_tip("\n".join(lines)) if role == Qt.ItemDataRole.ToolTipRole else ". ".join(lines)
