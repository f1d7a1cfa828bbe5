"""EDF and EDF+ records: heart sound, ECG and annotations."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np

from pcgviewer.dsp.resample import resample
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import replacing
from pcgviewer.io.audio_stream import MAX_FILE_BYTES, SYNTHETIC_COMMENT
from pcgviewer.io.held_sound import MAX_RATE_HZ
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret
from pcgviewer.io.labels.words import text_spans, understand, vocabulary
from pcgviewer.io.reading import reading
from pcgviewer.io.signal_record import Signal, read_signals
from pcgviewer.io.sound_export import as_int16
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats, Progress, no_progress

END_ANNOTATION = "Recording ends"

_VERSION = b"0       "
_DAMAGE = (ValueError, IndexError, ArithmeticError, StopIteration, NameError, TypeError)


def read_edf_record(path: Path, channel: int | None = None, progress: Progress = no_progress) -> Recording:
    """``channel`` counts the heart sound signals only."""
    with _opened(path) as (edf, cut_short):
        synthetic = any(signal.transducer_type == SYNTHETIC_COMMENT for signal in edf.signals)
        recording = read_signals(path, _signals(edf), channel, progress, SYNTHETIC_COMMENT if synthetic else "")
    warning = ("The file is not as long as its header says. What it holds was read.",) if cut_short else ()
    return replace(recording, warnings=recording.warnings + warning)


@contextmanager
def edf_signals(path: Path) -> Iterator[list[Signal]]:
    with _opened(path) as (edf, _):
        yield _signals(edf)


def read_edf_annotations(path: Path, options: ReadOptions) -> Labels:
    with _opened(path) as (edf, _):
        annotations, duration_s = edf.annotations, _duration_s(edf)
    rows = [
        Row(number, each.onset, each.onset + (each.duration or 0), each.text)
        for number, each in enumerate(annotations, start=1)
        if each.text != END_ANNOTATION
    ]
    if not rows:
        raise PcgError(f"{path.name} has no annotations.")
    # Any text is a fair annotation, so only spans in a file with no known state are asked about.
    words = vocabulary(options.words)
    has_states = any(isinstance(understand(row.label, words)[0], State) for row in rows)
    rows = [row._replace(free=has_states or row.end == row.start) for row in rows]
    options = replace(options, duration_s=options.duration_s or duration_s or None)
    return interpret(rows, Faults(path.name, "annotation"), options, "s")


def write_edf(recording: Recording, labels: Labels, path: Path) -> None:
    """EDF+ holds whole data records, so the last second is filled with silence after an annotation of the end."""
    seconds = math.ceil(recording.duration_s)
    rate_hz = round(recording.rate_hz)
    sound = as_int16(resample(recording.samples, recording.rate_hz, rate_hz))
    signals = [
        edfio.EdfSignal.from_digital(
            np.pad(sound, (0, max(0, seconds * rate_hz - len(sound))))[: seconds * rate_hz],
            rate_hz,
            label=f"PCG {recording.site or ''}".strip(),
            transducer_type=SYNTHETIC_COMMENT if recording.synthetic else "",
        )
    ]
    if recording.ecg is not None:
        signals.append(_ecg_signal(recording.ecg, seconds))
    spans = [(round(start_s, 6), round(end_s, 6), text) for start_s, end_s, text in text_spans(labels)]
    annotations = [edfio.EdfAnnotation(start, round(end - start, 6) or None, text) for start, end, text in spans]
    annotations.append(edfio.EdfAnnotation(round(recording.duration_s, 6), None, END_ANNOTATION))
    with replacing(path) as draft:
        edfio.Edf(signals, data_record_duration=1, annotations=annotations).write(draft)


def _ecg_signal(ecg: Trace, seconds: int) -> edfio.EdfSignal:
    rate_hz = round(ecg.rate_hz)
    times_s = ecg.start_s + np.arange(len(ecg.values)) / ecg.rate_hz
    values = np.interp(np.arange(seconds * rate_hz) / rate_hz, times_s, ecg.values)
    reach = math.ceil(np.abs(values).max()) or 1
    return edfio.EdfSignal(values, rate_hz, label="ECG", physical_dimension="mV", physical_range=(-reach, reach))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[edfio.Edf, bool]]:
    """The record, and whether its length differs from its header's word."""
    with reading(path, MAX_FILE_BYTES):
        with path.open("rb") as file:
            head = file.read(256)
        if not head.startswith(_VERSION):
            raise PcgError(f"{path.name} is not an EDF file." if head else f"{path.name} is empty.")
        try:
            with warnings.catch_warnings(action="ignore"):
                edf = edfio.read_edf(path, header_encoding="latin-1")
            if edf.reserved.startswith("EDF+D") and edf.signals and not edf.is_continuous:
                raise PcgError(f"{path.name} has gaps in time (EDF+D). Export one continuous part of it.")
            yield edf, int(head[236:244]) not in (-1, edf.num_data_records)
        except _DAMAGE as error:
            raise PcgError(f"{path.name} is damaged: its header or its annotations cannot be read.") from error


def _duration_s(edf: edfio.Edf) -> float:
    """Without the silence that fills the last data record."""
    try:
        last = edf.get_annotations(max(0.0, edf.duration - edf.data_record_duration))
    except _DAMAGE:
        last = ()
    return next((each.onset for each in last if each.text == END_ANNOTATION and each.onset > 0), edf.duration)


def _signals(edf: edfio.Edf) -> list[Signal]:
    duration_s = _duration_s(edf)
    return [_signal(signal, duration_s) for signal in edf.signals if 0 < signal.sampling_frequency <= MAX_RATE_HZ]


def _signal(signal: edfio.EdfSignal, duration_s: float) -> Signal:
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
