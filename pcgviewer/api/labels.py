"""Label files."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, get_args

from pcgviewer.api.arguments import ANSWERS, PathLike, as_number, as_path, as_rate, as_text, warn_caller, wrong_type
from pcgviewer.api.recordings import as_recording
from pcgviewer.errors import PcgError
from pcgviewer.export.dicom_study import write_labels_of_visit
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions, Unit
from pcgviewer.io.labels.rows import MAX_TIME_S, Faults, Row, interpret
from pcgviewer.io.labels.words import MEANINGS, understand
from pcgviewer.io.questions import answering
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.verdict import Analysis
from pcgviewer.store.label_files import read_labels_or_review

_SEGMENTS = "a result's segmentation, what read_labels gives, or rows of (start_s, end_s, state)"


def read_labels(
    path: PathLike,
    recording: Recording | PathLike | None = None,
    *,
    unit: Unit | None = None,
    rate_hz: float | None = None,
    words: Mapping[str, str | State] | None = None,
    tier: str | None = None,
    record: str | None = None,
    encoding: str | None = None,
) -> Segmentation:
    """Read the segments of a label file.

    It may be a table or a workbook, subtitles, MATLAB or NumPy arrays, a WAV with regions, or from CirCor, Audacity,
    Praat, ELAN, Label Studio, Sonic Visualiser, WFDB or EDF+.
    A faulty row is left out, and named in a ``UserWarning``.

    Args:
        path: The label file.
        recording: The labelled recording, or its file. It gives the length and the sample rate, picks its own rows
            from a table of several recordings, and gives heart sounds that are marked as points their length.
        unit: ``"s"``, ``"ms"`` or ``"samples"``, where the file does not say.
        rate_hz: The sample rate, for times in samples.
        words: What the file's own labels mean, as in ``{"lub": "S1", "x": "ignore"}``.
        tier: The tier, layer, annotator, sheet or variable to read, where there are rivals.
        record: The recording's name in a table of several.
        encoding: The code page of a file that is not Unicode.

    Returns:
        A sequence of intervals with ``start_s``, ``end_s``, ``state`` and ``confidence``. Gaps are unlabelled.

    Raises:
        PcgError: The file cannot be read, holds nothing to use, or is ambiguous. The text says what to pass.
    """
    if unit not in (None, *get_args(Unit)):
        raise PcgError(f"unit is {unit!r}. Pass 's', 'ms' or 'samples'.")
    names = as_text(tier, "tier"), as_text(encoding, "encoding"), as_text(record, "record")
    options = ReadOptions(None, as_rate(rate_hz, 1), unit, _meanings(words), *names)
    if recording is not None:
        options = options.for_recording(as_recording(recording))
    with answering(ANSWERS):
        labels = read_labels_or_review(as_path(path), options)
    warn_caller(labels.warnings)
    return labels.segmentation()


def write_labels(
    segments: Segmentation | Iterable[tuple[Any, ...]], path: PathLike, recording: Recording | PathLike | None = None
) -> None:
    """Write segments in the format that the extension names. What it cannot keep is said in a ``UserWarning``.

    Args:
        segments: A result's ``segmentation``, what ``read_labels`` gives, or rows of ``(start_s, end_s, state)``.
            A review is written with its findings.
        path: Ends in ``.tsv`` (CirCor), ``.txt`` (Audacity), ``.TextGrid``, ``.csv`` (keeps confidences), ``.atr``
            (WFDB), ``.edf`` or ``.dcm``.
        recording: The labelled recording, or its file. EDF+ and DICOM need it, since they hold the sound too.

    Raises:
        PcgError: The format is unknown, or the file cannot be written.
    """
    if isinstance(segments, str) or hasattr(segments, "__fspath__"):
        raise TypeError("Pass the segments first and the file second: write_labels(result.segmentation, 'a.tsv').")
    labels = as_labels(segments, None)
    sound = None if recording is None else as_recording(recording)
    warn_caller([*labels.warnings, *write_labels_of_visit(labels, as_path(path), sound, {})])


def as_labels(segments: Any, recording: Recording | None) -> Labels:
    """Rows from a script are checked as those of a file are."""
    if isinstance(segments, Review):
        return Labels.of(segments)
    if isinstance(segments, Analysis):
        segments = segments.segmentation
    if isinstance(segments, Segmentation):
        return Labels(segments.intervals, (), segments.duration_s)
    if hasattr(segments, "itertuples"):  # a data frame would otherwise give its columns' names
        segments = segments.itertuples(index=False)
    if not isinstance(segments, Iterable) or isinstance(segments, Mapping | bytes):
        raise wrong_type("segments", _SEGMENTS, segments)
    rows = [_row(number, each) for number, each in enumerate(segments, start=1)]
    with answering(dict.fromkeys(ANSWERS, "Give times in seconds, and each state as a pcgviewer.State or its name.")):
        options = ReadOptions().for_recording(recording) if recording else ReadOptions()
        labels = interpret(rows, Faults("segments", "row"), options, "s")
    return replace(labels, duration_s=recording.duration_s if recording else None)


def _row(number: int, row: Any) -> Row:
    if isinstance(row, Interval):
        row = row.start_s, row.end_s, row.state, row.confidence
    if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or len(row) not in (3, 4):
        raise TypeError(f"Row {number} of segments must be (start_s, end_s, state), with or without a confidence.")
    start, end, state, *confidence = row
    start_s, end_s = (as_number(t, f"A time in row {number}", "seconds", -math.inf, MAX_TIME_S) for t in (start, end))
    sureness = [as_number(each, f"The confidence in row {number}", "a probability", 0, 1) for each in confidence]
    label = state.label if isinstance(state, State) else str(state)
    return Row(number, start_s, end_s, label, confidence=next(iter(sureness), None))


def _meanings(words: object) -> dict[str, Meaning]:
    if not isinstance(words, Mapping | None):
        raise wrong_type("words", "a dict such as {'lub': 'S1'}", words)
    meanings = {}
    for word, name in (words or {}).items():
        if (meaning := name if isinstance(name, State) else understand(str(name))[0]) is None:
            raise PcgError(f"words gives {word!r} the meaning {name!r}. Choose from: {', '.join(MEANINGS)}.")
        meanings[str(word)] = meaning
    return meanings
