"""Opening a file of plain numbers, and telling a signal from the labels and results that share its extension."""

from collections.abc import Callable
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.reading import reading
from pcgviewer.io.result_tables import is_finding_table
from pcgviewer.io.signals.arrays.biopac import read_biopac
from pcgviewer.io.signals.arrays.choice import ArrayFile
from pcgviewer.io.signals.arrays.hdf5 import read_hdf5
from pcgviewer.io.signals.arrays.matlab import read_matlab
from pcgviewer.io.signals.arrays.numpy_file import read_numpy
from pcgviewer.io.signals.arrays.raw_samples import PROBED_BYTES, read_raw_samples
from pcgviewer.io.signals.arrays.text_table import (
    MAX_SIGNAL_TEXT_BYTES,
    parse_sheets,
    parse_text_table,
    read_text_table,
)
from pcgviewer.io.signals.arrays.variables import Variables
from pcgviewer.io.signals.audio_stream import container_of
from pcgviewer.io.signals.file_kinds import ARRAY_KINDS, kind_of
from pcgviewer.io.signals.held_sound import MIN_RATE_HZ
from pcgviewer.io.suffixes import Kind
from pcgviewer.io.text import decode
from pcgviewer.io.workbook import read_sheets
from pcgviewer.model.types import Progress, no_progress

_SMALLEST_BYTES = 500
_TEXT_HEAD_BYTES = 2**16
_MIN_LINES = 250
# Labels are never this large, so a larger file is tried as a recording, without being unpacked to find out.
_LARGEST_PROBED_BYTES = 8 * 2**20
_MAX_UNNAMED_SIGNALS = 4
_READERS: dict[Kind, Callable[[Path], Variables]] = {
    "matlab": read_matlab,
    "numpy": read_numpy,
    "hdf5": read_hdf5,
    "biopac": read_biopac,
    "raw": read_raw_samples,
}
_DICOM_WAVEFORM_CLASSES = b"1.2.840.10008.5.1.4.1.1.9."


def open_arrays(path: Path, kind: Kind, progress: Progress = no_progress) -> ArrayFile:
    if kind == "text":
        return ArrayFile(path, read_text_table(path, progress))
    if kind == "workbook":
        return ArrayFile(path, parse_sheets(read_sheets(path, MAX_SIGNAL_TEXT_BYTES, progress), path.name))
    return ArrayFile(path, _READERS[kind](path))


def holds_signal(path: Path) -> bool:
    """Whether a file that could be many things is a recording. Raises ``WhichRate`` if it lacks only a name and a rate.

    It is one if it names a heart sound, or has a signal at a rate that a heart sound could have.
    """
    try:
        with reading(path):
            size = path.stat().st_size
            if size < _SMALLEST_BYTES or is_finding_table(path):
                return False
            kind = kind_of(path)
            with path.open("rb") as file:
                head = file.read(_TEXT_HEAD_BYTES)
            if kind == "dicom":
                return _DICOM_WAVEFORM_CLASSES in head[:1024] and (size > _LARGEST_PROBED_BYTES or _has_sound(path))
            if kind not in ARRAY_KINDS:
                return kind == "edf" or container_of(head) is not None
            if kind not in ("text", "raw") and size > _LARGEST_PROBED_BYTES:
                return True
            arrays = _start_of_text(path, head) if kind == "text" else _start_of(path, kind)
    except PcgError:
        return False
    return arrays is not None and _is_recording(arrays, path)


def _start_of(path: Path, kind: Kind) -> ArrayFile | None:
    if kind == "workbook":
        sheets = read_sheets(path, MAX_SIGNAL_TEXT_BYTES, max_rows=4 * _MIN_LINES)
        long = any(text.count("\n") >= _MIN_LINES for text in sheets.values())
        return ArrayFile(path, parse_sheets(sheets, path.name)) if long else None
    return ArrayFile(path, read_raw_samples(path, PROBED_BYTES)) if kind == "raw" else open_arrays(path, kind)


def _start_of_text(path: Path, head: bytes) -> ArrayFile | None:
    text = decode(head).content
    lines = text.split("\n")
    if len(lines) < _MIN_LINES and max(map(len, lines)) < 8 * _MIN_LINES:
        return None
    whole = text.rpartition("\n")[0] if len(lines) >= _MIN_LINES else text
    return ArrayFile(path, parse_text_table(whole, path.name))


def _is_recording(arrays: ArrayFile, path: Path) -> bool:
    sound = arrays.sounds[arrays.likely[0]]
    try:
        axis = arrays.axis(sound)
    except PcgError:
        return arrays.named
    if axis and not axis.rough:
        # Times that need a guess at their unit are as likely those of heartbeats, in seconds.
        return (arrays.named or arrays.evenly_timed(sound)) if axis.note else axis.rate_hz >= MIN_RATE_HZ
    even = axis.rate_hz >= MIN_RATE_HZ if axis else arrays.evenly_timed(sound)
    if not arrays.named and len(arrays.likely) <= _MAX_UNNAMED_SIGNALS and even:
        raise WhichRate(f"{path.name} does not state its sample rate.")
    return arrays.named


def _has_sound(path: Path) -> bool:
    from pcgviewer.io.signals.dicom_record import dicom_signals, opened_dicom
    from pcgviewer.io.signals.signal_record import heart_sounds

    with opened_dicom(path) as dataset:
        return bool(heart_sounds(path, dicom_signals(dataset)))
