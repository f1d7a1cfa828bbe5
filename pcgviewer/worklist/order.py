"""Searching, filtering and sorting the worklist. A patient's recordings always stay together."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.worklist.answer import ABNORMAL, CLEARED, MURMURS, UNDECIDED, answer
from pcgviewer.worklist.entry import Entry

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
    "By patient": lambda entry, blind: 0,
    "Most doubtful": lambda entry, blind: _NOT_KNOWN if (doubt := entry.doubt(blind)) is None else -doubt,
    "Murmurs first": lambda entry, blind: _ANSWER_ORDER.index(answer(entry, blind)),
    "By status": lambda entry, blind: _STATUS_ORDER.index(entry.status),
    "Shortest first": lambda entry, blind: _NOT_KNOWN if entry.duration_s is None else entry.duration_s,
}


@dataclass(frozen=True)
class Query:
    """``filter`` and ``sort`` are keys of their tables. Every word of ``search`` must be found."""

    search: str = ""
    filter: str = "All"
    sort: str = "By patient"
    blind: bool = False


def arrange(
    entries: Sequence[Entry], query: Query, keep: Path | None = None, order: Iterable[int] | None = None
) -> list[list[int]]:
    """The indices of the entries to show, grouped by patient. A patient ranks as their first recording does.

    ``keep`` passes any filter: the open recording must not vanish at the moment it is edited. Ties stand as in
    ``order``.
    """
    passes, rank, words = FILTERS[query.filter], SORTS[query.sort], query.search.casefold().split()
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


def _matches(entry: Entry, words: list[str]) -> bool:
    site = SITE_NAMES[entry.site] if entry.site else ""
    visit = f"{entry.visit.patient.name} {entry.visit.date}" if entry.visit else ""
    text = (
        f"{entry.path.name} {entry.patient} {visit} {site} {entry.summary.diagnosis} {entry.summary.comment}".casefold()
    )
    return all(word in text for word in words)
