"""The rows of the worklist: one for each visit and, where that is unfolded, one for each of its recordings."""

from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, Qt

from pcgviewer.gui.features.worklist.entry_text import colleague_lines, describe, describe_visit, place
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.widgets.controls import plain_tip
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import ROOT, Index
from pcgviewer.worklist.entry import Entry, VisitOrName


class Row(NamedTuple):
    """A visit's row holds the index of the first of its recordings that is shown."""

    entry: int
    is_visit: bool


class RowText(NamedTuple):
    """What stands at the left of a row. It decides the row's height, so no verdict may be part of it."""

    title: str
    notes: tuple[str, ...] = ()


class RowModel(QAbstractListModel):
    def __init__(self, listing: Listing) -> None:
        super().__init__(listing)
        self.listing = listing
        self.rows: list[Row] = []
        self._groups: dict[VisitOrName, list[int]] = {}
        self._visit_texts: dict[int, RowText] = {}
        self._unfolded_by_person: dict[VisitOrName, bool] = {}
        self._revealed: set[int] = set()
        """The entries whose visits are unfolded only because they were opened."""
        self._entries, self._query = listing.entries, listing.query

    @property
    def is_of_another_list(self) -> bool:
        """Whether the indices in the rows have lost their meaning, until ``rebuild``."""
        return self._entries is not self.listing.entries

    def rebuild(self) -> None:
        listing, old, new = self.listing, self._query, self.listing.query
        if (old.search, old.filter, old.by_visit) != (new.search, new.filter, new.by_visit):
            self._unfolded_by_person.clear()
        if self.is_of_another_list:
            self._revealed.clear()
        self.beginResetModel()
        self._entries, self._query = listing.entries, new
        self._groups = {self._key(group[0]): group for group in listing.groups}
        self.rows, self._visit_texts = [], {}
        for key, group in self._groups.items():
            self.rows.append(Row(group[0], True))
            self._visit_texts[group[0]] = self._visit_text(key, self._entries[group[0]])
            if self._should_be_unfolded(key):
                self.rows += [Row(index, False) for index in group]
        self.endResetModel()

    def text(self, row: Row) -> RowText:
        return self._visit_texts[row.entry] if row.is_visit else RowText(place(self._entries[row.entry]))

    def entries_of(self, row: Row) -> list[Entry]:
        """A visit's row stands for all its recordings, whatever the filter hides."""
        indices = self.listing.patients[self._key(row.entry)] if row.is_visit else [row.entry]
        return [self._entries[index] for index in indices]

    def visit_row(self, entry: int) -> Row | None:
        group = self._groups.get(self._key(entry))
        return Row(group[0], True) if group else None

    def number_of(self, row: Row | None) -> int | None:
        try:
            return self.rows.index(row) if row else None
        except ValueError:
            return None

    def is_unfolded(self, number: int) -> bool:
        return number + 1 < len(self.rows) and not self.rows[number + 1].is_visit

    def first_match(self) -> int:
        """Return the row that a search has found first: a recording's, if the list goes by those."""
        return int(bool(self.rows) and self.is_unfolded(0) and self._starts_unfolded(self._key(self.rows[0].entry)))

    def set_unfolded(self, number: int, unfolded: bool) -> None:
        """Fold or unfold the visit of a row, as the person asks."""
        entry = self.rows[number].entry
        self._unfolded_by_person[self._key(entry)] = unfolded
        self._refold(entry)

    def unfold_for(self, entry: int) -> None:
        """Unfold the visit of the open recording, until ``fold_again``."""
        if not self._unfolded_by_person.get(self._key(entry), True):
            del self._unfolded_by_person[self._key(entry)]
        self._revealed.add(entry)
        self._refold(entry)

    def fold_again(self, but_for: int | None) -> None:
        """Fold what was unfolded for recordings that are no longer in view. What the person unfolded stays."""
        kept = None if but_for is None else self._key(but_for)
        for left in [each for each in self._revealed if self._key(each) != kept]:
            self._revealed.remove(left)
            self._refold(left)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    @reports_exceptions
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) or not index.isValid():
            return None
        row, listing = self.rows[index.row()], self.listing
        entry = self._entries[row.entry]
        if row.is_visit:
            visit = listing.visit(entry.patient_key)
            copies = [each for each in visit.counted if listing.has_twin(each)]
            lines = describe_visit(visit, self.text(row).notes, copies, listing.query.blind)
        else:
            lines = describe(entry, listing.query.blind, listing.twins_of(entry.path))
        return plain_tip("\n".join(lines)) if role == Qt.ItemDataRole.ToolTipRole else ". ".join(lines)

    def _key(self, entry: int) -> VisitOrName:
        return self._entries[entry].patient_key

    def _visit_text(self, key: VisitOrName, entry: Entry) -> RowText:
        name, details = self.listing.captions[key]
        notes = (" · ".join(details),) if details else ()
        return RowText(name, (*notes, *colleague_lines(entry, self._query.blind)))

    def _starts_unfolded(self, key: VisitOrName) -> bool:
        """A search or a filter that leaves only some of a visit's recordings shows which."""
        return not self._query.by_visit or len(self._groups[key]) < len(self.listing.patients[key])

    def _should_be_unfolded(self, key: VisitOrName) -> bool:
        if self._unfolded_by_person and key in self._unfolded_by_person:
            return self._unfolded_by_person[key]
        return self._starts_unfolded(key) or not self._revealed.isdisjoint(self._groups[key])

    def _refold(self, entry: int) -> None:
        key, number = self._key(entry), self.number_of(self.visit_row(entry))
        if number is None or self.is_unfolded(number) == self._should_be_unfolded(key):
            return
        first, last = number + 1, number + len(self._groups[key])
        if self.is_unfolded(number):
            self.beginRemoveRows(ROOT, first, last)
            del self.rows[first : last + 1]
            self.endRemoveRows()
        else:
            self.beginInsertRows(ROOT, first, last)
            self.rows[first:first] = [Row(index, False) for index in self._groups[key]]
            self.endInsertRows()
