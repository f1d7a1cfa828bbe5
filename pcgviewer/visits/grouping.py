"""Sorting recordings into visits by their names, their folders and ``labels.csv``. No recording is opened."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pcgviewer.visits.clinic import in_exam_order
from pcgviewer.visits.names import (
    Name,
    names_nobody,
    parse_folder_name,
    parse_name,
    patient_key,
)
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey, own_patient_uid


class _Folder(NamedTuple):
    """``home`` is where the visit's record lies: above any folders that only name a site or a posture."""

    home: Path
    told: Name
    labels: Mapping[str, Name]


def home_folder(folder: Path) -> Path:
    while (told := parse_folder_name(folder.name)) and (told.site or told.posture) and not (told.patient or told.visit):
        folder = folder.parent
    return folder


def group_by_name(paths: Iterable[Path], labels_in: Callable[[Path], Mapping[str, Name]] = lambda _: {}) -> list[Visit]:
    """Recordings share a visit only with one ID, one date and one home folder. Each visit is a patient of its own.

    ``labels_in`` gives the rows of a folder's ``labels.csv``, by file name or stem.
    """
    by_folder: dict[Path, list[Path]] = {}
    for path in paths:
        by_folder.setdefault(path.parent, []).append(path)
    visits: dict[tuple[Path, str], Visit] = {}
    takes: dict[tuple[Path, str], list[Take]] = {}
    for parent, own in by_folder.items():
        folder = _Folder(home_folder(parent), _told_by_folders(parent.absolute()), labels_in(parent))
        names = [parse_name(path.stem) for path in own]
        bare_sites = any(name.site and names_nobody(name.patient) for name in names)
        for path, parsed in zip(own, names, strict=True):
            name, alone = _completed(path, parsed, folder, bare_sites)
            group = folder.home, f"/{path.name}" if alone else f"{patient_key(name.patient)}/{name.date or name.visit}"
            if group not in visits:
                uid = hashlib.sha256(group[1].encode(errors="backslashreplace")).hexdigest()[:12]
                key = VisitKey(folder.home, uid)
                visits[group] = Visit(key, Patient(own_patient_uid(key), name.patient), date=name.date)
            takes.setdefault(group, []).append(Take(path, name.site, name.posture))
    return [replace(visit, takes=in_exam_order(takes[group])) for group, visit in visits.items()]


def listed_as(path: Path, labels: Mapping[str, Name]) -> Name | None:
    return labels.get(path.name.casefold()) or labels.get(path.stem.casefold())


def _completed(path: Path, name: Name, folder: _Folder, bare_sites: bool) -> tuple[Name, bool]:
    """The table comes before the file's name, and that before its folders. Also says if nothing names a patient."""
    told, listed = folder.told, listed_as(path, folder.labels)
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
