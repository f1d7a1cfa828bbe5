"""A name for each visit that no other in the same table has."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from pcgviewer.model.recording import patient_and_site
from pcgviewer.visits.patient import Visit, VisitKey


def unique_names(visits: Iterable[Visit], records: Mapping[Path, str] | None = None) -> dict[VisitKey, str]:
    """The patient's ID. One that several visits have gets the date, or else ``~2`` and so on.

    ``records`` holds the unique names of files, for those that are a patient of their own.
    """
    by_key = {visit.key: visit for visit in visits}
    wanted = {key: _plain_name(visit, records or {}) for key, visit in by_key.items()}
    repeats = Counter(wanted.values())
    for key, visit in by_key.items():
        if visit.date and repeats[wanted[key]] > 1:
            wanted[key] += f"_{visit.date}"
    names, reserved, given = {}, set(wanted.values()), set()
    for key, name in wanted.items():
        names[key] = next(n for i in count(2) if (n := f"{name}~{i}") not in reserved) if name in given else name
        given.add(names[key])
        reserved.add(names[key])
    return names


def _plain_name(visit: Visit, records: Mapping[Path, str]) -> str:
    path = visit.takes[0].path
    if visit.patient.id in ("", path.stem):
        return records.get(path, path.stem)
    # In ID_DATE_SITE, the date has always been a part of the patient's column.
    exact, site = patient_and_site(path.stem)
    dated = site and visit.date and exact.startswith(visit.patient.id) and exact.replace("-", "").replace("_", "")
    return exact if dated and dated.endswith(visit.date.replace("-", "")) else visit.patient.id
