"""Putting the visits together: what people have recorded, and for the other recordings what their names tell."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.model.types import Warn
from pcgviewer.store.demographics import with_demographics
from pcgviewer.store.earlier_visits import EarlierVisit, latest_earlier
from pcgviewer.store.facts import Facts
from pcgviewer.store.labels_table import read_labels_table
from pcgviewer.store.record_files import DATA_KIND, is_away, read_folder
from pcgviewer.store.records import LINK, PATIENT_FIELDS, VisitRecord
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.sound_finder import SoundFinder
from pcgviewer.store.work_store import data_folder, fallback_folder, text_digest
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.grouping import group_by_name, listed_as
from pcgviewer.visits.names import patient_key
from pcgviewer.visits.patient import Take, Visit, VisitKey, own_patient_uid


class VisitLoader:
    """Reads once. ``left_in`` are other folders, whose visits belong here if their sounds have moved here."""

    def __init__(self, paths: Sequence[Path], warn: Warn, left_in: Iterable[Path] = ()) -> None:
        self._warn, self._index = warn, cache(ReviewIndex)
        self._labels = cache(partial(read_labels_table, warn=warn))
        named = with_demographics(group_by_name(paths, self._labels))
        self.named = Clinic({visit.key: visit for visit in named})
        self.records: dict[VisitKey, VisitRecord] = {}
        self.names: dict[Path, set[str]] = {}
        """The names of the record files in each folder."""
        self._finder = SoundFinder(paths)
        self._away = [(folder, read_folder(folder)) for folder in (*sorted(data_folder(DATA_KIND).glob("*")), *left_in)]
        self._earlier: dict[tuple[Path, str], list[EarlierVisit]] = {}
        folders = {visit.key.folder for visit in named} | {path.parent for path in paths}
        records = [record for folder in sorted(folders) for record in self._records_of(folder)]
        self.clinic = self._clinic(self._finder.placed(records)) if records else self.named

    def _records_of(self, folder: Path) -> list[VisitRecord]:
        here = read_folder(folder)
        self.names[folder] = here.names
        stand_in = fallback_folder(folder, DATA_KIND) if self._away else None
        sources = [(folder, here), *self._away]
        for fault in (fault for place, files in sources if place in (folder, stand_in) for fault in files.faults):
            self._warn(fault)
        uids = {record.uid for record in here.visits}
        earlier = latest_earlier([each for _, files in sources for each in files.earlier])
        found = [(each.path.parent, each.record(folder, self._index), each) for each in earlier]
        found += [(place, replace(r, folder=folder), None) for place, files in sources for r in files.visits]  # type: ignore[misc]
        merged: dict[str, VisitRecord] = {}
        alias: dict[str, str] = {}
        by_take: dict[tuple[str, str], str] = {}
        for place, record, old in sorted(found, key=lambda each: each[1].uid):
            if place not in (folder, stand_in) and record.uid not in uids and not self._has_moved(record, place):
                continue
            # Two computers that first save a visit apart give it two uids, but the same takes.
            takes = [(record.named_as, key) for key in record.facts.heads if key.startswith("sound/")]
            uid = alias.setdefault(record.uid, next((by_take[each] for each in takes if each in by_take), record.uid))
            by_take |= dict.fromkeys(takes, uid)
            if uid != record.uid:  # its conclusions name it by that file
                record = replace(record, entries=replace(record.entries, files=()))
            merged[uid] = merged[uid].merged(record) if uid in merged else record
            self._earlier.setdefault((folder, uid), []).extend(filter(None, [old]))
        for place, files in sources:
            for uid, conclusion in files.conclusions:
                if uid in alias:
                    merged[alias[uid]] = merged[alias[uid]].with_conclusion(conclusion)
                elif place == folder:
                    self._warn(
                        f"The visit file for a conclusion by {conclusion.reviewer} is missing from {folder.name}."
                    )
        return list(merged.values())

    def _has_moved(self, record: VisitRecord, place: Path) -> bool:
        sounds = record.sounds.values()
        if not any(self._finder.holds(sound.path_from(record.folder), sound) for sound in islice(sounds, 2)):
            return False
        return not any(self._finder.holds(sound.path_from(place), sound) for sound in sounds)

    def _clinic(self, records: list[VisitRecord]) -> Clinic:
        for place, record in enumerate(records):
            for earlier in self._earlier[record.folder, record.uid]:
                record = earlier.with_signatures(record, self._index)
            records[place] = self._as_listed(record)
        # What was kept for a memory card says nothing of the next card in its place.
        records = [each for each in records if each.paths or not any(map(is_away, each.entries.files))]
        for record in sorted(_with_shared_details(records), key=lambda each: not each.paths):
            key = VisitKey(record.folder, record.named_as)
            self.records[VisitKey(record.folder, record.uid) if key in self.records else key] = record
        visits = {key: record.visit(key) for key, record in self.records.items()}
        touched: dict[VisitKey, list[Visit]] = {}
        for key, record in self.records.items():
            self._warn_of_new_names(record, visits[key])
            if record.sounds:
                touched.setdefault(VisitKey(record.folder, record.named_as), []).append(visits[key])
        for named in self.named.visits.values():
            if takes := tuple(take for take in named.takes if take.path in self._finder.free):
                key = named.key
                while key in visits:
                    key = VisitKey(key.folder, text_digest(key.uid)[:12])
                offered_to = _likeliest(touched.get(named.key, []), takes)
                patient = replace(named.patient, uid=own_patient_uid(key))
                visits[key] = replace(named, key=key, patient=patient, takes=takes, offered_to=offered_to)
        return Clinic(visits)

    def _warn_of_new_names(self, record: VisitRecord, visit: Visit) -> None:
        """Whoever renames a file to correct its patient or its site must learn that the record has not followed."""
        for path in (record.paths[name] for name in sorted(record.renamed) if name in record.paths):
            if not (named := self.named.visit_of(path)):
                continue
            site = visit.take(path).site
            others = any(take.path not in record.paths.values() for take in named.takes)
            if (others and named.key.uid != record.named_as) or named.take(path).site not in (None, site):
                whose = f"patient {visit.patient.id}'s" + (f" {SITE_NAMES[site].lower()}" if site else "")
                self._warn(
                    f"{path.name} was renamed, and is still {whose} recording. If the new name is right, "
                    "correct its patient or site in the Patient menu."
                )

    def _as_listed(self, record: VisitRecord) -> VisitRecord:
        """Follow ``labels.csv`` in all that no person has said. A recording that it gives to another visit goes."""
        facts, paths = record.facts, dict(record.paths)
        rows = {name: row for name, path in paths.items() if (row := listed_as(path, self._labels(path.parent)))}
        now = {name: visit for name in rows if (visit := self.named.visit_of(paths[name]))}
        rows = {name: row for name, row in rows.items() if name in now and name not in record.renamed}
        unfiled = [name for name in rows if not facts.get(f"filed/{name}")]
        moved = {
            name: now[name]
            for name in unfiled
            if now[name].key.uid != record.named_as and (rows[name].patient or rows[name].visit)
        }
        changes: dict[str, Any] = {}
        if len(moved) == len(paths) and len({each.key for each in moved.values()}) == 1:
            named = next(iter(moved.values()))
            identified = facts.get("name") or facts.get("birth_date") or facts.get(LINK)
            same = patient_key(named.patient.id) == patient_key(facts.get("id", "")) or facts.by_person("id")
            if len(named.takes) == len(moved) and (same or not identified):
                changes, moved = {"id": named.patient.id, "date": named.date}, {}
                record = replace(record, named_as=named.key.uid) if named.key.folder == record.folder else record
        if any(own.reports for own in record.conclusions.values()):
            return record
        for name in moved:
            self._finder.free.add(path := paths.pop(name))
            self._warn(f"labels.csv now gives {path.name} to another visit than the one that was worked on.")
        for name in unfiled:
            take = now[name].take(record.paths[name])
            changes[f"posture/{name}"] = take.posture
            if not facts.get(f"site/{name}", (None, False))[1]:
                changes[f"site/{name}"] = [take.site, False]
        changes = {key: value for key, value in changes.items() if not facts.by_person(key)}
        changes |= {f"sound/{name}": None for name in moved}
        return replace(record.with_facts(facts.changed(changes, "")), paths=paths)


def _with_shared_details(records: list[VisitRecord]) -> list[VisitRecord]:
    """Each visit holds the patient's details, and one may have been away when they were edited."""
    details: dict[str, Facts] = {}
    for record in records:
        if link := record.facts.get(LINK):
            details[link] = details.get(link, Facts()).merged(record.facts.only(PATIENT_FIELDS))
    return [r.with_facts(r.facts.merged(details[link])) if (link := r.facts.get(LINK)) else r for r in records]


def _likeliest(visits: Sequence[Visit], takes: Sequence[Take]) -> VisitKey | None:
    paths = {take.path for take in takes}
    best = max(visits, key=lambda each: (any(t.path in paths for t in each.missing), len(each.takes)), default=None)
    return best.key if best else None
