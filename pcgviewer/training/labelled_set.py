"""Reading a labelled set, in whichever of the known layouts it comes."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.methods.common.example import Example
from pcgviewer.model.doubts import reference_segmentation
from pcgviewer.model.recording import SITES, Recording, patient_and_site
from pcgviewer.model.review import CONSENSUS, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.store.labels_table import LABELS_NAME
from pcgviewer.store.signal_answers import SignalAnswers
from pcgviewer.study.annotations import Annotated, annotators_of, read_annotations, references
from pcgviewer.training import published
from pcgviewer.training.reviewed import REVIEW_COLUMNS, with_reviews
from pcgviewer.training.set_files import SetFiles
from pcgviewer.training.vocabulary import NOT_LABELS, WORDS, standard_word
from pcgviewer.wording import counted

LAYOUTS = "labels.csv, a folder for each class, CirCor, CinC 2016 or BMD-HS as published, or signed-off reviews"
REVIEWER_HELP = "whose signed-off work is the truth (default: the consensus, or the only annotator)"

_WHO_AND_WHERE = ("date", "visit", "posture", "age", "sex", "device")


class LabelledSet:
    """The folder is listed once, and each recording's reviews are read once."""

    def __init__(self, folder: Path, warn: Warn = no_warning) -> None:
        if not folder.is_dir():
            raise PcgError(f"{folder} is not a folder.")
        self.files, self._warn = SetFiles(folder), warn
        self._annotated: dict[Path, Annotated] = {}

    def examples(self, reviewer: str = "") -> list[Example]:
        """By the first layout that the folder has. No audio is read yet.

        With a ``reviewer``, the set is the recordings that they signed off, and their word overrules its own labels.
        """
        files, warn = self.files, self._warn
        if tables := [path for path in files.named(LABELS_NAME) if path.parent == files.folder]:
            examples = _table_with_reviews(self, list(_from_table(tables[0], files, warn)), reviewer, warn)
        else:
            examples = _without_table(self, reviewer, warn)
        if not examples:
            raise PcgError(f"{files.folder} holds no labelled recordings. A set has {LAYOUTS}.")
        return _with_one_spelling(examples)

    def reviewers(self) -> list[str]:
        """Return the names that ``examples`` takes as its reviewer."""
        annotated = self.annotated(self.files.recordings)
        return [*[CONSENSUS] * any(each.consensus for each in annotated), *annotators_of(annotated)]

    def annotated(self, paths: Sequence[Path]) -> list[Annotated]:
        unread = [path for path in paths if path not in self._annotated]
        self._annotated |= {each.path: each for each in read_annotations(unread, warn=self._warn)}
        return [self._annotated[path] for path in paths]


def read_labelled_set(folder: Path, warn: Warn = no_warning, reviewer: str = "") -> list[Example]:
    return LabelledSet(folder, warn).examples(reviewer)


def set_holding(audio_folder: Path) -> Path:
    """Return the folder above whose table labels these recordings, if it holds no others. Else this one is the set."""
    above = next((each for each in (audio_folder, *audio_folder.parents) if (each / LABELS_NAME).is_file()), None)
    if above is None or above == audio_folder:
        return audio_folder
    with suppress(PcgError):  # it may be another program's table
        rows, files = read_table(above / LABELS_NAME, "record"), SetFiles(above)
        alone = all(path.is_relative_to(audio_folder) for path in files.recordings)
        if alone and any(files.audio(row("record")).is_relative_to(audio_folder) for row in rows):
            return above
    return audio_folder


def load_audio(example: Example) -> Recording:
    """An ECG is left out, or it would flatter a model."""
    recording = (SignalAnswers.of(example.review) if example.review else SignalAnswers()).read(example.path)
    return replace(recording, site=example.site or recording.site, ecg=None)


def load(example: Example, warn: Warn = no_warning) -> tuple[Recording, Segmentation | None]:
    """The audio, and the reference segments if there are any."""
    recording = load_audio(example)
    if example.review:
        return recording, reference_segmentation(example.review)
    if not example.segments_path:
        return recording, None
    options = ReadOptions().for_recording(recording)
    labels = read_labels(example.segments_path, options)
    for warning in labels.warnings[:1]:
        warn(warning)
    return recording, labels.segmentation(recording.duration_s)


def _table_with_reviews(labelled: LabelledSet, rows: list[Example], reviewer: str, warn: Warn) -> list[Example]:
    """Reviews give what the table does not, unless it is a labelled set by itself."""
    annotated = labelled.annotated([one.path for one in rows])
    if not (signed := _signed_off_count(annotated)) and not reviewer:
        return rows
    columns = {column for one in rows for column in one.labels}
    is_labelled = not columns.isdisjoint((*REVIEW_COLUMNS, "class"))
    if not reviewer and ("murmur" in columns or (is_labelled and 2 * signed <= len(rows))):
        return _ignoring_reviews(rows, signed, warn)
    examples = with_reviews(rows, _truths(annotated, reviewer, warn), overrule=bool(reviewer))
    if reviewer:
        return [one for one in examples if one.review]
    return [one for one in examples if one.segmented or one.labels.keys() - _WHO_AND_WHERE]


def _without_table(labelled: LabelledSet, reviewer: str, warn: Warn) -> list[Example]:
    files = labelled.files
    loose, annotated = _from_folders(files), labelled.annotated(files.recordings)
    signed = _signed_off_count(annotated)
    # A few sign-offs in a published or sorted set do not turn it into a set of reviews.
    mostly_reviewed = 2 * signed > len(loose)
    if not mostly_reviewed:
        layouts = (published.circor, published.cinc2016, published.bmdhs)
        if examples := next(filter(None, (list(layout(files)) for layout in layouts)), []):
            if reviewer:
                return _table_with_reviews(labelled, examples, reviewer, warn)
            return _ignoring_reviews(examples, signed, warn)
    else:  # among reviewed recordings a folder is more likely a patient or a day than a class
        loose = [replace(one, labels={"folder": one.labels["class"]} if one.labels else {}) for one in loose]
    only_reviews = mostly_reviewed or bool(reviewer)
    examples = with_reviews(loose, _truths(annotated, reviewer, warn), regroup=only_reviews)
    return [one for one in examples if one.review or (not only_reviews and (one.labels or one.segmented))]


def _truths(annotated: Sequence[Annotated], reviewer: str, warn: Warn) -> dict[Path, Review]:
    chosen = references(annotated, reviewer, warn)
    settled = {path: each for path, each in chosen.items() if not each.unsettled}
    if unsettled := len(chosen) - len(settled):
        warn(
            f"The consensus of {counted(unsettled, 'recording')} has differences that are not settled, and is not used."
        )
    return settled


def _signed_off_count(annotated: Sequence[Annotated]) -> int:
    return sum(bool(each.annotations or each.consensus) for each in annotated)


def _ignoring_reviews(examples: list[Example], signed: int, warn: Warn) -> list[Example]:
    if signed:
        warn(
            f"The set has its own labels, so the reviews of {counted(signed, 'recording')} are not used. To use them,"
            " choose whose work to take with --reviewer."
        )
    return examples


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
        patient = row.code("patient") or row.code("patient_id") or named_patient
        site = next((site for site in SITES if site.casefold() == row.keyword("site")), named_site)
        labels = {
            column: _word(row, column) if column in WORDS else cell
            for column, cell in row.cells.items()
            if column not in NOT_LABELS and row.known(column)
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


def _from_folders(files: SetFiles) -> list[Example]:
    """Every recording, with the name of its top folder as its class."""
    examples = []
    for path in files.recordings:
        *folders, _ = path.relative_to(files.folder).parts
        named, site = patient_and_site(path.stem)
        # Each class may have its own 1.wav, but ID_SITE is one patient wherever it lies.
        patient = named if site else "/".join([*folders, named])
        labels = {"class": folders[0]} if folders else {}
        examples.append(Example(path.stem, path, patient, patient, None, site, labels, files.segments(path)))
    return examples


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
