"""The order of a guided exam, and names for recordings that are sure to be new."""

import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from pcgviewer.audio.file_names import free_path
from pcgviewer.errors import PcgError
from pcgviewer.model.recording import STANDARD_SITES, Site

MAX_PATIENT_ID_LENGTH = 50

_NOT_IN_FILE_NAMES = '<>:"/\\|?*'


def checked_patient_id(text: str) -> str:
    """The ID as it will stand in file names. One that cannot is refused, since changing it could join two patients."""
    patient = unicodedata.normalize("NFC", text.strip())
    if not patient:
        raise PcgError("Enter the patient's ID.")
    if len(patient) > MAX_PATIENT_ID_LENGTH:
        raise PcgError(f"A patient ID can have at most {MAX_PATIENT_ID_LENGTH} characters.")
    if patient.startswith(".") or not patient.isprintable() or set(patient) & set(_NOT_IN_FILE_NAMES):
        raise PcgError(
            f"A patient ID names files, so it cannot start with a dot or hold {' '.join(_NOT_IN_FILE_NAMES)}"
        )
    return patient


def take_path(folder: Path, patient: str = "", site: Site | None = None) -> Path:
    if patient and site:
        return free_path(folder, f"{patient}_{site}")
    return free_path(folder, f"{patient or 'recording'}-{datetime.now():%Y-%m-%d-%H%M%S}")


class FailedTake(NamedTuple):
    path: Path
    fault: str


@dataclass
class Exam:
    """``site`` is the one to record next, or ``None`` once each is taken or skipped.

    ``takes`` has each site's accepted take. ``failed`` has its last take, if that failed the check and was not kept.
    """

    patient: str
    site: Site | None = STANDARD_SITES[0]
    takes: dict[Site, Path] = field(default_factory=dict)
    failed: dict[Site, FailedTake] = field(default_factory=dict)
    skipped: set[Site] = field(default_factory=set)
    last: Site | None = None

    def __post_init__(self) -> None:
        self.patient = checked_patient_id(self.patient)

    @property
    def paths(self) -> list[Path]:
        """A failed take stands for its site until there is a better one."""
        takes = {site: each.path for site, each in self.failed.items()} | self.takes
        return [takes[site] for site in STANDARD_SITES if site in takes]

    def accept(self, site: Site, path: Path) -> None:
        self.takes[site] = path
        self.failed.pop(site, None)
        self.skipped.discard(site)
        self._leave(site)

    def reject(self, site: Site, path: Path, fault: str) -> None:
        self.failed[site] = FailedTake(path, fault)

    def skip(self) -> None:
        if self.site:
            if self.site not in self.takes:
                self.skipped.add(self.site)
            self._leave(self.site)

    def _leave(self, site: Site) -> None:
        self.last = site
        self.site = next((each for each in STANDARD_SITES if each not in self.takes and each not in self.skipped), None)
