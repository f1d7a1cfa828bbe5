"""How far the work on a list is, counted as its entries change so that no edit has to go through them all."""

from collections import Counter
from collections.abc import Iterable

from pcgviewer.worklist.entry import Entry, VisitOrName


class Tally:
    """What is set aside counts only towards ``unanalysed``."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.recordings = self.signed_off = self.unanalysed = self.visits = self.signed_visits = 0
        self.signed_off_singly = 0
        """The recordings that are signed off in a visit that was never signed."""
        self._sizes: Counter[tuple[VisitOrName, bool]] = Counter()
        for entry in entries:
            self._count(entry, 1)

    def replace(self, old: Entry, new: Entry) -> None:
        self._count(old, -1)
        self._count(new, 1)

    def _count(self, entry: Entry, change: int) -> None:
        self.unanalysed += change * (not (entry.result or entry.error))
        if entry.set_aside:
            return
        self.recordings += change
        if entry.finished:
            self.signed_off += change
            self.signed_off_singly += change * (not entry.conclusion.reports)
        signed = entry.visit_is_signed
        key = entry.patient_key, signed
        before = self._sizes.get(key, 0)
        self._sizes[key] = before + change
        if not (before and before + change):  # it is the visit's first recording, or was its last
            self.visits += change
            self.signed_visits += change * signed
