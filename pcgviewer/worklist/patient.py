"""What a patient's recordings say together."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pcgviewer.io.audio_file import WFDB_HEADER_SUFFIX, recordings_among
from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.worklist.answer import MURMURS, answer
from pcgviewer.worklist.entry import Entry, list_entries


def same_patient(path: Path) -> list[Path]:
    """The recordings of this one's patient in its folder, in the order of the sites."""
    patient, names = Entry.named(path).patient, []
    with suppress(OSError), os.scandir(path.parent) as listing:
        names = [each.name for each in listing if each.name.startswith(patient) and each.is_file()]
    others = recordings_among(path.parent, names)
    if path.suffix.lower() == WFDB_HEADER_SUFFIX:  # opened by its header, it is not also its own audio file
        others = [other for other in others if other.stem != path.stem]
    return [entry.path for entry in list_entries([path, *others]) if entry.patient == patient]


def machine_verdict(entries: Sequence[Entry], blind: bool) -> PatientVerdict | None:
    """``None`` until every recording has a verdict that may be shown. One that cannot be read counts as unknown."""
    verdicts = [Verdict.unknown(entry.error) if entry.error else entry.verdict(blind) for entry in entries]
    if any(verdict is None for verdict in verdicts):
        return None
    return patient_verdict([verdict for verdict in verdicts if verdict])


def own_verdict(entries: Sequence[Entry]) -> PatientVerdict:
    """By the person's calls: one murmur settles it, but any other answer needs a call at every site."""
    calls = [entry.call for entry in entries if not entry.error]
    verdict = patient_verdict(Verdict(call.murmur, outcome=call.outcome) for call in calls)
    return verdict if verdict.murmur == "present" or all(call.murmur for call in calls) else PatientVerdict(None, None)


def loudest_by_grade(entries: Sequence[Entry]) -> list[Entry]:
    """Those with the highest Levine grade that the person gave. None, while one of their murmurs has no grade."""
    if any(entry.call.murmur == "present" and not entry.call.levine_grade for entry in entries):
        return []
    top = max((entry.call.levine_grade or 0 for entry in entries), default=0)
    return [entry for entry in entries if entry.call.levine_grade == top]


def loudest_by_machine(levels_db: Mapping[Entry, float | None], blind: bool) -> Entry | None:
    """Of a patient's recordings, each with its murmur's level, the loudest of those that have a murmur."""
    if any(entry.verdict(blind) is None and not entry.error for entry in levels_db):
        return None
    heard = {
        entry: level_db
        for entry, level_db in levels_db.items()
        if level_db is not None and answer(entry, blind) in MURMURS
    }
    return max(heard, key=heard.__getitem__, default=None)
