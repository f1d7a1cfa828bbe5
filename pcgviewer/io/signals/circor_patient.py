"""CirCor's patient files: ``ID.txt`` lists a patient's recordings, and then what is known of the patient."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.text import read_text
from pcgviewer.model.recording import SITES, Site

MAX_PATIENT_BYTES = 2**20

_FIRST_LINE = re.compile(r"(\S+)\s+[0-9]{1,3}(?:\s+[0-9.]+)?")
_PATH_MARKS = re.compile(r"[/\\:]|^\.")


class PatientRecording(NamedTuple):
    site: Site | None
    path: Path


@dataclass(frozen=True)
class Patient:
    """``details`` holds each ``#Name: value`` line that has a value. ``missing`` names listed files that are absent."""

    id: str
    recordings: tuple[PatientRecording, ...]
    details: Mapping[str, str]
    missing: tuple[str, ...] = ()

    @property
    def age(self) -> str:
        return self.details.get("Age", "")

    @property
    def sex(self) -> str:
        return self.details.get("Sex", "")


def read_patient(path: Path) -> Patient:
    lines = [line.strip() for line in read_text(path, limit=MAX_PATIENT_BYTES).content.split("\n") if line.strip()]
    listed = [line.split() for line in lines[1:] if not line.startswith("#")]
    first = _FIRST_LINE.fullmatch(lines[0]) if lines else None
    if not first or not any(name.lower().endswith((".wav", ".hea")) for words in listed for name in words[1:]):
        raise PcgError(f"{path.name} is not a CirCor patient file.")
    if _PATH_MARKS.search(first[1]):
        raise PcgError(f"{path.name}: the patient ID must be a name, not a path.")
    recordings, missing = [], []
    for site, *names in listed[:1000]:
        sounds = sorted((n for n in names if n.lower().endswith((".wav", ".hea"))), key=lambda n: n.lower()[-1] != "v")
        if found := _beside(path, sounds):
            recordings.append(PatientRecording(next((known for known in SITES if known == site), None), found))
        elif sounds:
            missing.append(sounds[0])
    pairs = (line[1:].partition(":")[::2] for line in lines if line.startswith("#"))
    details = {name.strip().capitalize(): value.strip() for name, value in pairs if value.strip() not in ("", "nan")}
    return Patient(first[1], tuple(recordings), details, tuple(missing))


def is_patient_file(path: Path) -> bool:
    with suppress(PcgError):
        return path.suffix.lower() == ".txt" and bool(read_patient(path))
    return False


def find_patient(folder: Path, patient_id: str) -> Patient | None:
    """The patient file of an ID, if the folder has a readable one."""
    with suppress(PcgError, ValueError):
        if not _PATH_MARKS.search(patient_id):
            return read_patient(folder / f"{patient_id}.txt")
    return None


def _beside(path: Path, names: list[str]) -> Path | None:
    """A listed recording, or its FLAC copy. A name that leads out of the folder is never followed."""
    for name in (name for name in names if not _PATH_MARKS.search(name)):
        for candidate in (path.with_name(name), path.with_name(name).with_suffix(".flac")):
            with suppress(OSError):
                if candidate.is_file():
                    return candidate
    return None
