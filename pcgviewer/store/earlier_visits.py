"""Visit files of format 1, which held every reviewer's conclusion, and a signature as a digest.

They are read as facts and are never written to or removed, so what was signed in them stays as it was.
"""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry
from pcgviewer.store.earlier_reviews import earlier_digest
from pcgviewer.store.facts import Fact, Facts
from pcgviewer.store.lineage import latest, read_version
from pcgviewer.store.records import (
    LINK,
    PATIENT_FIELDS,
    ConclusionRecord,
    Entries,
    FiledSound,
    VisitRecord,
    new_take_id,
    take_values,
)
from pcgviewer.store.review_file import read_review_and_digest
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.typed_json import decode
from pcgviewer.store.work_store import text_digest
from pcgviewer.visits.letter import Category, Letter, Plan, Recommendation, SignedReport
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey

_FINGERPRINT_BYTES = 2**16
_FILING = ("Assign to a patient", "Merge into one visit", "Split off", "Record a take")
_MAX_REVISIONS = 500


@dataclass(frozen=True)
class _Patient:
    uid: str
    id: str = ""
    name: str = ""
    birth_date: str = ""
    sex: str = ""
    history: str = ""
    revision: int = 0


@dataclass(frozen=True)
class _Take:
    file: str
    site: Site | None = None
    posture: Posture | None = None
    set_aside: bool = False
    site_by_person: bool = False
    fingerprint: str = ""


@dataclass(frozen=True)
class _Conclusion:
    reviewer: str = ""
    category: Category | None = None
    impression: str = ""
    diagnosis: str = ""
    recommendation: Recommendation | None = None
    edited: tuple[Literal["category", "impression", "diagnosis", "recommendation"], ...] = ()
    signed_at: str = ""
    basis: str = ""

    @property
    def plan(self) -> Plan:
        return Plan((self.recommendation,) if self.recommendation else ())

    def stored_as(self, field: str) -> tuple[str, object]:
        """Return the key and the value of the fact that holds this field now."""
        renamed = {"impression": ("remarks", self.impression), "recommendation": ("recommendations", self.plan.steps)}
        return renamed.get(field) or (field, getattr(self, field))


@dataclass(frozen=True)
class _Visit:
    patient: _Patient
    takes: tuple[_Take, ...]
    date: str = ""
    age: str = ""
    conclusions: tuple[_Conclusion, ...] = ()
    log: tuple[LogEntry, ...] = ()


class EarlierVisit:
    """Raises ``ValueError`` for a damaged document."""

    def __init__(self, path: Path, uid: str, document: dict[str, Any]) -> None:
        self.path, self.uid = path, uid
        self._stored: _Visit = decode(document, _Visit, "the visit")
        self._takes: dict[str, tuple[_Take, FiledSound]] = {}
        for take in self._stored.takes:
            sound = FiledSound(take.file, fingerprint=take.fingerprint)
            self._takes[new_take_id(take.fingerprint or take.file, self._takes)] = take, sound

    def record(self, folder: Path, index: Callable[[Path], ReviewIndex]) -> VisitRecord:
        """Return it as a record of this folder, with no signatures yet."""
        stored = self._stored
        who = {
            start: entry.who
            for entry in stored.log
            for start in (*_FILING, "Edit the patient's", "Set the posture")
            if entry.what.startswith(start)
        }
        filed = any(start in who for start in _FILING)
        author = (stored.log[-1].who if stored.log else "") or "someone"
        told = author if filed or "Edit the patient's" in who else ""
        values = {"date": stored.date, "age": stored.age, "history": stored.patient.history}
        facts = Facts(_patient_facts(stored.patient, told)).changed({LINK: stored.patient.uid} | values, told)
        for name, (take, sound) in self._takes.items():
            path = sound.path_from(folder)
            reviews = index(path.parent).earlier_reviews(path).values()
            sound = replace(sound, samples_sha256=next((h.samples_sha256 for h in reviews if h.samples_sha256), ""))
            known = Take(path, take.site, take.posture, take.set_aside, take.site_by_person, filed)
            by_person = filed or take.site_by_person or take.set_aside or "Set the posture" in who
            facts = facts.changed(take_values(name, known, sound), author if by_person else "")
        # The uid of format 1 came from the recordings' names, which two patients can share.
        record = VisitRecord(
            folder, text_digest(f"{self.uid} {stored.patient.uid}")[:12], self.uid, Entries(facts, stored.log)
        )
        for each in stored.conclusions:
            own = dict(each.stored_as(name) for name in each.edited)
            record = record.with_conclusion(
                ConclusionRecord(each.reviewer, Entries(Facts().changed(own, each.reviewer)))
            )
        return record

    def with_signatures(self, record: VisitRecord, index: Callable[[Path], ReviewIndex]) -> VisitRecord:
        """Add what was signed. One that had lapsed is under amendment. ``record`` knows where the sounds are now."""
        for each in (each for each in self._stored.conclusions if each.signed_at):
            report = SignedReport(
                text_digest(each.basis + each.signed_at)[:12], each.reviewer, each.signed_at, self._letter(each)
            )
            known = record.conclusions[reviewer_key(each.reviewer)]
            if all(other.uid != report.uid for other, _ in known.reports):
                lapsed = {} if known.reports or self._holds(each, record, index) else {"amends": report.uid}
                added = ConclusionRecord(each.reviewer, Entries(Facts().changed(lapsed, "")), ((report, None),))
                record = record.with_conclusion(added)
        return record

    def _letter(self, signed: _Conclusion) -> Letter:
        stored, who = self._stored, self._stored.patient
        patient = Patient(who.uid, who.id, who.name, who.birth_date, who.sex)
        facts = wording.patient_facts(Visit(VisitKey(Path(), self.uid), patient, (), stored.date, stored.age))
        said = signed.category, signed.diagnosis, signed.impression, "", signed.plan, wording.plan_words(signed.plan)
        return Letter(who.id, who.name, facts, stored.date, who.history, *said)

    def _holds(self, signed: _Conclusion, record: VisitRecord, index: Callable[[Path], ReviewIndex]) -> bool:
        def digest(name: str, sound: FiledSound) -> str:
            was, key = sound.path_from(record.folder), reviewer_key(signed.reviewer)
            path = record.paths.get(name)
            found = [index(path.parent).files(path).get(key)] if path else []
            found += [
                each for each, h in index(was.parent).earlier_reviews(was).items() if reviewer_key(h.reviewer) == key
            ]
            with suppress(PcgError):
                return next((read_review_and_digest(each)[1]() for each in found if each), "")
            return ""

        stored, patient = self._stored, self._stored.patient
        who = patient.id, patient.name, patient.birth_date, patient.sex, patient.history, stored.date, stored.age
        counted = {name: pair for name, pair in self._takes.items() if not pair[0].set_aside}
        takes = {
            name: (take.site or "", take.posture or "", digest(name, sound)) for name, (take, sound) in counted.items()
        }
        said = signed.category, signed.impression, signed.diagnosis, signed.recommendation
        # A recording that had gone before the signature was no part of it.
        present = [each for name, each in takes.items() if name in record.paths]
        bases = (
            earlier_digest(who, tuple(sorted(those)), said, signed.reviewer, signed.signed_at)
            for those in (list(takes.values()), present)
        )
        return signed.basis in bases


def latest_earlier(visits: Sequence[EarlierVisit]) -> list[EarlierVisit]:
    """Return the visits without those from which another was made."""
    copies: dict[str, dict[Path, EarlierVisit]] = {}
    for visit in visits:
        copies.setdefault(visit.uid, {})[visit.path] = visit
    return [
        each[path]
        for each in copies.values()
        for path in (each if len(each) == 1 else (version.path for version in latest(map(read_version, each))))
    ]


def fingerprint(path: Path) -> str:
    """Return the digest of a file's size and middle by which format 1 knew it. Empty if it cannot be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                size = file.seek(0, os.SEEK_END)
                file.seek(max(0, size - _FINGERPRINT_BYTES) // 2)
                return hashlib.sha256(b"%d:" % size + file.read(_FINGERPRINT_BYTES)).hexdigest()[:16]
    return ""


def _patient_facts(patient: _Patient, by: str) -> dict[str, tuple[Fact, ...]]:
    """Each of a patient's visits had a copy of the details, and a higher revision replaced a lower."""
    revisions = range(max(0, patient.revision - _MAX_REVISIONS), max(0, patient.revision) + 1)
    *replaces, own = (text_digest(f"{patient.uid} {revision}")[:10] for revision in revisions)
    return {name: (Fact(json.dumps(getattr(patient, name)), own, by, tuple(replaces)),) for name in PATIENT_FIELDS}
