"""The files of visits, conclusions and signed reports.

No file is ever written over. A save makes a new one, and then removes those whose whole content that holds. So two
computers that save at the same instant leave two files, which merge when they are next read.
"""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.own_files import RECORD_SUFFIXES, REVIEW_SUFFIX, may_be_own, own_format
from pcgviewer.io.reading import read_bytes, size_text
from pcgviewer.model.review import LogEntry
from pcgviewer.model.types import Warn
from pcgviewer.store.earlier_visits import EarlierVisit
from pcgviewer.store.facts import Facts
from pcgviewer.store.records import CONCLUSION_KINDS, VISIT_KINDS, ConclusionRecord, Entries, VisitRecord
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.typed_json import decode, encode, file_header, format_document
from pcgviewer.store.work_store import data_folder, fallback_folder
from pcgviewer.visits.clinic import new_uid
from pcgviewer.visits.letter import SignedReport
from pcgviewer.visits.names import parse_name

VISIT_FORMAT, CONCLUSION_FORMAT, REPORT_FORMAT = "pcgviewer-visit", "pcgviewer-conclusion", "pcgviewer-signed-report"
FORMAT_VERSIONS = {VISIT_FORMAT: 3, CONCLUSION_FORMAT: 2, REPORT_FORMAT: 2}
MAX_RECORD_BYTES = 64 * 2**20
DATA_KIND = "visits"

_VISIT_SUFFIX, _CONCLUSION_SUFFIX, _REPORT_SUFFIX = RECORD_SUFFIXES
_UID = re.compile(r"[0-9a-f]{12}")
_SAFE_PREFIX = re.compile(r"\w[\w .-]{0,49}")
_LISTINGS = 5


@dataclass
class FolderFiles:
    """What one folder holds. ``conclusions`` has the uid of each one's visit."""

    visits: list[VisitRecord] = field(default_factory=list)
    earlier: list[EarlierVisit] = field(default_factory=list)
    conclusions: list[tuple[str, ConclusionRecord]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


class NewFile(NamedTuple):
    """``supersedes`` are the files that can go once this one is written."""

    folder: Path
    name: str
    content: bytes
    supersedes: Sequence[Path] = ()


def record_names(folder: Path) -> set[str]:
    """Return the names of the files that may be records. A damaged one is known by its name alone."""
    with suppress(OSError):
        names = [n for n in os.listdir(folder) if n[0] != "." and may_be_own(n) and not n.endswith(REVIEW_SUFFIX)]  # noqa: PTH208 (names only)
        return {
            name for name in names if name.endswith(RECORD_SUFFIXES) or own_format(folder / name) in FORMAT_VERSIONS
        }
    return set()


def read_folder(folder: Path) -> FolderFiles:
    """No fault quotes a file's content."""
    for _ in range(_LISTINGS):
        found, gone = FolderFiles(names=record_names(folder)), False
        for name in sorted(found.names):
            try:
                _read_file(folder / name, found)
            except PcgError as error:
                gone |= not os.path.lexists(folder / name)
                found.faults.append(f"{error} It is left as it is, and is not used.")
        if not gone:  # or else another computer has just saved, under a name that the listing lacks
            break
    return found


def visit_file(record: VisitRecord) -> NewFile:
    document = {"uid": record.uid, "named_as": record.named_as} | _members(record.entries)
    return _new_file(record, f"{new_uid()[:8]}{_VISIT_SUFFIX}", VISIT_FORMAT, document, record.entries.files)


def conclusion_file(record: VisitRecord, own: ConclusionRecord) -> NewFile:
    document = {"visit": record.uid, "reviewer": own.reviewer} | _members(own.entries)
    ending = f"{reviewer_key(own.reviewer)}.{new_uid()[:8]}{_CONCLUSION_SUFFIX}"
    return _new_file(record, ending, CONCLUSION_FORMAT, document, own.entries.files)


def report_file(record: VisitRecord, report: SignedReport, supersedes: Sequence[Path] = ()) -> NewFile:
    ending = f"{reviewer_key(report.reviewer)}.{report.uid}{_REPORT_SUFFIX}"
    return _new_file(record, ending, REPORT_FORMAT, {"visit": record.uid, **encode(report)}, supersedes)


def write_files(files: Sequence[NewFile], warn: Warn, *, only_at_home: bool = False) -> list[Path]:
    """Write all of the files, or raise and leave none. One that its folder refuses goes to the data folder."""
    written: list[Path] = []
    notices = []
    try:
        for file in files:
            try:
                write_atomically(path := file.folder / file.name, file.content)
            except PcgError as refusal:
                if only_at_home:
                    raise
                path = _write_away(file, refusal)
                notices.append(f"{refusal} The patient's record is kept in {path.parent} instead.")
            written.append(path)
    except BaseException:
        _remove(written)
        raise
    for file, path in zip(files, written, strict=True):
        # One in the folder stays while its successor is only on this computer.
        _remove(old for old in file.supersedes if old != path and (old.parent == path.parent or is_away(old)))
    for notice in notices[:1]:
        warn(notice)
    return written


def is_away(path: Path) -> bool:
    return path.parent.parent == data_folder(DATA_KIND)


def _write_away(file: NewFile, refusal: PcgError) -> Path:
    path = fallback_folder(file.folder, DATA_KIND) / file.name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, file.content)
    except (OSError, PcgError):
        raise refusal from None
    return path


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _members(entries: Entries) -> dict[str, Any]:
    return {"facts": entries.facts.rows(), "log": encode(entries.log)}


def _new_file(record: VisitRecord, ending: str, kind: str, document: dict[str, Any], old: Sequence[Path]) -> NewFile:
    """The name starts as the recordings' names do, so that it sorts and is copied with them, and tells no more."""
    content = format_document(file_header(kind, FORMAT_VERSIONS[kind]) | document)
    if len(content) > MAX_RECORD_BYTES:
        raise PcgError(f"The visit's record is larger than {size_text(MAX_RECORD_BYTES)}, its limit.")
    named = next((parse_name(PurePosixPath(sound.file).stem).patient for sound in record.sounds.values()), "")
    prefix = f"{named}_" if _SAFE_PREFIX.fullmatch(named) else ""
    return NewFile(record.folder, f"{prefix}{record.named_as}.{ending}", content, old)


def _read_file(path: Path, found: FolderFiles) -> None:
    content = read_bytes(path, MAX_RECORD_BYTES)
    try:
        document = json.loads(content)
        kind = document.get("format") if isinstance(document, dict) else None
        if not isinstance(kind, str) or kind not in FORMAT_VERSIONS:
            raise ValueError("it is no record of a visit")
        if type(version := document.get("format_version")) is not int or version < 1:
            raise ValueError("it has no format version")
        if version > FORMAT_VERSIONS[kind]:
            raise PcgError(f"{path.name} has format {version}, and this program reads up to {FORMAT_VERSIONS[kind]}.")
        if kind != VISIT_FORMAT and version == 1:
            _list_the_recommendation(document)
        if kind == VISIT_FORMAT and version == 1:
            found.earlier.append(EarlierVisit(path, _uid(document, "uid"), document))
        elif kind == VISIT_FORMAT:
            entries = _entries(document, VISIT_KINDS, path)
            found.visits.append(VisitRecord(path.parent, _uid(document, "uid"), _uid(document, "named_as"), entries))
        elif kind == CONCLUSION_FORMAT:
            reviewer = decode(document.get("reviewer"), str, "the reviewer")
            own = ConclusionRecord(reviewer, _entries(document, CONCLUSION_KINDS, path))
            found.conclusions.append((_uid(document, "visit"), own))
        else:
            report = decode(document | {"uid": _uid(document, "uid")}, SignedReport, "the report")
            found.conclusions.append(
                (_uid(document, "visit"), ConclusionRecord(report.reviewer, reports=((report, path),)))
            )
    except json.JSONDecodeError as error:
        raise PcgError(f"{path.name} is damaged at line {error.lineno}.") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise PcgError(f"{path.name} is damaged: {error}.") from error


def _list_the_recommendation(document: dict[str, Any]) -> None:
    """Conclusions and signed reports of version 1 held at most one."""
    letter, facts = document.get("letter"), document.get("facts")
    if isinstance(letter, dict):
        letter["plan"] = {"steps": list(filter(None, [letter.get("recommendation")]))}
    for row in facts if isinstance(facts, list) else ():
        if isinstance(row, dict) and row.get("key") == "recommendation":
            row.update(key="recommendations", value=list(filter(None, [row.get("value")])))


def _entries(document: dict[str, Any], kinds: Mapping[str, Any], path: Path) -> Entries:
    log = decode(document.get("log", []), tuple[LogEntry, ...], "the log")
    return Entries(Facts.from_rows(document.get("facts"), kinds), log, (path,))


def _uid(document: dict[str, Any], member: str) -> str:
    if not isinstance(uid := document.get(member), str) or not _UID.fullmatch(uid):
        raise ValueError("it has an invalid uid")
    return uid
