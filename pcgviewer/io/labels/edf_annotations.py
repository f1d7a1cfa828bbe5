"""The annotations of an EDF+ or BDF+ record, and writing a record that holds both sound and labels."""

import math
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np

from pcgviewer.dsp.resample import resample
from pcgviewer.io.atomic import replacing
from pcgviewer.io.labels.content import Labels, NoLabels, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret
from pcgviewer.io.labels.tiers import with_free_text
from pcgviewer.io.labels.words import text_spans
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.io.signals.edf_record import END_ANNOTATION, edf_duration_s, opened_edf
from pcgviewer.io.signals.pcm import as_int16
from pcgviewer.model.recording import Recording, Trace


def read_edf_annotations(path: Path, options: ReadOptions) -> Labels:
    with opened_edf(path) as (edf, _):
        annotations, duration_s = edf.annotations, edf_duration_s(edf)
    rows = [
        Row(number, each.onset, each.onset + (each.duration or 0), each.text)
        for number, each in enumerate(annotations, start=1)
        if each.text != END_ANNOTATION
    ]
    if not rows:
        raise NoLabels(f"{path.name} has no annotations.")
    options = replace(options, duration_s=options.duration_s or duration_s or None)
    return interpret(with_free_text(rows, options), Faults(path.name, "annotation"), options, "s")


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
