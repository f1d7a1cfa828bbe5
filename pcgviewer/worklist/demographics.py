"""Age and sex, from a CirCor patient file or from the table of patients published with the set."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.circor_patient import find_patient
from pcgviewer.io.named_table import read_table
from pcgviewer.io.text import one_line
from pcgviewer.worklist.cache import file_key

TABLE_NAME = "training_data.csv"
_BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_MAX_CHARACTERS = 40


class Demographics(NamedTuple):
    """Empty where not known. The published diagnosis beside these is never read: it would sway the reviewer."""

    age: str = ""
    sex: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


def find_demographics(folder: Path, patient: str) -> Demographics:
    """The table may lie in the folder or, as published, beside it. What cannot be read is simply not known."""
    if (own := find_patient(folder, patient)) and (own.age or own.sex):
        return _cleaned(own.age, own.sex)
    for table in (folder / TABLE_NAME, folder.parent / TABLE_NAME):
        if (version := file_key(table)) and (found := _read_table(table, version).get(patient)):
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
