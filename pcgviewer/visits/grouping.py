"""Sorting recordings into visits by their names, their folders and ``labels.csv``. No recording is opened."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import read_table
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.visits.clinic import in_exam_order, new_uid
from pcgviewer.visits.names import (
    Name,
    date_named,
    names_nobody,
    parse_folder_name,
    parse_name,
    patient_key,
    posture_named,
    site_named,
)
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey

LABELS_NAME = "labels.csv"


class _Folder(NamedTuple):
    """``home`` is where the visit's record lies: above any folders that only name a site or a posture."""

    home: Path
    told: Name
    labels: Mapping[str, Name]


def home_folder(folder: Path) -> Path:
    while (told := parse_folder_name(folder.name)) and (told.site or told.posture) and not (told.patient or told.visit):
        folder = folder.parent
    return folder


def group_by_name(paths: Iterable[Path], warn: Warn = no_warning) -> list[Visit]:
    """Recordings share a visit only with one ID, one date and one home folder. Each visit is a patient of its own."""
    by_folder: dict[Path, list[Path]] = {}
    for path in paths:
        by_folder.setdefault(path.parent, []).append(path)
    visits: dict[tuple[Path, str], Visit] = {}
    takes: dict[tuple[Path, str], list[Take]] = {}
    for parent, own in by_folder.items():
        folder = _Folder(home_folder(parent), _told_by_folders(parent.absolute()), _read_labels(parent, warn))
        names = [parse_name(path.stem) for path in own]
        bare_sites = any(name.site and names_nobody(name.patient) for name in names)
        for path, parsed in zip(own, names, strict=True):
            name, alone = _completed(path, parsed, folder, bare_sites)
            group = folder.home, f"/{path.name}" if alone else f"{patient_key(name.patient)}/{name.date or name.visit}"
            if group not in visits:
                uid = hashlib.sha256(group[1].encode(errors="backslashreplace")).hexdigest()[:12]
                visits[group] = Visit(VisitKey(folder.home, uid), Patient(new_uid(), name.patient), date=name.date)
            takes.setdefault(group, []).append(Take(path, name.site, name.posture))
    return [replace(visit, takes=in_exam_order(takes[group])) for group, visit in visits.items()]


def _completed(path: Path, name: Name, folder: _Folder, bare_sites: bool) -> tuple[Name, bool]:
    """The table comes before the file's name, and that before its folders. Also says if nothing names a patient."""
    told, listed = folder.told, folder.labels.get(path.name.casefold()) or folder.labels.get(path.stem.casefold())
    site = name.site or told.site
    # Beside "aortic.wav", "aortic_2.wav" is a second take, and not patient 2.
    numbered = bare_sites and len(name.patient) == 1 and name.patient.isdigit() and not path.stem[0].isdigit()
    patient = (
        told.patient if site and (numbered or names_nobody(name.patient)) and _is_bare(path, name) else name.patient
    )
    name = Name(patient or path.stem, site, name.posture or told.posture, name.visit, name.date or told.date)
    if listed is None:
        return name, not (site and patient)
    merged = Name(*(own or other for own, other in zip(listed, name, strict=True)))  # type: ignore[arg-type]
    return merged, not (listed.patient or (site and patient))


def _is_bare(path: Path, name: Name) -> bool:
    """Whether the folder may name the patient. In ``ID_SITE`` the ID stands, whatever word it is."""
    return not name.patient or not path.stem.startswith(f"{name.patient}_{name.site}")


def _told_by_folders(folder: Path) -> Name:
    """The nearest folder with more to its name than site, posture and date may be the patient's."""
    told = Name("")
    for each in (folder, *folder.parents):
        name = parse_folder_name(each.name)
        told = Name(*(own or other for own, other in zip(told, name, strict=True)))  # type: ignore[arg-type]
        if name.patient:
            # A folder such as "aortic stenosis study" or "TV room" says nothing of the files in it.
            return told if name.site is None or each != folder else told._replace(site=None, patient=each.name)
    return told


def _read_labels(folder: Path, warn: Warn) -> dict[str, Name]:
    """By file name or stem. Only who, where and when are read: a diagnosis would sway the reviewer."""
    path = folder / LABELS_NAME
    try:
        rows = read_table(path, "record") if path.is_file() else []
    except (PcgError, OSError) as error:
        if "has no column" not in str(error):  # another program's table of the same name
            warn(f"{error} Patients are grouped by name instead.")
        return {}
    labels: dict[str, Name] = {}
    contradicted = set()
    for row in rows:
        record = row.code("record").replace("\\", "/").removeprefix("./").casefold()
        when = row.known("date") or row.known("visit")
        site, posture = site_named(row.known("site")), posture_named(row.known("posture"))
        name = Name(row.code("patient") or row.code("patient_id"), site, posture, when, date_named(when))
        if labels.setdefault(record, name) != name:
            warn(f"{row.where} contradicts an earlier row, so that recording is grouped by its name.")
            contradicted.add(record)
    return {record: name for record, name in labels.items() if record not in contradicted}
