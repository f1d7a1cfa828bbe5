"""The rows of the worklist: one for each patient, and under it one for each of their recordings."""

from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt

from pcgviewer.gui.features.worklist.entry_text import describe, visit_state
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.widgets.controls import plain_tip
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.model.hedging import Answer, machine_answer, own_answer
from pcgviewer.wording import SHORT_ANSWERS
from pcgviewer.worklist.answer import ABNORMAL, answer
from pcgviewer.worklist.entry import Entry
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

    def heading_of(self, entry: int) -> QModelIndex:
        entries = self.listing.entries
        key = entries[entry].patient_key
        rows = (n for n, row in enumerate(self.rows) if row.is_patient and entries[row.entry].patient_key == key)
        return self.index(next(rows, -1))

    def entries_of(self, row: Row) -> list[Entry]:
        """A heading stands for its whole visit."""
        entries = self.listing.entries
        indices = self.listing.patients[entries[row.entry].patient_key] if row.is_patient else [row.entry]
        return [entries[index] for index in indices]

    def find(self, entry: int | None) -> QModelIndex:
        try:
            return self.index(self.rows.index(Row(-1 if entry is None else entry, False)))
        except ValueError:
            return QModelIndex()

    def patient_name(self, entry: Entry) -> str:
        """With the date, or else the folder, that tells one visit from another."""
        visit = entry.visit
        name = " ".join(filter(None, (entry.patient, visit.patient.name if visit else ""))) or entry.path.stem
        if visit and visit.date:
            return f"{name} · {visit.date}"
        if not visit or not self.several_folders or not self.listing.shares_id(visit):
            return name
        folder = visit.key.folder
        return f"{(folder.parent if folder.name == entry.patient else folder).name} / {name}"

    def patient_answer(self, entry: Entry) -> tuple[Answer, bool]:
        """The finding for the whole patient, whatever the filter hides, and whether it is the person's."""
        listing = self.listing
        entries = listing.counted(entry)
        if len(entries) < 2:
            return "", False  # the row below says it
        if own := own_answer(own_verdict(entries)):
            own = (
                "abnormal"
                if own == "absent" and any(answer(e, listing.query.blind) in ABNORMAL for e in entries)
                else own
            )
            return own, True
        verdict = machine_verdict(entries, listing.query.blind)
        if verdict and not verdict.findings and any(each.is_overruled(listing.query.blind) for each in entries):
            return "", False
        return machine_answer(verdict) if verdict else "", False

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    @reports_exceptions
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) or not index.isValid():
            return None
        row = self.rows[index.row()]
        entry = self.listing.entries[row.entry]
        if row.is_patient:
            signed = entry.conclusion.signed
            found = f"Signed: {signed.letter.category}" if signed else SHORT_ANSWERS[self.patient_answer(entry)[0]]
            found = visit_state(entry) or found
            lines = [f"Patient {self.patient_name(entry)}", found]
            lines = [*filter(None, lines), "Click to read and conclude the visit"]
        else:
            lines = describe(entry, self.listing.query.blind, self.listing.twins_of(entry.path))
        return plain_tip("\n".join(lines)) if role == Qt.ItemDataRole.ToolTipRole else ". ".join(lines)
