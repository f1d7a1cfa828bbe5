"""Searching, filtering and sorting the worklist. A patient's recordings always stay together."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.worklist.answer import ABNORMAL, CLEARED, MURMURS, UNDECIDED, answer
from pcgviewer.worklist.entry import Entry, VisitOrName
from pcgviewer.worklist.visit_entry import VisitEntry

BY_PATIENT = "By patient"
DIFFERING = "Annotators differ"
_NOT_KNOWN = float("inf")
_STATUS_ORDER = ("flagged", "in progress", "new", "signed off")
_ANSWER_ORDER = (*MURMURS, *ABNORMAL, *UNDECIDED, *CLEARED, "")


# Each is given an entry, and whether the review is blind.
FILTERS: dict[str, Callable[[Entry, bool], bool]] = {
    "All": lambda entry, blind: True,
    "To do": lambda entry, blind: entry.waiting,
    "New": lambda entry, blind: entry.status == "new",
    "In progress": lambda entry, blind: entry.status == "in progress",
    "Signed off": lambda entry, blind: entry.finished,
    "Flagged": lambda entry, blind: entry.status == "flagged",
    "Murmur": lambda entry, blind: answer(entry, blind) in MURMURS,
    "Other abnormal": lambda entry, blind: answer(entry, blind) in ABNORMAL,
    "No murmur": lambda entry, blind: answer(entry, blind) == "absent",
    "Unknown": lambda entry, blind: answer(entry, blind) in UNDECIDED,
    "Overruled": Entry.is_overruled,
    "Set aside": lambda entry, blind: entry.set_aside,
    "Unreadable": lambda entry, blind: bool(entry.error or entry.review_error),
}
# Lowest first. Ties keep the order of the listing.
SORTS: dict[str, Callable[[Entry, bool], float]] = {
    BY_PATIENT: lambda entry, blind: 0,
    "Most doubtful": lambda entry, blind: _NOT_KNOWN if (doubt := entry.doubt(blind)) is None else -doubt,
    "Murmurs first": lambda entry, blind: _ANSWER_ORDER.index(answer(entry, blind)),
    "By status": lambda entry, blind: _STATUS_ORDER.index(entry.status),
    "Shortest first": lambda entry, blind: _NOT_KNOWN if entry.duration_s is None else entry.duration_s,
}
# These go by a visit's own line: one clear site must not list a visit with a murmur under "No murmur".
VISIT_FILTERS: dict[str, Callable[[VisitEntry], bool]] = {
    "To do": lambda visit: visit.waiting,
    "New": lambda visit: visit.status == "new",
    "In progress": lambda visit: visit.status == "in progress",
    "Signed off": lambda visit: visit.status == "signed off",
    "Murmur": lambda visit: visit.found.answer in MURMURS,
    "Other abnormal": lambda visit: visit.found.answer in ABNORMAL,
    "No murmur": lambda visit: visit.found.answer == "absent",
    "Unknown": lambda visit: visit.found.answer in UNDECIDED,
}
VISIT_SORTS: dict[str, Callable[[VisitEntry], float]] = {
    BY_PATIENT: lambda visit: 0,
    "Murmurs first": lambda visit: _ANSWER_ORDER.index(visit.found.answer),
    "By status": lambda visit: _STATUS_ORDER.index(visit.status),
}


@dataclass(frozen=True)
class Query:
    """``filter`` and ``sort`` are keys of their tables. Every word of ``search`` must be found.

    With ``by_visit``, visits are filtered and sorted as wholes, and not by their recordings. The filter ``DIFFERING``
    lists those in ``differing``.
    """

    search: str = ""
    filter: str = "All"
    sort: str = BY_PATIENT
    blind: bool = False
    by_visit: bool = False
    differing: frozenset[Path] = frozenset()

    @property
    def passes(self) -> Callable[[Entry, bool], bool]:
        return (lambda entry, blind: entry.path in self.differing) if self.filter == DIFFERING else FILTERS[self.filter]

    @property
    def is_plain(self) -> bool:
        """Whether it lists everything by patient, so that no change to an entry can move a row."""
        return (self.search, self.filter, self.sort) == ("", "All", BY_PATIENT)


def arrange(
    entries: Sequence[Entry], query: Query, keep: Path | None = None, order: Iterable[int] | None = None
) -> list[list[int]]:
    """The indices of the entries to show, grouped by patient. A patient ranks as their first recording does.

    ``keep`` passes any filter: the open recording must not vanish at the moment it is edited. Ties stand as in
    ``order``.
    """
    passes, rank, words = query.passes, SORTS[query.sort], query.search.casefold().split()
    shown = [
        index
        for index in (range(len(entries)) if order is None else order)
        if (passes(entry := entries[index], query.blind) or entry.path == keep)
        and (not words or _matches(entry, words))
    ]
    patients: dict[Hashable, list[int]] = {}
    for index in sorted(shown, key=lambda index: rank(entries[index], query.blind)):
        patients.setdefault(entries[index].patient_key, []).append(index)
    return list(patients.values())


def arrange_visits(
    entries: Sequence[Entry],
    query: Query,
    keep: Path | None,
    groups: Mapping[VisitOrName, list[int]],
    visit: Callable[[VisitOrName], VisitEntry],
) -> list[list[int]]:
    """As ``arrange``, for the visits whose entries ``groups`` holds.

    The search, and a filter for what only a recording can be, leave only those of a visit's recordings that match.
    """
    if query.is_plain:
        return list(groups.values())
    passes, rank, words = query.passes, VISIT_SORTS[query.sort], query.search.casefold().split()
    shown: dict[VisitOrName, list[int]] = {}
    for key, group in groups.items():
        if query.filter in VISIT_FILTERS:
            passed = group if VISIT_FILTERS[query.filter](visit(key)) else []
        else:
            passed = [index for index in group if passes(entries[index], query.blind)]
        if not passed and any(entries[index].path == keep for index in group):
            passed = group
        if matched := [index for index in passed if not words or _matches(entries[index], words)]:
            shown[key] = matched
    return [shown[key] for key in sorted(shown, key=lambda key: rank(visit(key)))]


def _matches(entry: Entry, words: list[str]) -> bool:
    site = SITE_NAMES[entry.site] if entry.site else ""
    visit = f"{entry.visit.patient.name} {entry.visit.date}" if entry.visit else ""
    text = (
        f"{entry.path.name} {entry.patient} {visit} {site} {entry.summary.diagnosis} {entry.summary.comment}".casefold()
    )
    return all(word in text for word in words)
