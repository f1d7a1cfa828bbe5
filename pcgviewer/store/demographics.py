"""Age and sex, from a CirCor patient file or from the table of patients published with the set."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import read_table
from pcgviewer.io.signals.circor_patient import find_patient
from pcgviewer.io.text import one_line
from pcgviewer.store.sounds import file_stamp
from pcgviewer.visits.patient import Visit

TABLE_NAME = "training_data.csv"
_BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_MAX_CHARACTERS = 40


class Demographics(NamedTuple):
    """Empty where not known. The published diagnosis beside these is never read: it would sway the reviewer."""

    age: str = ""
    sex: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


def with_demographics(visits: Iterable[Visit]) -> list[Visit]:
    """Visits that were grouped by name, with the age and sex that lie beside their recordings."""
    has_any = cache(_has_any)
    filled = []
    for visit in visits:
        folder = visit.key.folder
        if has_any(folder) and any(found := find_demographics(folder, visit.patient.id)):
            visit = replace(visit, age=found.age, patient=replace(visit.patient, sex=found.sex))
        filled.append(visit)
    return filled


def _has_any(folder: Path) -> bool:
    """One look at a folder spares three for each of its patients."""
    with suppress(OSError):
        names = os.listdir(folder)  # noqa: PTH208 (names only)
        if TABLE_NAME in names or any(name.lower().endswith(".txt") for name in names):
            return True
    return bool(file_stamp(folder.parent / TABLE_NAME))


def find_demographics(folder: Path, patient: str) -> Demographics:
    """The table may lie in the folder or, as published, beside it. What cannot be read is simply not known."""
    if (own := find_patient(folder, patient)) and (own.age or own.sex):
        return _cleaned(own.age, own.sex)
    for table in (folder / TABLE_NAME, folder.parent / TABLE_NAME):
        if (version := file_stamp(table)) and (found := _read_table(table, version).get(patient)):
            return found
    return Demographics()


@lru_cache(maxsize=2)
def _read_table(path: Path, version: str) -> Mapping[str, Demographics]:
    try:
        rows = read_table(path, "patient id")
    except PcgError:
        return {}
    patients: dict[str, Demographics] = {}
    for row in rows:
        patient = row.code("patient id").lstrip("'")
        found = _cleaned(row("age"), row("sex"))
        # Two rows that disagree leave it unknown.
        patients[patient] = found if patients.get(patient, found) == found else Demographics()
    return patients


def _cleaned(*values: str) -> Demographics:
    return Demographics(*("" if value.casefold() in _BLANKS else one_line(value)[:_MAX_CHARACTERS] for value in values))
