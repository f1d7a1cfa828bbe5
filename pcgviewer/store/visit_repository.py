"""The visits of some recordings: loading them, and saving what has changed."""

import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import recording_names
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import Review
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.store.facts import Facts
from pcgviewer.store.record_files import (
    NewFile,
    conclusion_file,
    is_away,
    record_names,
    report_file,
    visit_file,
    write_files,
)
from pcgviewer.store.records import (
    CONCLUSION_KINDS,
    PATIENT_FIELDS,
    ConclusionRecord,
    Entries,
    FiledSound,
    VisitRecord,
    new_take_id,
    relative_name,
    take_values,
    visit_values,
)
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.sound_finder import SoundFinder
from pcgviewer.store.sounds import Sound
from pcgviewer.store.typed_json import encode
from pcgviewer.store.visit_loader import VisitLoader
from pcgviewer.visits.clinic import Clinic, ClinicEdit, TakeRole, file_take, new_uid
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.history import step_between, take_step
from pcgviewer.visits.patient import Visit, VisitKey
from pcgviewer.visits.work import Work


class VisitRepository:
    """``clinic`` has every recording in the folders of ``paths``, as it was last loaded or saved."""

    def __init__(self, paths: Iterable[Path] = (), warn: Warn = no_warning, left_in: Iterable[Path] = ()) -> None:
        self.paths = list(paths)
        loader = VisitLoader(with_siblings(self.paths), warn, sorted(left_in))
        self.clinic, self._records, self._names = loader.clinic, loader.records, loader.names
        self._untouched = {key: visit for key, visit in self.clinic.visits.items() if key not in self._records}
        self._named = loader.named
        self._lock = threading.Lock()

    @property
    def away(self) -> list[VisitKey]:
        """The visits that have a file outside their own folder."""
        return [
            key
            for key, each in self._records.items()
            if each.paths and any(p.parent != each.folder for p in _files(each))
        ]

    def save(
        self, clinic: Clinic, who: str, warn: Warn = no_warning, heard: Iterable[tuple[Path, Review]] = ()
    ) -> None:
        """Save every change, or raise ``PcgError`` and save none.

        ``heard`` are the reviews in view. They say which sound the person meant, whatever its file holds by now.
        """
        with self._lock:
            old, reviews = self.clinic.visits, dict(heard)
            changed = [
                visit for key, visit in clinic.visits.items() if visit is not old.get(key) and self._needs_record(visit)
            ]
            records = {visit.key: self._updated(visit, who or "someone", reviews) for visit in changed}
            self._write(self._with_details(records, clinic, who or "someone"), warn)
            self.clinic = clinic

    def bring_home(self) -> bool:
        """Move the records that lie in the data folder, or in another, to their own, and say if all are there."""
        with self._lock:
            for key in self.away:
                with suppress(PcgError):
                    self._write({key: self._records[key]}, no_warning, homing=True)
            return not self.away

    def is_current(self, visit: Visit) -> bool:
        """Return whether nobody else has saved this visit, and no file of it holds other sound, since it was read."""
        with self._lock:
            record, folder = self._records.get(visit.key), visit.key.folder
            named_as = record.named_as if record else self._named_as(visit)
            known, found = (
                {name for name in names if named_as in name}
                for names in (self._names.get(folder, ()), record_names(folder))
            )
            finder = SoundFinder(())
            return known == found and (
                record is None or all(finder.holds(path, record.sounds[name]) for name, path in record.paths.items())
            )

    def _named_as(self, visit: Visit) -> str:
        first = self._untouched.get(visit.key)
        named = self._named.visit_of(first.takes[0].path) if first else None
        return (named or visit).key.uid

    def _needs_record(self, visit: Visit) -> bool:
        """A visit that its names alone give needs no record of losing a recording."""
        first = self._untouched.get(visit.key)
        if visit.key in self._records or first is None or not visit.takes:
            return visit.key in self._records or bool(visit.takes)
        same = replace(visit, takes=first.takes, log=(), offered_to=first.offered_to) == first
        return not (same and set(visit.takes) <= set(first.takes))

    def _updated(self, visit: Visit, who: str, heard: Mapping[Path, Review]) -> VisitRecord:
        record = self._records.get(visit.key) or self._first_record(visit, heard)
        before = self.clinic.visits.get(visit.key)
        names = {path: name for name, path in record.paths.items()}
        values = {key: value for key, value in visit_values(visit).items() if key not in PATIENT_FIELDS}
        paths, upgraded = {}, dict[str, Any]()
        for take in visit.takes:
            name = names.get(take.path) or new_uid()[:8]
            sound = record.sounds.get(name)
            if sound is None or not sound.file_sha256:
                sound = _filed(take.path, record.folder, heard)
                upgraded |= {f"sound/{name}": encode(sound)} if name in record.sounds else {}
            values |= take_values(name, take, sound)
            paths[name] = take.path
        missing = {take.path for take in visit.missing}
        for name, sound in record.sounds.items():
            if name not in paths and (name in record.paths or sound.path_from(record.folder) not in missing):
                values[f"sound/{name}"] = None
        facts = record.facts.changed(upgraded, "").changed(values, who, _settled(before, visit))
        record = replace(record, entries=replace(record.entries, facts=facts, log=visit.log), paths=paths)
        conclusions = dict(record.conclusions)
        for own in visit.conclusions:
            was = before.conclusion_by(own.reviewer) if before else None
            if own != was:
                key = reviewer_key(own.reviewer)
                conclusions[key] = _updated_conclusion(
                    conclusions.get(key) or ConclusionRecord(own.reviewer), own, _settled(was, own)
                )
        return replace(record, conclusions=conclusions)

    def _first_record(self, visit: Visit, heard: Mapping[Path, Review]) -> VisitRecord:
        """It starts from what the names tell, so that two people's first changes both replace the same facts."""
        first, values, paths = self._untouched.get(visit.key), {}, dict[str, Path]()
        if first:
            values = visit_values(first)
            for take in first.takes:
                sound = _filed(take.path, visit.key.folder, heard)
                paths[name := new_take_id(sound.file_sha256, paths)] = take.path
                values |= take_values(name, take, sound)
        entries = Entries(Facts().changed(values, ""))
        return VisitRecord(visit.key.folder, new_uid(), self._named_as(visit), entries, paths=paths)

    def _with_details(
        self, records: dict[VisitKey, VisitRecord], clinic: Clinic, who: str
    ) -> dict[VisitKey, VisitRecord]:
        """A patient's details are changed once, and every one of their visits gets the same facts."""
        by_patient: dict[str, list[VisitKey]] = {}
        for key in records:
            by_patient.setdefault(clinic.visits[key].patient.uid, []).append(key)
        for keys in by_patient.values():
            patient, settled = clinic.visits[keys[0]].patient, set[str]()
            for key in keys:
                before = self.clinic.visits.get(key)
                settled |= (
                    _settled(before, clinic.visits[key])
                    if before and before.patient.uid == patient.uid
                    else set(PATIENT_FIELDS)
                )
            details = reduce(Facts.merged, (records[key].facts.only(PATIENT_FIELDS) for key in keys))
            details = details.changed({name: getattr(patient, name) for name in PATIENT_FIELDS}, who, settled)
            records |= {
                key: records[key].with_facts(Facts({**records[key].facts.heads, **details.heads})) for key in keys
            }
        return records

    def _write(self, records: Mapping[VisitKey, VisitRecord], warn: Warn, *, homing: bool = False) -> None:
        """Visits that gain recordings go first, and a signed report last: a crash then loses and claims nothing."""
        files: dict[tuple[VisitKey, str, str], NewFile] = {}
        for key, record in sorted(
            records.items(), key=lambda each: not any(t.startswith("filed/") for t in each[1].facts.heads)
        ):
            old = self._records.get(key)
            if homing or old is None or not old.entries.files or record.entries != old.entries:
                files[key, "", ""] = visit_file(record)
            for name, own in record.conclusions.items():
                known = old.conclusions.get(name) if old else None
                if (homing and own.entries.files) or own.entries != (known.entries if known else Entries()):
                    files[key, name, ""] = conclusion_file(record, own)
                for report, path in own.reports:
                    if report.letter.recordings and (path is None or (homing and path.parent != record.folder)):
                        files[key, name, report.uid] = report_file(record, report, [path] if path else [])
        written = dict(zip(files, write_files(list(files.values()), warn, only_at_home=homing), strict=True))
        for part, path in written.items():
            names = self._names.setdefault(files[part].folder, set())
            if path.parent == files[part].folder:
                names -= {old.name for old in files[part].supersedes if not os.path.lexists(old)}
                names.add(path.name)
        for key, record in records.items():
            conclusions = {
                name: ConclusionRecord(
                    own.reviewer,
                    _now_in(own.entries, written.get((key, name, ""))),
                    tuple((report, written.get((key, name, report.uid), path)) for report, path in own.reports),
                )
                for name, own in record.conclusions.items()
            }
            self._records[key] = replace(
                record, entries=_now_in(record.entries, written.get((key, "", ""))), conclusions=conclusions
            )


def file_new_take(
    path: Path,
    patient_id: str,
    site: Site | None,
    posture: Posture | None = None,
    who: str = "",
    warn: Warn = no_warning,
    *,
    role: TakeRole = "retake",
    day: str = "",
) -> None:
    """Put a recording that was just made into its patient's visit of ``day``, which is today unless given."""
    day = day or date.today().isoformat()
    change_records(
        [path], "Record a take", lambda clinic: file_take(clinic, path, patient_id, day, site, posture, role), who, warn
    )


def change_records(
    paths: Sequence[Path], description: str, edit: ClinicEdit, who: str, warn: Warn = no_warning
) -> None:
    """Read the visits of these recordings, make one change to them, and save it."""
    repository = VisitRepository(paths, warn)
    before = Work(who, repository.clinic)
    if step := step_between(description, before, replace(before, clinic=edit(before.clinic))):
        repository.save(take_step(before, step, step.description).clinic, who, warn)


def with_siblings(paths: Iterable[Path]) -> list[Path]:
    """The paths, and the other recordings of their folders. A record that is given by its header is not there twice."""
    given = dict.fromkeys(paths)
    by_header = {path.with_suffix("") for path in given if path.suffix.lower() == ".hea"}
    for folder in dict.fromkeys([path.parent for path in given]):
        with suppress(OSError), os.scandir(folder) as listing:
            names = recording_names(sorted(each.name for each in listing if not each.is_dir()))
            others = (folder / name for name in names)
            given |= dict.fromkeys(p for p in others if not by_header or p.with_suffix("") not in by_header)
    return list(given)


def _filed(path: Path, folder: Path, heard: Mapping[Path, Review]) -> FiledSound:
    name = relative_name(path, folder)
    if (review := heard.get(path)) and review.audio:
        return FiledSound(name, review.audio.size_bytes, review.audio_sha256, review.audio.samples_sha256)
    try:
        sound = Sound(path)
        return FiledSound(name, sound.audio_file.size_bytes, sound.file_sha256, sound.samples_sha256)
    except PcgError:  # it has gone, or may not be read
        return FiledSound(name)


def _updated_conclusion(record: ConclusionRecord, own: Conclusion, settled: set[str]) -> ConclusionRecord:
    facts = record.entries.facts.changed({name: getattr(own, name) for name in CONCLUSION_KINDS}, own.reviewer, settled)
    on_disk = {report.uid: (report, path) for report, path in record.reports if path}
    reports = tuple(on_disk.get(report.uid, (report, None)) for report in own.reports)
    return ConclusionRecord(own.reviewer, replace(record.entries, facts=facts, log=own.log), reports)


def _settled(before: Visit | Conclusion | None, after: Visit | Conclusion) -> set[str]:
    return {each.key for each in before.disputes} - {each.key for each in after.disputes} if before else set()


def _now_in(entries: Entries, path: Path | None) -> Entries:
    """A file that could not be removed, as from a read-only folder, is tried again with the next save."""
    left = (old for old in entries.files if path and is_away(path) and os.path.lexists(old))
    return replace(entries, files=(*left, path)) if path else entries


def _files(record: VisitRecord) -> Iterator[Path]:
    yield from record.entries.files
    for own in record.conclusions.values():
        yield from own.entries.files
        yield from (path for _, path in own.reports if path)
