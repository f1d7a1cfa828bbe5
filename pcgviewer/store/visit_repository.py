"""The clinic of some recordings: what their names tell, under what people have recorded. Editing it, with undo."""

import os
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import recording_names
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.store.demographics import with_demographics
from pcgviewer.store.visit_file import fingerprint
from pcgviewer.store.visit_store import VisitStore
from pcgviewer.visits.clinic import Clinic, ClinicEdit, TakeRole, file_take, in_exam_order, new_uid
from pcgviewer.visits.grouping import group_by_name
from pcgviewer.visits.history import now
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey


class ChangedElsewhere(PcgError):
    """Someone else has saved the visit since it was read. Read it again, and then repeat the edit."""


class Step(NamedTuple):
    """One edit: the visits that it changed, as they were before and after."""

    description: str
    before: tuple[Visit, ...]
    after: tuple[Visit, ...]


class VisitRepository:
    """The clinic of every recording in the folders of ``paths``. Each edit is logged and saved before it counts.

    A description goes into the log, so it must hold no name, ID or date.
    """

    def __init__(self, paths: Iterable[Path] = (), warn: Warn = no_warning) -> None:
        self.store = VisitStore()
        self._paths = list(paths)
        named = with_demographics(group_by_name(with_siblings(self._paths), warn))
        self.clinic = _combined(named, self.store, warn)

    def read_again(self, warn: Warn = no_warning) -> "VisitRepository":
        return VisitRepository(self._paths, warn)

    def apply(self, description: str, edit: ClinicEdit, who: str, warn: Warn = no_warning) -> Step | None:
        """``None`` if nothing changed."""
        old = self.clinic.visits
        after = [v for key, v in edit(self.clinic).visits.items() if v is not old.get(key) and v != old.get(key)]
        if not after:
            return None
        before = tuple(old.get(visit.key) or replace(visit, takes=(), conclusions=()) for visit in after)
        self._save(after, description, who, warn)
        return Step(description, before, tuple(self.clinic.visits[visit.key] for visit in after))

    def undo(self, step: Step, who: str, warn: Warn = no_warning) -> None:
        self._restore(step.before, step.after, f"Undo: {step.description}", who, warn)

    def redo(self, step: Step, who: str, warn: Warn = no_warning) -> None:
        self._restore(step.after, step.before, f"Redo: {step.description}", who, warn)

    def _restore(self, visits: Sequence[Visit], expected: Sequence[Visit], what: str, who: str, warn: Warn) -> None:
        present = [self.clinic.visits.get(visit.key) or replace(visit, takes=(), conclusions=()) for visit in expected]
        if list(map(_content, present)) != list(map(_content, expected)):
            raise PcgError("This visit has changed since, so the step cannot be taken back.")
        revision = 1 + max(visit.patient.revision for visit in (*present, *visits))
        restored = [
            replace(
                visit,
                patient=replace(visit.patient, revision=revision),
                takes=_sites_back(visit, current),
                log=current.log,
            )
            for visit, current in zip(visits, present, strict=True)
        ]
        self._save(restored, what, who, warn)

    def _save(self, visits: Sequence[Visit], what: str, who: str, warn: Warn) -> None:
        if any(map(self.store.changed_elsewhere, visits)):
            raise ChangedElsewhere("Someone else has changed this visit meanwhile.")
        entry, old = LogEntry(now(), who, what), self.clinic.visits
        saved: list[Visit] = []
        # Those that gain recordings go first: a crash then leaves a recording in two visits, and never in none.
        for visit in sorted(visits, key=lambda v: len(old[v.key].takes if v.key in old else ()) - len(v.takes)):
            takes = tuple(replace(take, fingerprint=fingerprint(take.path) or take.fingerprint) for take in visit.takes)
            saved.append(replace(visit, takes=takes, log=(*visit.log, entry)))
            if notice := self.store.save(saved[-1]):
                warn(notice)
        self.clinic = self.clinic.with_visits(*saved)


def file_new_take(
    path: Path,
    patient_id: str,
    site: Site | None,
    posture: Posture | None = None,
    who: str = "",
    warn: Warn = no_warning,
    *,
    standing: TakeRole = "retake",
    day: str = "",
) -> None:
    """Put a recording that was just made into its patient's visit of ``day``, which is today unless given."""
    records = VisitRepository([path], warn)
    # A visit that its name alone has put it in needs no record of losing it.
    if (named := records.clinic.visit_of(path)) and not named.log:
        others = tuple(take for take in named.takes if take.path != path)
        records.clinic = records.clinic.with_visits(replace(named, takes=others))
    filed = file_take(records.clinic, path, patient_id, day or date.today().isoformat(), site, posture, standing)
    records.apply("Record a take", lambda _: filed, who, warn)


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


def _sites_back(restored: Visit, current: Visit) -> tuple[Take, ...]:
    """A review may have taken on the site that is being undone, so the earlier one must come before the review's."""
    sites = {take.path: take.site for take in current.takes}
    return tuple(
        take if sites.get(take.path, take.site) == take.site else replace(take, site_by_person=True)
        for take in restored.takes
    )


def _content(visit: Visit) -> Visit:
    takes = tuple(replace(take, fingerprint="", site_by_person=False) for take in visit.takes)
    return replace(visit, patient=replace(visit.patient, revision=0), takes=takes, log=())


def _combined(named: list[Visit], store: VisitStore, warn: Warn) -> Clinic:
    folders = {visit.key.folder for visit in named} | {take.path.parent for visit in named for take in visit.takes}
    stored = [visit for folder in sorted(folders) for visit in store.load(folder, warn)]
    if not stored:
        return Clinic({visit.key: visit for visit in named})
    free = _FreeFiles([take.path for visit in named for take in visit.takes])
    visits = _with_latest_details(_find_takes(stored, free, warn))
    for visit in named:
        if takes := tuple(take for take in visit.takes if take.path in free.paths):
            own = visits.get(visit.key)
            if own is None:
                visits[visit.key] = replace(visit, takes=takes)
            elif own.takes:
                visits[visit.key] = replace(own, takes=in_exam_order((*own.takes, *takes)))
            else:  # its recordings have gone, so these may be another person's under the same ID
                key = VisitKey(visit.key.folder, new_uid())
                visits[key] = replace(visit, key=key, takes=takes)
    return Clinic(visits)


class _FreeFiles:
    """The recordings that no stored visit has claimed yet."""

    def __init__(self, paths: Collection[Path]) -> None:
        self.paths = set(paths)
        self._fingerprints: dict[Path, str] = {}
        self._indexes: dict[Path, dict[str, list[Path]]] = {}

    def fingerprint(self, path: Path) -> str:
        if path not in self._fingerprints:
            self._fingerprints[path] = fingerprint(path)
        return self._fingerprints[path]

    def unchanged(self, take: Take) -> Path | None:
        return take.path if take.path in self.paths and self.fingerprint(take.path) == take.fingerprint else None

    def renamed(self, take: Take) -> Path | None:
        return self._first(take, f"/{take.fingerprint}") if take.fingerprint else None

    def saved_again(self, take: Take) -> Path | None:
        return self._first(take, take.path.stem)

    def _first(self, take: Take, key: str) -> Path | None:
        folder = take.path.parent
        if folder not in self._indexes:
            index = self._indexes[folder] = {}
            for path in sorted(path for path in self.paths if path.parent == folder):
                index.setdefault(f"/{self.fingerprint(path)}", []).append(path)
                index.setdefault(path.stem, []).append(path)
        return next((path for path in self._indexes[folder].get(key, []) if path in self.paths), None)


def _find_takes(stored: list[Visit], free: _FreeFiles, warn: Warn) -> list[Visit]:
    """A take follows its sound before its name."""
    stored = sorted(stored, key=lambda visit: visit.log[-1].when if visit.log else "", reverse=True)
    found: dict[tuple[VisitKey, Path], Path] = {}
    for find in (free.unchanged, free.renamed, free.saved_again):
        for visit in stored:
            for take in visit.takes:
                if (visit.key, take.path) not in found and (path := find(take)):
                    found[visit.key, take.path] = path
                    free.paths.remove(path)
                    if take.fingerprint and free.fingerprint(path) != take.fingerprint:
                        warn(f"{path.name} has changed since it was filed. Check that it is still this patient's.")
    claimed = set(found.values())
    visits = []
    for visit in stored:
        takes = [replace(t, path=found[visit.key, t.path]) for t in visit.takes if (visit.key, t.path) in found]
        others = [t for t in visit.takes if (visit.key, t.path) not in found and t.path not in claimed]
        elsewhere = [t for t in others if takes and t.fingerprint and free.fingerprint(t.path) == t.fingerprint]
        missing = tuple(take for take in others if take not in elsewhere)
        visits.append(replace(visit, takes=in_exam_order([*takes, *elsewhere]), missing=missing))
    return visits


def _with_latest_details(visits: list[Visit]) -> dict[VisitKey, Visit]:
    """Each visit holds a copy of the patient, and one may have been away when the details were edited."""
    latest: dict[str, Patient] = {}
    for visit in sorted(visits, key=lambda visit: visit.patient.revision):
        latest[visit.patient.uid] = visit.patient
    return {visit.key: replace(visit, patient=latest[visit.patient.uid]) for visit in visits}
