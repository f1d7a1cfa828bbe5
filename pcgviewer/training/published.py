"""CirCor, CinC 2016 and BMD-HS in the layouts that their publishers give them."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.io.signals.circor_patient import find_patient
from pcgviewer.methods.common.class_names import NORMAL
from pcgviewer.methods.common.example import Example
from pcgviewer.model.recording import Site, patient_and_site
from pcgviewer.training.set_files import SetFiles
from pcgviewer.training.vocabulary import WORDS, standard_word

CIRCOR_TABLE = "training_data.csv"
BMDHS_LESIONS = ("AS", "AR", "MR", "MS")

_CIRCOR_TIMINGS = {"early-systolic": "early", "mid-systolic": "mid", "late-systolic": "late", "holosystolic": "holo"}
_CINC_APPENDIX_NAMES = ("Online_Appendix_training_set.csv", "Online Appendix_training set.csv")
_CINC_OUTCOMES = {"-1": NORMAL, "1": "abnormal"}
_CINC_QUALITIES = {"0": "poor", "1": "good"}
_BMDHS_SITES: dict[str, Site] = {"Aor": "AV", "Pul": "PV", "Tri": "TV", "Mit": "MV"}


def circor_patients(files: SetFiles) -> dict[str, Mapping[str, str]]:
    """The publisher's table by patient, with names in lower case. It is empty if there is no table."""
    rows = [row for path in files.named(CIRCOR_TABLE)[:1] for row in read_table(path, "patient id")]
    return {row.code("patient id"): {name: row.code(name) for name in row.cells if row.known(name)} for row in rows}


def circor(files: SetFiles) -> Iterator[Example]:
    """From ``training_data.csv``, or from the patient files ``ID.txt``."""
    patients = circor_patients(files)
    for path in files.recordings:
        patient, site = patient_and_site(path.stem)
        if site and patient not in patients and (found := find_patient(path.parent, patient)):
            patients[patient] = {name.lower(): value for name, value in found.details.items()}
        if site and (details := patients.get(patient)):
            # A child who came to both campaigns has two IDs.
            group = min(patient, details.get("additional id", patient).removesuffix(".0"))
            labels = _circor_labels(details, site)
            yield Example(path.stem, path, patient, group, None, site, labels, files.segments(path))


def circor_patient_labels(details: Mapping[str, str]) -> dict[str, str]:
    """What is known of the patient and not of one recording. A systolic murmur is graded where it is loudest."""
    labels = {"patient_murmur": details.get("murmur", "").lower()}
    if (grade := standard_word("grade", details.get("systolic murmur grading", ""))) in WORDS["grade"]:
        labels |= {"patient_grade": grade, "loudest_site": details.get("most audible location", "")}
    return labels


def _circor_labels(details: Mapping[str, str], site: Site) -> dict[str, str]:
    """A murmur belongs to the sites at which it was heard."""
    murmur = details.get("murmur", "").lower()
    labels = circor_patient_labels(details) | {"murmur": murmur, "outcome": details.get("outcome", "").lower()}
    if murmur == "present" and site in details.get("murmur locations", "").split("+"):
        phases = [phase for phase in ("systolic", "diastolic") if f"{phase} murmur timing" in details]
        timing = _CIRCOR_TIMINGS.get(details.get("systolic murmur timing", "").lower(), "")
        return labels | {"phase": "both" if len(phases) == 2 else "".join(phases), "timing": timing}
    return labels | ({"murmur": "absent", "phase": "none"} if murmur in ("present", "absent") else {})


def cinc2016(files: SetFiles) -> Iterator[Example]:
    """From each ``REFERENCE.csv``, and the revised labels, qualities and people where those tables are there too."""
    appendix = cinc_appendix(files)
    # The validation folder repeats training records. Read first, its copies give way to those.
    tables = sorted(files.named("REFERENCE.csv"), key=lambda path: path.parent.name != "validation")
    folders: dict[str, Path] = {}
    labels: dict[str, dict[str, str]] = {}
    for table in tables + files.named("REFERENCE_withSQI.csv"):
        for row in read_table(table, "record", ("record", "outcome", "quality")):
            if row.code("outcome") not in _CINC_OUTCOMES:
                raise PcgError(f"{row.where}: the class must be -1 (normal) or 1 (abnormal).")
            quality = _CINC_QUALITIES.get(row.code("quality"), "")
            labels[row("record")] = {"outcome": _CINC_OUTCOMES[row.code("outcome")], "quality": quality}
            if table in tables or row("record") not in folders:
                folders[row("record")] = table.parent
    for record, own in sorted(labels.items()):
        path = files.audio(record, folders[record])
        details = appendix.get(record, Row("", {}))
        person = _cinc_person(record, details)
        patient = f"{record[0]}:{person}" if person else record
        own["diagnosis"] = details("diagnosis")
        yield Example(record, path, patient, patient, None, None, own, files.segments(path))


def cinc_appendix(files: SetFiles) -> dict[str, Row]:
    """The publisher's table of details by record. It is empty if there is no table."""
    paths = [path for name in _CINC_APPENDIX_NAMES for path in files.named(name)]
    return {
        row("challenge record name"): row for path in paths[:1] for row in read_table(path, "challenge record name")
    }


def _cinc_person(record: str, details: Row) -> str:
    """Database a names no subject, but a case's recordings share the start of their original names, as in C45S1."""
    case = re.match("C[0-9]+", details("original record name")) if record.startswith("a") else None
    return details.code("subject id") or (case[0] if case else "")


def bmdhs(files: SetFiles) -> Iterator[Example]:
    """From ``train.csv``: a row for each patient, with a column for each lesion and for each recording."""
    for table in files.named("train.csv")[:1]:
        for row in read_table(table, "patient_id"):
            labels = _bmdhs_labels(row)
            for record in (cell for name, cell in row.cells.items() if name.startswith("recording_")):
                path, patient = files.audio(record), row("patient_id")
                site = _BMDHS_SITES.get(record.rpartition("_")[2])
                yield Example(record, path, patient, patient, None, site, labels, files.segments(path))


def _bmdhs_labels(row: Row) -> dict[str, str]:
    """With one lesion's cell unreadable, the others would name the wrong class."""
    if row.code("n") == "1":
        return {"outcome": NORMAL, "diagnosis": "Normal"}
    marks = {lesion: row.code(lesion.lower()) for lesion in BMDHS_LESIONS}
    diagnosis = "+".join(lesion for lesion, mark in marks.items() if mark == "1")
    complete = set(marks.values()) <= {"0", "1"}
    return {"outcome": "abnormal", "diagnosis": diagnosis if complete else ""} if diagnosis else {}
