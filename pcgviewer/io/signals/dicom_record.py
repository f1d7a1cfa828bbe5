"""DICOM waveforms (PS3.3, C.10.9): heart sound and ECG."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pydicom
import soundfile
from pydicom.dataset import Dataset
from pydicom.errors import BytesLengthException, InvalidDicomError
from pydicom.uid import DeflatedExplicitVRLittleEndian

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.io.signals.signal_names import is_ecg, is_sound
from pcgviewer.io.signals.signal_record import Signal, read_signals
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Progress

MAX_DICOM_BYTES = 512 * 2**20
MAX_CHANNELS = 256

_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4", "MB": "u1", "AB": "u1"}
_COMPANDED = {"MB": "ULAW", "AB": "ALAW"}
_DAMAGE = (
    *(InvalidDicomError, BytesLengthException, struct.error, EOFError, OSError, NotImplementedError, RecursionError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)


def read_dicom_record(path: Path, channel: int | None, progress: Progress) -> Recording:
    with opened_dicom(path) as dataset:
        signals = dicom_signals(dataset)
        comment = SYNTHETIC_COMMENT if dataset.get("SeriesDescription") == SYNTHETIC_COMMENT else ""
    return read_signals(path, signals, channel, progress, comment)


@contextmanager
def opened_dicom(path: Path) -> Iterator[Dataset]:
    """pydicom parses a value when it is first used, so damage may show anywhere in the block."""
    content = read_bytes(path, MAX_DICOM_BYTES)
    if content[128:132] != b"DICM":
        raise PcgError(f"{path.name} is not a DICOM file.")
    # pydicom would unpack all of it at once, however large it turns out to be.
    if DeflatedExplicitVRLittleEndian.encode() in content:
        raise PcgError(f"{path.name} is deflated DICOM. Export it uncompressed.")
    try:
        with warnings.catch_warnings(action="ignore"):
            # From memory, so that a length in a damaged file cannot claim more than the file holds.
            dataset = pydicom.dcmread(io.BytesIO(content))
            if not dataset.get("WaveformSequence"):
                raise PcgError(f"{path.name} is a DICOM file with no waveform in it.")
            yield dataset
    except _DAMAGE as error:
        raise PcgError(f"{path.name} is damaged: its waveform cannot be read.") from error


def dicom_signals(dataset: Dataset) -> list[Signal]:
    order = ">" if dataset.original_encoding[1] is False else "<"
    groups = dataset.WaveformSequence[:MAX_CHANNELS]
    return [each for group in groups for each in _group_signals(group, order, str(dataset.get("Modality", "")))]


def _group_signals(group: Dataset, order: str, modality: str) -> Iterator[Signal]:
    kind, width = str(group.WaveformSampleInterpretation), int(group.NumberOfWaveformChannels)
    dtype = np.dtype(order + _TYPES[kind])
    count = int(group.NumberOfWaveformSamples)
    table = np.frombuffer(group.WaveformData, dtype, count * width).reshape(count, width)
    padding = group.get("WaveformPaddingValue")
    missing = np.frombuffer(padding, dtype, 1)[0] if padding else None
    for index, channel in enumerate(group.ChannelDefinitionSequence[: min(width, MAX_CHANNELS)]):

        def read(first: int, last: int, index: int = index) -> Floats:
            stored = table[first:last, index]
            values = _expanded(stored.tobytes(), _COMPANDED[kind]) if kind in _COMPANDED else stored.astype(np.float32)
            return values if missing is None else np.where(stored == missing, np.float32("nan"), values)

        bits = min(max(int(channel.get("WaveformBitsStored") or 64), 2), 8 * dtype.itemsize)
        full_scale = 1.0 if kind in _COMPANDED else 2.0 ** (bits - 1)
        per_step = float(channel.get("ChannelSensitivity") or 1)
        per_step *= float(channel.get("ChannelSensitivityCorrectionFactor") or 1)
        units = channel.get("ChannelSensitivityUnitsSequence")
        yield Signal(
            _name(channel, modality),
            float(group.SamplingFrequency),
            count,
            read,
            full_scale,
            zero=full_scale if kind.startswith("U") else 0.0,
            gain=1 / per_step,
            baseline=-float(channel.get("ChannelBaseline") or 0) / per_step,
            unit=str(units[0].get("CodeValue", "")) if units else "",
            start_s=_start_s(group, channel),
        )


def _start_s(group: Dataset, channel: Dataset) -> float:
    """The group's offset is in milliseconds. The channel's is in seconds, and its skew in seconds or in samples."""
    skew_s = float(channel.get("ChannelTimeSkew") or 0)
    skew_s = skew_s or float(channel.get("ChannelSampleSkew") or 0) / float(group.SamplingFrequency)
    return float(group.get("MultiplexGroupTimeOffset") or 0) / 1000 + float(channel.get("ChannelOffset") or 0) + skew_s


def _name(channel: Dataset, modality: str) -> str:
    """A channel with no telling name is what its modality records."""
    sources = channel.get("ChannelSourceSequence")
    label, source = str(channel.get("ChannelLabel") or ""), str(sources[0].get("CodeMeaning", "")) if sources else ""
    name = f"{label} {source}".strip()
    if is_sound(name):
        return name
    if is_ecg(label) or is_ecg(source) or modality == "ECG":
        return f"ECG {name}"
    return f"audio {name}" if modality == "AU" else name


def _expanded(companded: bytes, law: str) -> Floats:
    values = soundfile.read(io.BytesIO(companded), dtype="float32", format="RAW", subtype=law, samplerate=1, channels=1)
    return np.asarray(values[0])
