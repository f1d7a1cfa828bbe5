"""Reading a labelled set, in whichever of the known layouts it comes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.methods.common.example import Example
from pcgviewer.model.recording import SITES, Recording, patient_and_site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.store.signal_answers import SignalAnswers
from pcgviewer.training import published
from pcgviewer.training.reviewed import with_reviews
from pcgviewer.training.set_files import SetFiles
from pcgviewer.training.vocabulary import WORDS, standard_word

LABELS_TABLE = "labels.csv"
LAYOUTS = "labels.csv, a folder for each class, CirCor, CinC 2016 or BMD-HS as published, or signed-off reviews"

_NOT_LABELS = ("record", "patient", "group", "fold", "site")


def read_labelled_set(folder: Path, warn: Warn = no_warning) -> list[Example]:
    """The first layout that the folder has. No audio is read yet."""
    if not folder.is_dir():
        raise PcgError(f"{folder} is not a folder.")
    files = SetFiles(folder)
    if tables := [path for path in files.named(LABELS_TABLE) if path.parent == folder]:
        examples = list(_from_table(tables[0], files, warn))
    else:
        layouts = (published.circor, published.cinc2016, published.bmdhs)
        loose = _from_folders(files, warn)
        reviewed = [example for example in loose if example.review]
        # A few sign-offs in a published or sorted set do not turn it into a set of reviews.
        examples = reviewed if 2 * len(reviewed) > len(loose) else []
        examples = examples or next(filter(None, (list(layout(files)) for layout in layouts)), [])
        examples = examples or [example for example in loose if example.labels or example.segmented]
    if not examples:
        raise PcgError(f"{folder} holds no labelled recordings. A set has {LAYOUTS}.")
    return _with_one_spelling(examples)


def load(example: Example, warn: Warn = no_warning) -> tuple[Recording, Segmentation | None]:
    """The audio, and the reference segments if there are any. An ECG is left out, or it would flatter a model."""
    recording = (SignalAnswers.of(example.review) if example.review else SignalAnswers()).read(example.path)
    recording = replace(recording, site=example.site or recording.site, ecg=None)
    if example.review:
        return recording, example.review.segmentation
    if not example.segments_path:
        return recording, None
    options = ReadOptions().for_recording(recording)
    labels = read_labels(example.segments_path, options)
    for warning in labels.warnings[:1]:
        warn(warning)
    return recording, labels.segmentation(recording.duration_s)


def _from_table(table: Path, files: SetFiles, warn: Warn) -> Iterator[Example]:
    patients = published.circor_patients(files)
    first_rows: dict[Path, Row] = {}
    for row in read_table(table, "record", warn=warn):
        path = files.audio(row("record"))
        if (first := first_rows.setdefault(path, row)) is not row:
            if first.cells == row.cells:
                continue
            raise PcgError(f"{row.where}: '{row('record')}' has other labels in {first.where}.")
        named_patient, named_site = patient_and_site(path.stem)
        patient = row.code("patient") or named_patient
        site = next((site for site in SITES if site.casefold() == row.keyword("site")), named_site)
        labels = {
            column: _word(row, column) if column in WORDS else cell
            for column, cell in row.cells.items()
            if column not in _NOT_LABELS and row.known(column)
        }
        if patient in patients:
            labels |= published.circor_patient_labels(patients[patient])
        group = row.code("group") or patient
        yield Example(path.stem, path, patient, group, _fold(row), site, labels, files.segments(path))


def _word(row: Row, column: str) -> str:
    return standard_word(column, row.keyword(column))


def _fold(row: Row) -> int | None:
    fold = row.code("fold")
    if fold and not re.fullmatch("[0-9]{1,3}", fold):
        raise PcgError(f"{row.where}: the fold '{fold}' is not a whole number from 0 to 999.")
    return int(fold) if fold else None


def _from_folders(files: SetFiles, warn: Warn) -> list[Example]:
    """Every recording, with the name of its top folder as its class."""
    examples = []
    for path in files.recordings:
        *folders, _ = path.relative_to(files.folder).parts
        named, site = patient_and_site(path.stem)
        # Each class may have its own 1.wav, but ID_SITE is one patient wherever it lies.
        patient = named if site else "/".join([*folders, named])
        labels = {"class": folders[0]} if folders else {}
        examples.append(Example(path.stem, path, patient, patient, None, site, labels, files.segments(path)))
    examples = with_reviews(examples, warn)
    if 2 * sum(example.review is not None for example in examples) <= len(examples):
        return examples
    # Among reviewed recordings a folder is more likely a patient or a day than a class.
    return [
        replace(one, labels={"folder" if column == "class" else column: cell for column, cell in one.labels.items()})
        for one in examples
    ]


def _with_one_spelling(examples: list[Example]) -> list[Example]:
    """Labels that differ only in case are one class, spelled as it first comes."""
    spellings: dict[tuple[str, str], str] = {}
    return [
        replace(
            example,
            labels={
                column: spellings.setdefault((column, cell.casefold()), cell) for column, cell in example.labels.items()
            },
        )
        for example in examples
    ]
