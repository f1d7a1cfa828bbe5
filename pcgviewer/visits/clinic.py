"""All the visits of the open folders, and the edits on them. An edit is a function from one clinic to the next."""

import secrets
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pcgviewer.errors import PcgError
from pcgviewer.model.recording import POSTURES, SITES, Posture, Site
from pcgviewer.visits.conclusion import Conclusion, same_reviewer
from pcgviewer.visits.names import date_named, patient_key
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey, own_patient_uid

TakeRole = Literal["retake", "additional", "set aside"]
"""What a new recording is to its visit. Only a retake sets aside the earlier ones of its site and posture."""

MAX_TEXT_LENGTH = 20_000
_DETAILS = ("id", "name", "birth_date", "sex")
_SITE_ORDER = {site: rank for rank, site in enumerate((*SITES, None))}
_POSTURE_ORDER = {posture: rank for rank, posture in enumerate((None, *POSTURES))}


@dataclass(frozen=True)
class Clinic:
    """A visit that has lost all its takes stays, so that its record is brought up to date. Nothing lists it."""

    visits: Mapping[VisitKey, Visit] = field(default_factory=dict)

    def visit_of(self, path: Path) -> Visit | None:
        return self._by_path.get(path)

    def visits_of(self, patient: Patient) -> list[Visit]:
        """The earliest first. Those with no date come before the others."""
        own = (visit for visit in self.visits.values() if visit.patient.uid == patient.uid and visit.takes)
        return sorted(own, key=lambda visit: (visit.date, visit.key))

    def has_other_visits(self, visit: Visit) -> bool:
        return self._visit_counts[visit.patient.uid] > 1

    def namesakes(self, visit: Visit) -> list[Visit]:
        """The visits with the same ID that nobody has yet said are the same patient's."""
        others = self._by_id.get(patient_key(visit.patient.id), []) if visit.patient.id else []
        return [other for other in others if other.patient.uid != visit.patient.uid]

    @property
    def without_sounds(self) -> list[Visit]:
        """The visits that were signed, and none of whose sounds are there any more."""
        return [
            each for each in self.visits.values() if not each.takes and any(own.reports for own in each.conclusions)
        ]

    def offers_to(self, visit: Visit) -> list[Visit]:
        """Return the visits of new or changed sounds that bear this one's names."""
        return self._offers.get(visit.key, [])

    def with_visits(self, *visits: Visit) -> "Clinic":
        return Clinic({**self.visits, **{visit.key: visit for visit in visits}})

    @cached_property
    def _by_path(self) -> dict[Path, Visit]:
        return {take.path: visit for visit in self.visits.values() for take in visit.takes}

    @cached_property
    def _offers(self) -> dict[VisitKey, list[Visit]]:
        offers: dict[VisitKey, list[Visit]] = {}
        for visit in self.visits.values():
            if visit.offered_to and visit.takes:
                offers.setdefault(visit.offered_to, []).append(visit)
        return offers

    @cached_property
    def _visit_counts(self) -> Counter[str]:
        return Counter(visit.patient.uid for visit in self.visits.values() if visit.takes)

    @cached_property
    def _by_id(self) -> dict[str, list[Visit]]:
        by_id: dict[str, list[Visit]] = {}
        for visit in self.visits.values():
            if visit.takes:
                by_id.setdefault(patient_key(visit.patient.id), []).append(visit)
        return by_id


ClinicEdit = Callable[[Clinic], Clinic]
"""It raises ``PcgError`` to refuse, and returns an equal clinic if there is nothing to do."""


def new_uid() -> str:
    return secrets.token_hex(6)


def in_exam_order(takes: Iterable[Take]) -> tuple[Take, ...]:
    return tuple(sorted(takes, key=lambda take: (_POSTURE_ORDER[take.posture], _SITE_ORDER[take.site], take.path.name)))


def as_filed(takes: Iterable[Take]) -> tuple[Take, ...]:
    return tuple(replace(take, filed=True) for take in takes)


def checked_date(text: str, what: str) -> str:
    """As ISO 8601. Empty stays empty."""
    if not text.strip():
        return ""
    if not (day := date_named(text)):
        raise PcgError(f"Write the {what} as year-month-day, such as 2024-03-01.")
    return day


def change_details(clinic: Clinic, key: VisitKey, **changes: str) -> Clinic:
    """Set the visit's ``date``, ``age``, ``history`` and ``referrer``, and the details that all visits share."""
    visit = clinic.visits[key]
    changes = {name: text.strip() for name, text in changes.items()}
    if any(len(text) > MAX_TEXT_LENGTH for text in changes.values()):
        raise PcgError(f"A text can have at most {MAX_TEXT_LENGTH:,} characters.")
    day = checked_date(changes.pop("date", visit.date), "date of the visit")
    own: dict[str, Any] = {name: changes.pop(name, getattr(visit, name)) for name in ("age", "history", "referrer")}
    patient = replace(visit.patient, **changes)
    patient = replace(patient, birth_date=checked_date(patient.birth_date, "birth date"))
    if patient.birth_date > (day or date.today().isoformat()):
        raise PcgError("The birth date lies after the visit." if day else "The birth date lies in the future.")
    clinic = clinic.with_visits(replace(visit, date=day, **own))
    return clinic if patient == visit.patient else _with_patient(clinic, [visit.patient], patient)


def change_takes(clinic: Clinic, paths: Collection[Path], **changes: Any) -> Clinic:
    """Set ``site``, ``posture`` or ``set_aside``."""
    changes |= {"site_by_person": True} if "site" in changes else {}
    visits = [
        replace(visit, takes=in_exam_order(replace(t, **changes) if t.path in paths else t for t in visit.takes))
        for visit in _visits_holding(clinic, paths)
    ]
    return clinic.with_visits(*visits)


def move_takes(clinic: Clinic, paths: Collection[Path], key: VisitKey) -> Clinic:
    """Put recordings into a visit that exists."""
    target = clinic.visits[key]
    sources = [visit for visit in _visits_holding(clinic, paths) if visit.key != key]
    moved = [take for visit in sources for take in visit.takes if take.path in paths]
    left = [replace(visit, takes=tuple(t for t in visit.takes if t.path not in paths)) for visit in sources]
    missing = tuple(take for take in target.missing if take.path not in paths)
    return clinic.with_visits(
        *left, replace(target, takes=in_exam_order([*target.takes, *as_filed(moved)]), missing=missing)
    )


def assign(clinic: Clinic, paths: Sequence[Path], patient_id: str, day: str = "") -> Clinic:
    """Give recordings to the patient with this ID, or to a new one, in their visit of that date, or a new one.

    A whole visit takes its details and its conclusions along.
    """
    patient_id, day = patient_id.strip(), checked_date(day, "date of the visit")
    if not patient_id:
        raise PcgError("Enter the patient's ID.")
    folder = paths[0].parent
    known = _with_id(clinic, patient_id, folder)
    if len({visit.patient.uid for visit in known}) > 1:
        known = [visit for visit in known if visit.date == day]
    if len({visit.patient.uid for visit in known}) > 1:
        raise PcgError("Several patients have this ID. Select the right one with the recordings, and merge them.")
    target = next((visit for visit in known if visit.date == day), None)
    sources = _visits_holding(clinic, paths)
    if len(sources) == 1 and len(sources[0].takes) == len(paths):
        return _reassigned(clinic, sources[0], patient_id, day, target or next(iter(known), None))
    if target is None:
        target = Visit(VisitKey(folder, new_uid()), Patient(new_uid(), patient_id), (), day)
        clinic = clinic.with_visits(target)
        clinic = link_visits(clinic, [known[0].key, target.key]) if known else clinic
    return move_takes(clinic, paths, target.key)


def link_visits(clinic: Clinic, keys: Sequence[VisitKey]) -> Clinic:
    """Make these one patient's visits. The first one's ID stays, and details that contradict each other refuse."""
    patients = list({clinic.visits[key].patient.uid: clinic.visits[key].patient for key in keys}.values())
    if len(patients) < 2:
        return clinic
    details = {"id": next((each.id for each in patients if each.id), "")}
    for name in _DETAILS[1:]:
        values = list({getattr(each, name).casefold(): getattr(each, name) for each in reversed(patients)}.values())
        values = [value for value in values if value]
        if len(values) > 1:
            raise PcgError(f"These patients differ in {name.replace('_', ' ')}. If they are one, correct that first.")
        details[name] = "".join(values)
    alone = {own_patient_uid(key) for key in clinic.visits}
    shared = (each.uid for each in patients if each.uid not in alone)
    return _with_patient(clinic, patients, Patient(next(shared, None) or new_uid(), **details))


def merge_visits(clinic: Clinic, keys: Sequence[VisitKey]) -> Clinic:
    """Make one visit of several, with the first one's ID. It is the one that has a conclusion, or else the first."""
    visits = sorted((clinic.visits[key] for key in keys), key=lambda visit: not visit.concluded)
    if len({visit.date for visit in visits} - {""}) > 1:
        raise PcgError("These visits have different dates. Link them as one patient's visits, or correct a date first.")
    if sum(bool(visit.concluded) for visit in visits) > 1:
        raise PcgError(
            "More than one of these visits has a conclusion, and merging would hide one. Clear all but one first."
        )
    clinic = link_visits(clinic, keys)
    target = replace(
        clinic.visits[visits[0].key],
        date=max(visit.date for visit in visits),
        age=next((visit.age for visit in visits if visit.age), ""),
        referrer="; ".join(dict.fromkeys(visit.referrer for visit in visits if visit.referrer)),
        history="\n".join(dict.fromkeys(visit.history for visit in visits if visit.history)),
        takes=as_filed(visits[0].takes),
    )
    return move_takes(clinic.with_visits(target), {take.path for visit in visits for take in visit.takes}, target.key)


def accept_offer(clinic: Clinic, key: VisitKey) -> Clinic:
    """Add the recordings of this visit to the one that they are offered to."""
    target = clinic.visits[key].offered_to
    return merge_visits(clinic, [target, key]) if target else clinic


def decline_offer(clinic: Clinic, key: VisitKey) -> Clinic:
    """Keep the recordings of this visit apart from the one whose names they bear."""
    visit = clinic.visits[key]
    return clinic.with_visits(replace(visit, takes=as_filed(visit.takes), offered_to=None))


def split_off(clinic: Clinic, paths: Sequence[Path], *, same_patient: bool) -> Clinic:
    """Make a visit of these recordings: another of the same patient, or a new patient's with only the ID."""
    sources = _visits_holding(clinic, paths)
    source = sources[0]
    patient = Patient(new_uid(), source.patient.id)
    if len(sources) == 1 and len(source.takes) == len(paths):
        if same_patient or len(clinic.visits_of(source.patient)) == 1:
            raise PcgError("These are all the recordings of their visit. Select the ones that do not belong.")
        return clinic.with_visits(replace(source, patient=patient))
    visit = Visit(VisitKey(paths[0].parent, new_uid()), patient, date="" if same_patient else source.date)
    clinic = clinic.with_visits(visit)
    return move_takes(link_visits(clinic, [source.key, visit.key]) if same_patient else clinic, paths, visit.key)


def file_take(
    clinic: Clinic,
    path: Path,
    patient_id: str,
    day: str,
    site: Site | None,
    posture: Posture | None,
    role: TakeRole = "retake",
) -> Clinic:
    """Put a new recording in its patient's visit of that day, or in another if that one is signed."""
    source = clinic.visit_of(path)
    filed_before = source is not None and (source.date, source.patient.id) == (day, patient_id)
    if source:  # by its name, it may have joined an earlier visit
        clinic = clinic.with_visits(replace(source, takes=tuple(t for t in source.takes if t.path != path)))
    known = [visit for visit in _with_id(clinic, patient_id, path.parent) if visit.key.folder == path.parent]
    known = [clinic.visits[source.key]] if source and filed_before and not source.offered_to else known
    unsigned = [each for each in known if not any(conclusion.signed for conclusion in each.conclusions)]
    visit = next((each for each in unsigned if each.date == day), None)
    if visit is None:
        one_patient = len({each.patient.uid for each in known}) == 1
        visit = Visit(VisitKey(path.parent, new_uid()), Patient(new_uid(), patient_id), date=day)
        clinic = clinic.with_visits(visit)
        clinic = link_visits(clinic, [known[0].key, visit.key]) if one_patient else clinic
        visit = clinic.visits[visit.key]
    replaces = site is not None and role == "retake"
    earlier = (
        replace(take, set_aside=True) if replaces and (take.site, take.posture) == (site, posture) else take
        for take in visit.takes
    )
    takes = in_exam_order(
        [*earlier, Take(path, site, posture, role == "set aside", site_by_person=site is not None, filed=True)]
    )
    return clinic.with_visits(replace(visit, takes=takes))


def set_conclusion(clinic: Clinic, key: VisitKey, conclusion: Conclusion) -> Clinic:
    """Put a conclusion in place of the same reviewer's."""
    visit = clinic.visits[key]
    if conclusion == visit.conclusion_by(conclusion.reviewer):
        return clinic
    others = tuple(each for each in visit.conclusions if not same_reviewer(each.reviewer, conclusion.reviewer))
    return clinic.with_visits(replace(visit, conclusions=(*others, conclusion)))


def _reassigned(clinic: Clinic, visit: Visit, patient_id: str, day: str, known: Visit | None) -> Clinic:
    """Give a whole visit another ID or date. ``known`` is a visit of the patient who has that ID already."""
    same = known is not None and known.patient.uid == visit.patient.uid
    alone = not clinic.has_other_visits(visit)
    patient = visit.patient if same else replace(visit.patient, uid=visit.patient.uid if alone else new_uid())
    moved = replace(visit, patient=patient, date=day, takes=as_filed(visit.takes), offered_to=None)
    clinic = change_details(clinic.with_visits(moved), visit.key, id=patient_id)
    if known is None or known.key == visit.key:
        return clinic
    return (merge_visits if known.date == day else link_visits)(clinic, [known.key, visit.key])


def _visits_holding(clinic: Clinic, paths: Iterable[Path]) -> list[Visit]:
    return list({visit.key: visit for path in paths if (visit := clinic.visit_of(path))}.values())


def _with_id(clinic: Clinic, patient_id: str, folder: Path) -> list[Visit]:
    """Those of the folder, if it has any."""
    key = patient_key(patient_id)
    known = [visit for visit in clinic.visits.values() if visit.takes and patient_key(visit.patient.id) == key]
    return [visit for visit in known if visit.key.folder == folder] or known


def _with_patient(clinic: Clinic, old: Sequence[Patient], new: Patient) -> Clinic:
    uids = {each.uid for each in old}
    return clinic.with_visits(*(replace(v, patient=new) for v in clinic.visits.values() if v.patient.uid in uids))


def hand_over_conclusions(clinic: Clinic, old: str, new: str) -> Clinic:
    """Pass conclusions to another name of the same person. A signature is of one name, so it does not pass."""
    for visit in [each for each in clinic.visits.values() if each.conclusions]:
        own = visit.conclusion_by(old)
        if not own.is_empty and not own.reports and visit.conclusion_by(new).is_empty:
            clinic = set_conclusion(clinic, visit.key, replace(own, reviewer=new, disputes=()))
            clinic = set_conclusion(clinic, visit.key, Conclusion(old, log=own.log))
    return clinic


class WholeFolders(list[Path]):
    """All the recordings of some folders. A signed visit whose sounds have gone is a part of those too."""


def visits_holding(clinic: Clinic, paths: Sequence[Path]) -> list[Visit]:
    """In the order of the paths, but with each patient's visits together and the earliest first."""
    by_patient: dict[str, dict[VisitKey, Visit]] = {}
    visits = [
        clinic.visit_of(path) or Visit(VisitKey(path.parent, path.name), Patient(str(path), path.stem), (Take(path),))
        for path in paths
    ]
    for visit in (*visits, *(clinic.without_sounds if isinstance(paths, WholeFolders) else ())):
        by_patient.setdefault(visit.patient.uid, {})[visit.key] = visit
    return [visit for own in by_patient.values() for visit in sorted(own.values(), key=lambda v: (v.date, v.key))]
