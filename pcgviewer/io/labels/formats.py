"""The table of formats, and reading or writing a label file by its name and content."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.foreign_formats import refuse_foreign
from pcgviewer.io.labels import delimited, label_studio, sheets, subtitles, textgrid, wfdb_annotations, xml_layers
from pcgviewer.io.labels.beside import ARRAY_SUFFIXES, EDF_SUFFIXES, WAV_SUFFIXES
from pcgviewer.io.labels.content import Labels, Question, ReadOptions, WhichWords
from pcgviewer.io.labels.dicom_series import Series
from pcgviewer.io.labels.wav_markers import has_markers, read_wav_markers
from pcgviewer.io.own_files import is_review
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.circor_patient import is_patient_file
from pcgviewer.io.suffixes import WORKBOOK_SUFFIXES
from pcgviewer.io.text import MAX_TEXT_BYTES, one_line, read_text
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import State

WFDB_SUFFIXES = (".atr", ".ann")
READ_SUFFIXES = (
    *(".tsv", ".txt", ".csv", ".TextGrid", ".eaf", ".svl", ".json", *subtitles.SUBTITLE_SUFFIXES, *WORKBOOK_SUFFIXES),
    *(*ARRAY_SUFFIXES, *WFDB_SUFFIXES, *EDF_SUFFIXES, *WAV_SUFFIXES),
)

_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Format:
    """A format that can be written. One that ``holds_sound`` needs the recording."""

    suffix: str
    title: str
    holds_sound: bool = False


FORMATS = (
    Format(".tsv", "CirCor segments"),
    Format(".txt", "Audacity labels"),
    Format(".TextGrid", "Praat TextGrid"),
    Format(".csv", "CSV table"),
    Format(".atr", "WFDB annotations"),
    Format(".edf", "EDF+ with annotations", holds_sound=True),
    Format(".dcm", "DICOM General Audio Waveform", holds_sound=True),
)


def read_labels(path: Path, options: ReadOptions = _NO_OPTIONS) -> Labels:
    """Faulty rows are left out and named in ``warnings``. Raises a ``Question`` where the file is ambiguous."""
    suffix = path.suffix.lower()
    refuse_foreign(path)
    if suffix in ARRAY_SUFFIXES:
        from pcgviewer.io.labels.arrays import read_array_labels

        return read_array_labels(path, options)
    if suffix in WAV_SUFFIXES:
        return read_wav_markers(path, options)
    if suffix in WORKBOOK_SUFFIXES:
        return sheets.read_workbook_labels(path, options)
    if is_wfdb(path):
        return wfdb_annotations.read_wfdb_annotations(path, options)
    if suffix in EDF_SUFFIXES:
        from pcgviewer.io.labels.edf_annotations import read_edf_annotations

        return read_edf_annotations(path, options)
    if is_review(path):
        raise PcgError(f"{path.name} is a review, and no label file.")
    if is_patient_file(path):
        raise PcgError(f"{path.name} is a CirCor patient file. The labels are in the .tsv files that it lists.")
    text, guessed = read_text(path, options.encoding)
    labels = _parser(text, suffix)(text, path.name, options)
    doubtful = next((mark.text for mark in labels.marks if guessed and not mark.text.isascii()), None)
    if doubtful:
        warning = (
            f"{path.name} is not UTF-8, and was read as Western European (Windows-1252). "
            f"If '{one_line(doubtful)[:40]}' looks wrong, save the file as UTF-8."
        )
        return replace(labels, warnings=(*labels.warnings, warning))
    return labels


def holds_segments(path: Path) -> bool:
    """Return whether a file that may be a recording, a note or anything else has segments.

    One that lacks only an answer does, unless none of its words is known.
    """
    if path.suffix.lower() in WAV_SUFFIXES and not has_markers(path):
        return False
    try:
        return bool(read_labels(path).labelled)
    except PcgError as error:
        return isinstance(error, Question) and not isinstance(error, WhichWords)


def records_in(path: Path, encoding: str | None = None) -> list[str]:
    """The recordings that a table, a workbook or an export of Label Studio names. Other formats are of one."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        return sheets.records_in_workbook(path)
    if suffix not in (".csv", ".tsv", ".txt", ".json") or is_review(path):
        return []
    text = read_text(path, encoding).content
    parser = _parser(text, suffix)
    if parser is label_studio.parse_label_studio:
        return list(label_studio.tasks_by_record(text, path.name))
    return delimited.records_in_table(text, path.name) if parser is delimited.parse_delimited else []


def is_wfdb(path: Path) -> bool:
    """An annotator may choose any extension, so a header beside a file of no known kind is taken for a sign."""
    known = path.suffix.lower() in (suffix.lower() for suffix in READ_SUFFIXES)
    if known or not path.suffix or not os.path.isfile(path.with_suffix(".hea")):  # noqa: PTH113 (never raises)
        return path.suffix.lower() in WFDB_SUFFIXES
    return read_bytes(path, MAX_TEXT_BYTES).endswith(bytes(2))


def _parser(text: str, suffix: str) -> Callable[[str, str, ReadOptions], Labels]:
    if suffix == ".textgrid" or textgrid.is_praat_text(text):
        return textgrid.parse_textgrid
    if suffix in (".eaf", ".svl") or xml_layers.is_xml(text):
        return xml_layers.parse_xml_layers
    if suffix in subtitles.SUBTITLE_SUFFIXES or subtitles.is_subtitles(text):
        return subtitles.parse_subtitles
    return label_studio.parse_label_studio if label_studio.is_label_studio(text) else delimited.parse_delimited


def format_of(path: Path) -> Format:
    for known in FORMATS:
        if known.suffix.lower() == path.suffix.lower():
            return known
    raise UsageError(f"Cannot tell the format of {path.name}. End it in {', '.join(f.suffix for f in FORMATS)}.")


def write_labels(
    labels: Labels, path: Path, recording: Recording | None = None, series: Series | None = None
) -> list[str]:
    """The suffix picks the format. Returns a sentence on each thing that the format could not keep.

    Only DICOM has a place for the ``series``, which names the patient.
    """
    chosen = format_of(path)
    if chosen.holds_sound:
        if recording is None:
            raise PcgError(f"{chosen.title} holds the sound too, so it needs the recording.")
        _write_with_sound(recording, labels, path, series)
    elif chosen.suffix == ".atr":
        rate_hz = (recording.source_rate_hz or recording.rate_hz) if recording else None
        wfdb_annotations.write_wfdb_annotations(labels, path, rate_hz)
    else:
        writers = {".tsv": delimited.write_circor, ".txt": delimited.write_audacity, ".csv": delimited.write_table}
        writers.get(chosen.suffix, textgrid.write_textgrid)(labels, path)
    return _losses(labels, chosen)


def _write_with_sound(recording: Recording, labels: Labels, path: Path, series: Series | None) -> None:
    from pcgviewer.io.signals.sound_export import refuse_own_source

    refuse_own_source(recording, path)
    if path.suffix.lower() == ".edf":
        from pcgviewer.io.labels.edf_annotations import write_edf

        write_edf(recording, labels, path)
    else:
        from pcgviewer.io.labels.dicom_export import write_dicom

        write_dicom(recording, labels, path, series)


def _losses(labels: Labels, chosen: Format) -> list[str]:
    losses = []
    if chosen.suffix == ".tsv" and labels.marks:
        losses.append(f"CirCor's format has no place for findings and notes: {len(labels.marks)} left out.")
    if chosen.suffix == ".tsv" and any(interval.state == State.UNUSABLE for interval in labels.intervals):
        losses.append("CirCor's format has no number for unusable time, so it became state 0.")
    limit = {".atr": 230, ".dcm": 1000}.get(chosen.suffix)
    if limit and any(len(mark.text.encode(errors="replace")) > limit for mark in labels.marks):
        losses.append(f"The format holds about {limit} bytes of each note. Longer ones were cut short.")
    return losses
