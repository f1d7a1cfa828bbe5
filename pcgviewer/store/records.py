"""A visit and its conclusions as they are stored: facts, logs and signed reports."""

import os
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry, SoundId
from pcgviewer.store.facts import Facts
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.typed_json import decode, encode
from pcgviewer.store.work_store import text_digest
from pcgviewer.visits.clinic import in_exam_order
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Category, FollowUpInterval, Recommendation, SignedReport, Urgency
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey, own_patient_uid

PATIENT_FIELDS = ("id", "name", "birth_date", "sex")
VISIT_FIELDS = ("date", "age", "history", "referrer")
LINK = "patient"


@dataclass(frozen=True)
class FiledSound:
    """``file`` is relative to the visit's folder. Visit format 1 knew a sound only by a ``fingerprint``."""

    file: str
    size_bytes: int = -1
    file_sha256: str = ""
    samples_sha256: str = ""
    fingerprint: str = ""

    def __post_init__(self) -> None:
        if not self.file or "\0" in self.file or PurePosixPath(self.file).root or PureWindowsPath(self.file).root:
            raise ValueError("it has an invalid file name")

    @property
    def id(self) -> SoundId:
        return SoundId(self.file_sha256, self.samples_sha256)

    def path_from(self, folder: Path) -> Path:
        return Path(os.path.normpath(folder / self.file)) if ".." in self.file else folder / self.file


VISIT_KINDS: dict[str, Any] = {
    **dict.fromkeys((LINK, *PATIENT_FIELDS, *VISIT_FIELDS), str),
    "sound": FiledSound | None,
    "site": tuple[Site | None, bool],
    "posture": Posture | None,
    "set_aside": bool,
    "filed": bool,
}
"""The keys from ``sound`` on are followed by a slash and the id of a take."""
CONCLUSION_KINDS: dict[str, Any] = {
    "category": Category | None,
    "recommendations": tuple[Recommendation, ...],
    "urgency": Urgency | None,
    "interval": FollowUpInterval | None,
    **dict.fromkeys(("diagnosis", "remarks", "amends"), str),
}


@dataclass(frozen=True)
class Entries:
    """The facts and the log of a visit or a conclusion, and the ``files`` that hold nothing beyond them."""

    facts: Facts = field(default_factory=Facts)
    log: tuple[LogEntry, ...] = ()
    files: tuple[Path, ...] = ()

    def merged(self, other: "Entries") -> "Entries":
        log = (*self.log, *(Counter(other.log) - Counter(self.log)).elements())
        return Entries(self.facts.merged(other.facts), log, (*self.files, *other.files))


@dataclass(frozen=True)
class ConclusionRecord:
    """``reports`` has each with its file. One of visit format 1 has none."""

    reviewer: str
    entries: Entries = field(default_factory=Entries)
    reports: tuple[tuple[SignedReport, Path | None], ...] = ()

    def merged(self, other: "ConclusionRecord") -> "ConclusionRecord":
        both = sorted((*self.reports, *other.reports), key=lambda each: each[1] is not None)
        reports = {report.uid: (report, path) for report, path in both}
        return ConclusionRecord(self.reviewer, self.entries.merged(other.entries), tuple(reports.values()))

    @property
    def conclusion(self) -> Conclusion:
        facts = self.entries.facts
        return Conclusion(
            self.reviewer,
            **{key: decode(facts.get(key), kind, key) for key, kind in CONCLUSION_KINDS.items() if key in facts.heads},
            reports=tuple(report for report, _ in self.reports),
            log=self.entries.log,
            disputes=facts.disputes(CONCLUSION_KINDS),
        )


@dataclass(frozen=True)
class VisitRecord:
    """``uid`` is random. ``named_as`` is the uid that the names of its first recordings gave the visit.

    ``conclusions`` go by ``reviewer_key``. ``paths`` says where each take's sound was found, if it was, and
    ``renamed`` which of them were found under another name.
    """

    folder: Path
    uid: str
    named_as: str
    entries: Entries = field(default_factory=Entries)
    conclusions: Mapping[str, ConclusionRecord] = field(default_factory=dict)
    paths: Mapping[str, Path] = field(default_factory=dict)
    renamed: frozenset[str] = frozenset()

    @property
    def facts(self) -> Facts:
        return self.entries.facts

    @cached_property
    def sounds(self) -> dict[str, FiledSound]:
        """By the id of the take."""
        stored = {key.partition("/")[2]: self.facts.get(key) for key in self.facts.heads if key.startswith("sound/")}
        return {take: decode(value, FiledSound, "a sound") for take, value in stored.items() if value}

    def with_facts(self, facts: Facts) -> "VisitRecord":
        return replace(self, entries=replace(self.entries, facts=facts))

    def with_conclusion(self, added: ConclusionRecord) -> "VisitRecord":
        key = reviewer_key(added.reviewer)
        merged = self.conclusions[key].merged(added) if key in self.conclusions else added
        return replace(self, conclusions={**self.conclusions, key: merged})

    def merged(self, other: "VisitRecord") -> "VisitRecord":
        merged = replace(self, entries=self.entries.merged(other.entries))
        return reduce(VisitRecord.with_conclusion, other.conclusions.values(), merged)

    def visit(self, key: VisitKey) -> Visit:
        facts = self.facts
        patient = Patient(facts.get(LINK) or own_patient_uid(key), *(facts.get(name, "") for name in PATIENT_FIELDS))
        takes = {take: self._take(take) for take in self.sounds}
        disputable = [name for name in facts.heads if not name.startswith(("sound/", "filed/"))]
        return Visit(
            key,
            patient,
            in_exam_order(take for name, take in takes.items() if name in self.paths),
            conclusions=tuple(each.conclusion for _, each in sorted(self.conclusions.items())),
            missing=tuple(take for name, take in takes.items() if name not in self.paths),
            log=self.entries.log,
            disputes=tuple(
                replace(each, path=self.paths.get(each.key.partition("/")[2])) for each in facts.disputes(disputable)
            ),
            **{name: facts.get(name, "") for name in VISIT_FIELDS},
        )

    def _take(self, take: str) -> Take:
        get, path = self.facts.get, self.paths.get(take) or self.sounds[take].path_from(self.folder)
        site, by_person = get(f"site/{take}", (None, False))
        return Take(
            path, site, get(f"posture/{take}"), get(f"set_aside/{take}", False), by_person, get(f"filed/{take}", False)
        )


def visit_values(visit: Visit) -> dict[str, Any]:
    """Return the facts that a visit has, but for its takes'."""
    link = "" if visit.patient.uid == own_patient_uid(visit.key) else visit.patient.uid
    details = {name: getattr(visit.patient, name) for name in PATIENT_FIELDS}
    return {LINK: link, **details, **{name: getattr(visit, name) for name in VISIT_FIELDS}}


def take_values(take_id: str, take: Take, sound: FiledSound) -> dict[str, Any]:
    values = {"sound": encode(sound), "site": [take.site, take.site_by_person], "posture": take.posture}
    values |= {"set_aside": take.set_aside, "filed": take.filed}
    return {f"{name}/{take_id}": value for name, value in values.items()}


def new_take_id(seed: str, taken: Container[str]) -> str:
    """The same on every computer for the same sound, so that two first saves of one visit merge."""
    return next(each for number in count() if (each := text_digest(f"{seed} {number}")[:8]) not in taken)


def relative_name(path: Path, folder: Path) -> str:
    try:
        return path.name if path.parent == folder else Path(os.path.relpath(path, folder)).as_posix()
    except ValueError as error:
        raise PcgError("The recordings of one visit must be on one drive.") from error
