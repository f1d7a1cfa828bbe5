"""WFDB records: heart sound and ECG, from the files that a header names.

The wfdb package would take a second to import, refuses a header for its date, and reads a record whole.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.audio_stream import BLOCK_SAMPLES, MAX_FILE_BYTES
from pcgviewer.io.signals.signal_names import is_ecg
from pcgviewer.io.signals.signal_record import Signal, ecg_among, read_signals
from pcgviewer.io.signals.wfdb_header import Header, SignalLine, read_header
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Bools, Floats, Ints, Progress, no_progress

MAX_SIGNALS = 256
LONGEST_CLIPPING_S = 0.05

_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 508: 8, 516: 16, 524: 24}
_PLAIN_TYPES = {16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_OFFSET_BINARY = (80, 160)
_FLAC_FORMATS = (508, 516, 524)


def read_wfdb_record(header_path: Path, channel: int | None = None, progress: Progress = no_progress) -> Recording:
    """``channel`` counts the heart sound signals only. A missing ECG file costs a warning, not the sound."""
    header = read_header(header_path)
    signals, warnings = wfdb_signals(header_path, header)
    recording = read_signals(header_path, signals, channel, progress)
    if (missing_s := header.frame_count / header.rate_hz - recording.duration_s) > 0.01:
        warnings.append(f"The signal ends {missing_s:.2f} s before the length that {header_path.name} gives.")
    return replace(recording, warnings=(*recording.warnings, *warnings))


def ecg_beside(audio_path: Path) -> Trace | None:
    """The ECG of the record that an audio file belongs to, if a readable header of the same name lists both."""
    header_path = audio_path.with_suffix(".hea")
    with suppress(PcgError, OSError):
        header = read_header(header_path)
        if audio_path.name.lower() in (line.file_name.lower() for line in header.signals):
            leads = [i for i, line in enumerate(header.signals) if is_ecg(line.name)]
            return ecg_among([_signal(header_path, header, index) for index in leads[:1]])
    return None


def signal_files(header_path: Path) -> list[Path]:
    """The files that hold a record's samples, as far as its header can be read."""
    with suppress(PcgError):
        names = dict.fromkeys(line.file_name for line in read_header(header_path).signals[:MAX_SIGNALS])
        return [header_path.parent / name for name in names]
    return []


def wfdb_signals(header_path: Path, header: Header) -> tuple[list[Signal], list[str]]:
    """The signals that can be read, and why the others cannot."""
    signals, faults = [], []
    for index, line in enumerate(header.signals[:MAX_SIGNALS]):
        try:
            signals.append(_signal(header_path, header, index))
        except PcgError as error:
            faults.append((is_ecg(line.name), str(error)))
    if all(is_ecg(signal.name) for signal in signals) and any(not of_ecg for of_ecg, _ in faults):
        raise PcgError(min(faults)[1])
    return signals, list(dict.fromkeys(message for _, message in faults))


def _signal(header_path: Path, header: Header, index: int) -> Signal:
    line = header.signals[index]
    path = header_path.with_name(line.file_name) if line.file_name.strip(".") else header_path.parent
    if line.format not in _BITS:
        raise PcgError(f"{header_path.name} stores a signal in format {line.format}. Convert it to format 16.")
    if len(line.file_name) > 200 or not path.is_file():
        raise PcgError(f"{header_path.name} needs the file {line.file_name[:200]}, which is not beside it.")
    sharing = [other for other in header.signals if other.file_name == line.file_name]
    place = sum(other.file_name == line.file_name for other in header.signals[:index])
    with reading(path, MAX_FILE_BYTES), path.open("rb") as file:
        is_wav = file.read(4) == b"RIFF"
    stored, read = (_sound_file if is_wav or line.format in _FLAC_FORMATS else _raw_file)(path, sharing, place)
    skew = line.skew * line.per_frame
    count = max(0, min(stored - skew, header.frame_count * line.per_frame or stored))
    step = max(1, 4 * BLOCK_SAMPLES // sum(other.per_frame for other in sharing)) * line.per_frame
    bits = line.bits if 4 <= line.bits <= _BITS[line.format] else _BITS[line.format]

    def values(first: int, last: int) -> Floats:
        # A file's signals are interleaved, so reading one costs as much memory as reading them all.
        starts = range(first + skew, last + skew, step)
        digits = np.concatenate([read(start, min(start + step, last + skew)).copy() for start in starts])
        # The lowest value marks a missing sample, but a sound that is clipped reaches it too.
        lowest = -(2 ** (_BITS[line.format] - 1))
        missing = digits == lowest
        if missing.any() and not is_ecg(line.name):
            missing &= False if is_wav else ~_clipped(digits, lowest, round(LONGEST_CLIPPING_S * rate_hz))
        return np.where(missing, np.float32("nan"), digits.astype(np.float32))

    rate_hz = header.rate_hz * line.per_frame
    return Signal(line.name, rate_hz, count, values, 2.0 ** (bits - 1), line.zero, line.gain, line.baseline, line.unit)


def _clipped(digits: Ints, lowest: int, longest: int) -> Bools:
    """The short runs of the lowest value that the signal falls into, or that lie beside clipping at the top."""
    edges = np.flatnonzero(np.diff(digits == lowest, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    beside = np.minimum(np.append(0, digits)[starts], np.append(digits, 0)[ends])
    clipped = (ends - starts <= longest) & ((beside < lowest // 4) | (digits.max() == -lowest - 1))
    found = np.zeros(len(digits), bool)
    found[digits == lowest] = np.repeat(clipped, ends - starts)
    return found


_Source = tuple[int, Callable[[int, int], Ints]]


def _sound_file(path: Path, sharing: Sequence[SignalLine], place: int) -> _Source:
    """FLAC, and WAV, whose own header is a better guide than a byte offset once the file has been saved again."""

    def read(first: int, last: int) -> Ints:
        try:
            frames = soundfile.read(path, start=first, stop=last, dtype="int32", always_2d=True)[0]
        except soundfile.LibsndfileError as error:
            raise PcgError(f"{path.name} is damaged: {error.error_string}") from error
        if len(frames) < last - first:
            raise PcgError(f"{path.name} is cut short.")
        return np.asarray(frames[:, place] >> (32 - _BITS[sharing[place].format]))

    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        raise PcgError(f"{path.name} is damaged: {error.error_string}") from error
    if info.channels <= place:
        raise PcgError(f"{path.name} has fewer signals than its header lists.")
    return info.frames, read


def _raw_file(path: Path, sharing: Sequence[SignalLine], place: int) -> _Source:
    line = sharing[place]
    frame_size = sum(other.per_frame for other in sharing)
    column = sum(other.per_frame for other in sharing[:place])
    stored = max(0, path.stat().st_size - sharing[0].offset) * 8 // _BITS[line.format] // frame_size
    unpack = partial(_unpack, path, sharing[0].offset, line.format)

    def read(first: int, last: int) -> Ints:
        frames = first // line.per_frame, -(-last // line.per_frame)
        table = unpack(frames[0] * frame_size, frames[1] * frame_size).reshape(-1, frame_size)
        return table[:, column : column + line.per_frame].ravel()[first % line.per_frame :][: last - first]

    return stored * line.per_frame, read


def _unpack(path: Path, offset: int, storage: int, first: int, last: int) -> Ints:
    """Samples ``first`` to ``last`` of a file, of whichever signals they are."""
    size = _BITS[storage] // 8
    if storage in _PLAIN_TYPES:
        plain = np.fromfile(path, _PLAIN_TYPES[storage], last - first, offset=offset + first * size).astype(np.int32)
        return plain - (2 ** (_BITS[storage] - 1) if storage in _OFFSET_BINARY else 0)
    # Three bytes hold one sample of format 24, or two of format 212.
    per_triple = 24 // _BITS[storage]
    start, count = first // per_triple, -(-last // per_triple) - first // per_triple
    raw = np.fromfile(path, "u1", 3 * count, offset=offset + 3 * start)
    low, middle, high = np.pad(raw, (0, 3 * count - len(raw))).astype(np.int32).reshape(-1, 3).T
    if storage == 24:
        unsigned = low | middle << 8 | high << 16
    else:
        unsigned = np.column_stack([low | (middle & 0x0F) << 8, high | (middle & 0xF0) << 4]).ravel()
    sign = 1 << (_BITS[storage] - 1)
    return np.asarray((unsigned ^ sign) - sign)[first % per_triple :][: last - first]
