"""EDF, EDF+ and BDF records: heart sound and ECG."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.audio_stream import MAX_FILE_BYTES, SYNTHETIC_COMMENT
from pcgviewer.io.signals.held_sound import MAX_RATE_HZ
from pcgviewer.io.signals.signal_record import Signal, read_signals
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Progress, no_progress

END_ANNOTATION = "Recording ends"
# edfio reads EDF a piece at a time, but BDF whole.
MAX_BDF_BYTES = 256 * 2**20

_VERSION = b"0       "
_BDF_VERSION = b"\xffBIOSEMI"
_DAMAGE = (ValueError, IndexError, ArithmeticError, StopIteration, NameError, TypeError)


def read_edf_record(path: Path, channel: int | None = None, progress: Progress = no_progress) -> Recording:
    """``channel`` counts the heart sound signals only."""
    with opened_edf(path) as (edf, cut_short):
        synthetic = any(signal.transducer_type == SYNTHETIC_COMMENT for signal in edf.signals)
        recording = read_signals(path, _signals(edf), channel, progress, SYNTHETIC_COMMENT if synthetic else "")
    warning = ("The file is not as long as its header says. What it holds was read.",) if cut_short else ()
    return replace(recording, warnings=recording.warnings + warning)


@contextmanager
def edf_signals(path: Path) -> Iterator[list[Signal]]:
    with opened_edf(path) as (edf, _):
        yield _signals(edf)


@contextmanager
def opened_edf(path: Path) -> Iterator[tuple[edfio.Edf | edfio.Bdf, bool]]:
    """The record, and whether its length differs from its header's word."""
    with reading(path, MAX_FILE_BYTES):
        with path.open("rb") as file:
            head = file.read(256)
        if not head.startswith((_VERSION, _BDF_VERSION)):
            raise PcgError(f"{path.name} is not an EDF or BDF file." if head else f"{path.name} is empty.")
        is_bdf = head.startswith(_BDF_VERSION)
        try:
            with reading(path, MAX_BDF_BYTES if is_bdf else None), warnings.catch_warnings(action="ignore"):
                edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
            if edf.reserved.startswith(("EDF+D", "BDF+D")) and edf.signals and not edf.is_continuous:
                raise PcgError(f"{path.name} has gaps in time (EDF+D). Export one continuous part of it.")
            yield edf, int(head[236:244]) not in (-1, edf.num_data_records)
        except _DAMAGE as error:
            raise PcgError(f"{path.name} is damaged: its header or its annotations cannot be read.") from error


def edf_duration_s(edf: edfio.Edf | edfio.Bdf) -> float:
    """Without the silence that fills the last data record."""
    try:
        last = edf.get_annotations(max(0.0, edf.duration - edf.data_record_duration))
    except _DAMAGE:
        last = ()
    return next((each.onset for each in last if each.text == END_ANNOTATION and each.onset > 0), edf.duration)


def _signals(edf: edfio.Edf | edfio.Bdf) -> list[Signal]:
    duration_s = edf_duration_s(edf)
    return [_signal(signal, duration_s) for signal in edf.signals if 0 < signal.sampling_frequency <= MAX_RATE_HZ]


def _signal(signal: edfio.EdfSignal | edfio.BdfSignal, duration_s: float) -> Signal:
    rate_hz = signal.sampling_frequency
    (low, high), (physical_low, physical_high) = signal.digital_range, signal.physical_range
    gain = (high - low) / (physical_high - physical_low) if high != low and physical_high != physical_low else 1.0

    def read(first: int, last: int) -> Floats:
        return signal.get_digital_slice(first / rate_hz, last / rate_hz).astype(np.float32)

    half = max(1, abs(high - low) + 1) / 2
    count, baseline = round(duration_s * rate_hz), low - physical_low * gain
    return Signal(
        signal.label, rate_hz, count, read, half, min(low, high) + half, gain, baseline, signal.physical_dimension
    )
