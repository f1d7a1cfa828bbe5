"""Naming the visits of a list so that no two look alike."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from pcgviewer.worklist.entry import Entry


class Caption(NamedTuple):
    name: str
    details: tuple[str, ...] = ()


def visit_captions(firsts: Sequence[Entry]) -> list[Caption]:
    """Return a caption for each visit, given one entry of each.

    It has the name and the date. The ID, the folder and a file's name are added in turn, only where they tell apart
    visits that would otherwise look the same.
    """
    names = [(entry.visit and entry.visit.patient.name) or entry.patient or entry.path.stem for entry in firsts]
    details = [[entry.visit.date] if entry.visit and entry.visit.date else [] for entry in firsts]

    def tell_apart(looks: Iterable[Hashable], words: Callable[[list[Entry]], list[str]]) -> None:
        for alike in _repeated(looks):
            if len(set(added := words([firsts[place] for place in alike]))) > 1:
                for place, each in zip(alike, added, strict=True):
                    details[place].append(each)

    tell_apart((entry.visit.patient.uid if entry.visit else entry.path for entry in firsts), _visit_numbers)
    tell_apart((" ".join(name.casefold().split()) for name in names), _ids)
    for words in (_folders, _file_names):
        tell_apart(zip(names, map(tuple, details), strict=True), words)
    return [Caption(name, tuple(each)) for name, each in zip(names, details, strict=True)]


def _repeated(values: Iterable[Hashable]) -> list[list[int]]:
    places: dict[Hashable, list[int]] = {}
    for place, value in enumerate(values):
        places.setdefault(value, []).append(place)
    return [each for each in places.values() if len(each) > 1]


def _visit_numbers(entries: list[Entry]) -> list[str]:
    """A patient's visits are numbered as in the patient view."""
    visits = [(entry.visit.date, entry.visit.key) for entry in entries if entry.visit]
    numbers = {visit: number for number, visit in enumerate(sorted(visits), 1)}
    return [f"visit {numbers[date, key]}{'' if date else ', no date'}" for date, key in visits]


def _ids(entries: list[Entry]) -> list[str]:
    return [f"ID {entry.patient}" if entry.patient else "no ID" for entry in entries]


def _folders(entries: list[Entry]) -> list[str]:
    """Each folder is named from where the paths part."""
    folders = [entry.path.parent.parts for entry in entries]
    shared = len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False))))
    return [f"in {Path(*(parts[shared:] or parts[-1:]))}" for parts in folders]


def _file_names(entries: list[Entry]) -> list[str]:
    return [entry.path.name for entry in entries]
