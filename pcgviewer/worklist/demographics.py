"""Age and sex, from a CirCor patient file or from the table of patients published with the set."""

import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.circor_patient import find_patient
from pcgviewer.io.labels.cells import split_lines
from pcgviewer.io.text import one_line, read_text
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
        lines = split_lines(read_text(path).content, quotes=True)
    except PcgError:
        return {}
    columns: list[str] = []
    patients: dict[str, Demographics] = {}
    for line in lines:
        if "patientid" not in columns:
            columns = [re.sub(r"[\W_]", "", cell.casefold()) for cell in line.cells]
            continue
        row = dict(zip(columns, line.cells, strict=False))
        patient = re.sub(r"(?<=[0-9])[.,]0+$", "", row.get("patientid", "").lstrip("'"))  # as spreadsheets save an ID
        found = _cleaned(row.get("age", ""), row.get("sex", ""))
        # Two rows that disagree leave it unknown.
        patients[patient] = found if patients.get(patient, found) == found else Demographics()
    return patients


def _cleaned(*values: str) -> Demographics:
    return Demographics(*("" if value.casefold() in _BLANKS else one_line(value)[:_MAX_CHARACTERS] for value in values))
