"""The visit file: a patient's details, the recordings of one visit and its conclusions, as versioned JSON."""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import cast

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes, size_text
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry
from pcgviewer.store.typed_json import decode, encode, format_document
from pcgviewer.visits.patient import Conclusion, Patient, Take, Visit, VisitKey

FORMAT_NAME = "pcgviewer-visit"
FORMAT_VERSION = 1
VISIT_SUFFIX = ".visit.json"
MAX_FILE_BYTES = 4 * 2**20

_FINGERPRINT_BYTES = 2**16
_UID = re.compile(r"[0-9a-f]{12}")


@dataclass(frozen=True)
class _StoredTake:
    file: str
    site: Site | None = None
    posture: Posture | None = None
    set_aside: bool = False
    site_by_person: bool = False
    fingerprint: str = ""


@dataclass(frozen=True)
class _StoredVisit:
    uid: str
    patient: Patient
    takes: tuple[_StoredTake, ...]
    date: str = ""
    age: str = ""
    conclusions: tuple[Conclusion, ...] = ()
    log: tuple[LogEntry, ...] = ()


def fingerprint(path: Path) -> str:
    """A digest of the size and the middle of a file, which is quick enough for a whole folder. Empty if unreadable."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(0, size - _FINGERPRINT_BYTES) // 2)
            return hashlib.sha256(b"%d:" % size + file.read(_FINGERPRINT_BYTES)).hexdigest()[:16]
    except OSError:
        return ""


def encode_visit(visit: Visit, history: Sequence[str] = ()) -> bytes:
    folder = visit.key.folder
    takes = tuple(
        _StoredTake(_relative(t.path, folder), t.site, t.posture, t.set_aside, t.site_by_person, t.fingerprint)
        for t in (*visit.takes, *visit.missing)
    )
    stored = _StoredVisit(visit.key.uid, visit.patient, takes, visit.date, visit.age, visit.conclusions, visit.log)
    header = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION, "program_version": __version__}
    content = format_document({**header, **encode(stored)}, history)
    if len(content) > MAX_FILE_BYTES:  # it would replace a record that opens with one that does not
        raise PcgError(f"The visit's record is larger than {size_text(MAX_FILE_BYTES)}, its limit.")
    return content


def read_visit(path: Path, folder: Path) -> Visit:
    """Its takes are as stored, whether or not their files are there. No error quotes the file's content."""
    content = read_bytes(path, MAX_FILE_BYTES)
    try:
        document = json.loads(content)
        if not isinstance(document, dict) or document.get("format") != FORMAT_NAME:
            raise ValueError("it is not a pcgviewer visit")
        if type(version := document.get("format_version")) is not int or version < 1:
            raise ValueError("it has no format version")
        if version > FORMAT_VERSION:
            raise PcgError(f"{path.name} has format {version}, and this program reads up to {FORMAT_VERSION}.")
        stored = cast(_StoredVisit, decode(document, _StoredVisit, "the visit"))
        if not _UID.fullmatch(stored.uid) or not all(_is_relative(take.file) for take in stored.takes):
            raise ValueError("it has an invalid uid or file name")
    except json.JSONDecodeError as error:
        raise PcgError(f"{path.name} is damaged at line {error.lineno}.") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise PcgError(f"{path.name} is damaged: {error}.") from error
    takes = tuple(
        Take(_joined(folder, t.file), t.site, t.posture, t.set_aside, t.site_by_person, t.fingerprint)
        for t in stored.takes
    )
    key = VisitKey(folder, stored.uid)
    return Visit(key, stored.patient, takes, stored.date, stored.age, stored.conclusions, log=stored.log)


def _relative(path: Path, folder: Path) -> str:
    try:
        return path.name if path.parent == folder else Path(os.path.relpath(path, folder)).as_posix()
    except ValueError as error:
        raise PcgError("The recordings of one visit must be on one drive.") from error


def _joined(folder: Path, file: str) -> Path:
    return Path(os.path.normpath(folder / file)) if ".." in file else folder / file


def _is_relative(file: str) -> bool:
    return bool(file) and "\0" not in file and not (PurePosixPath(file).root or PureWindowsPath(file).root)
