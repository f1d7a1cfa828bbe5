"""The columns that say whose visit a row is, by name or with all that could identify them left out."""

import math
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pcgviewer.io.table import write_csv
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.letter import Letter
from pcgviewer.visits.patient import Visit, VisitKey, age_range_years, day_number

Row = dict[str, object]

# Older people are few enough to be known by their age.
OLDEST_YEARS = 90
IDENTIFYING = (
    *("name", "birth_date", "visit_date", "signed_at", "reviewer", "folder", "path", "record"),
    *("history", "diagnosis", "impression", "text", "referrer"),
)
_SEXES = {"f": "female", "female": "female", "m": "male", "male": "male"}


def as_lettered(visit: Visit, letter: Letter) -> Visit:
    """A signature is for the patient whom the letter names, whatever has been corrected since."""
    patient = replace(
        visit.patient, id=letter.patient_id, name=letter.name, birth_date=letter.birth_date, sex=letter.sex
    )
    return replace(visit, patient=patient, date=letter.date, age=letter.age, referrer=letter.referrer)


def whole_years(years: float) -> int:
    return min(math.floor(years + 1e-6), OLDEST_YEARS)


def known_sex(typed: str) -> str | None:
    return _SEXES.get(typed.casefold())


class Identities:
    """With ``codes``, rows are de-identified. Tables that share one ``codes`` can be joined on ``patient_id``."""

    def __init__(self, clinic: Clinic, codes: dict[VisitKey, str] | None = None) -> None:
        self._clinic, self._codes = clinic, codes

    @property
    def hidden(self) -> bool:
        return self._codes is not None

    def columns_of(self, visit: Visit) -> Row:
        patient = visit.patient
        visits = self._clinic.visits_of(patient) if visit.takes and self._clinic.has_other_visits(visit) else [visit]
        day, first_day = day_number(visit), day_number(visits[0])
        least, most = age_range_years(visit) or (None, None)
        years = least if least == most else None
        row: Row = {
            "patient_id": patient.id,
            "name": patient.name,
            "birth_date": patient.birth_date,
            "age_years": None if years is None else math.floor(100 * years + 1e-6) / 100,
            "age_group": visit.age if least != most else None,
            "sex": patient.sex,
            "visit_number": 1 + [each.key for each in visits].index(visit.key),
            "visit_date": visit.date,
            "days_since_first_visit": day - first_day if day and first_day else None,
        }
        if self._codes is not None:
            # Random, not a digest: a digest of a short ID is undone by trying every ID.
            row["patient_id"] = self._codes.setdefault(visits[0].key, f"p{secrets.token_hex(4)}")
            row["age_years"] = None if years is None else whole_years(years)
            row["sex"] = known_sex(patient.sex)
        return row

    def write(self, out: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
        """De-identified rows go in the order of their codes, since that of the files follows the names."""
        if self.hidden:
            columns = [column for column in columns if column not in IDENTIFYING]
            rows = sorted(rows, key=lambda row: str(row["patient_id"]))
        write_csv(out, columns, rows)
