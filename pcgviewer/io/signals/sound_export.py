"""Writing part or all of a recording as a sound file, from its source and at the source's own rate."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT, AudioStream, open_audio
from pcgviewer.io.signals.file_kinds import ARRAY_KINDS, kind_of
from pcgviewer.io.signals.held_sound import check_channel
from pcgviewer.io.signals.signal_file import open_arrays
from pcgviewer.io.signals.signal_record import Signal, channel_stream, heart_sounds
from pcgviewer.io.signals.wfdb_header import read_header
from pcgviewer.io.signals.wfdb_record import signal_files, wfdb_signals
from pcgviewer.io.suffixes import WFDB_HEADER_SUFFIX
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Progress, no_progress


def write_selection(
    recording: Recording, start_s: float, end_s: float, path: Path, progress: Progress = no_progress
) -> None:
    """The channel under review, unfiltered, in the narrowest sample format that loses nothing."""
    refuse_own_source(recording, path)
    samples, rate_hz = source_samples(recording, start_s, end_s, progress)
    if not len(samples):
        raise PcgError("The selection holds no sound.")
    write_atomically(path, _encoded(samples, rate_hz, "WAV", _narrowest_bits(samples), recording.synthetic))


def whole_wav(recording: Recording, progress: Progress = no_progress) -> bytes:
    """The channel under review, as ``write_selection`` writes it. Missing samples stay missing, as not-a-number."""
    samples, rate_hz = source_samples(recording, 0, recording.duration_s, progress)
    samples = samples.copy()
    for start_s, end_s in recording.missing_s:
        samples[round(start_s * rate_hz) : round(end_s * rate_hz)] = np.nan
    return _encoded(samples, rate_hz, "WAV", _narrowest_bits(samples), recording.synthetic)


def write_flac(recording: Recording, path: Path) -> None:
    """The samples as they are held. Nothing else of the source file is carried over."""
    samples = recording.samples / max(1.0, float(np.abs(recording.samples).max()))
    bits = _narrowest_bits(samples) or 24
    write_atomically(path, _encoded(samples, round(recording.rate_hz), "FLAC", bits, recording.synthetic))


def refuse_own_source(recording: Recording, path: Path) -> None:
    """No export may replace the file that the sound came from, or for a WFDB record one that its header names."""
    sources = [recording.path] if recording.path else []
    if recording.path and recording.path.suffix.lower() == WFDB_HEADER_SUFFIX:
        sources += signal_files(recording.path)
    for source in sources:
        with suppress(OSError):
            if path.samefile(source):
                raise PcgError(f"{path.name} is the recording itself. Choose another name.")


def source_samples(
    recording: Recording, start_s: float, end_s: float, progress: Progress = no_progress
) -> tuple[Floats, int]:
    source_hz = recording.source_rate_hz or recording.rate_hz
    # A WAV file's rate is a whole number.
    if recording.path is None or source_hz == recording.rate_hz or source_hz % 1:
        first, last = (round(max(0.0, time_s) * recording.rate_hz) for time_s in (start_s, end_s))
        return recording.samples[first:last], round(recording.rate_hz)
    parts: list[Floats] = [np.empty(0, np.float32)]
    with _source(recording.path, recording) as (stream, column):
        if stream.rate_hz != source_hz or stream.channel_count not in (column + 1, recording.channel_count):
            raise PcgError(f"{recording.path.name} has changed since it was opened. Open it again.")
        first, last = (round(max(0.0, time_s) * stream.rate_hz) for time_s in (start_s, end_s))
        reached = 0
        for block in stream.blocks:
            parts.append(block[max(0, first - reached) : last - reached, column].copy())
            reached += len(block)
            if reached >= last:
                break
            progress(reached / last)
    return np.nan_to_num(np.concatenate(parts), posinf=0, neginf=0), round(source_hz)


def _encoded(samples: Floats, rate_hz: int, container: str, bits: int | None, synthetic: bool) -> bytes:
    """Encoded in memory, because libsndfile does not say why a write failed. With no ``bits``, floating point."""
    content = io.BytesIO()
    with soundfile.SoundFile(content, "w", rate_hz, 1, f"PCM_{bits}" if bits else "FLOAT", format=container) as sound:
        if synthetic:
            sound.comment = SYNTHETIC_COMMENT
        sound.write(_as_int32(samples) if bits else samples)
    encoded = content.getvalue()
    if container == "FLAC":  # the encoder signs with its release date, which a search for dates would find
        encoded = re.sub(rb"(reference libFLAC \S+ )\d{8}", rb"\1" + b" " * 8, encoded, count=1)
    return encoded


def _as_int32(samples: Floats) -> NDArray[np.int32]:
    return np.asarray(np.round(samples * 2.0**23).clip(-(2**23), 2**23 - 1), np.int32) << 8


def _narrowest_bits(samples: Floats) -> int | None:
    return next((bits for bits in (16, 24) if _fits(samples, bits)), None)


def _fits(samples: Floats, bits: int) -> bool:
    steps = samples * 2.0 ** (bits - 1)
    return bool(samples.min() >= -1 and samples.max() < 1 and np.array_equal(steps, np.round(steps)))


@contextmanager
def _source(path: Path, recording: Recording) -> Iterator[tuple[AudioStream, int]]:
    """The file's sound, and the column of it that holds the recording's channel."""
    with reading(path):
        kind = kind_of(path)
        if kind in ARRAY_KINDS:
            yield channel_stream([open_arrays(path, kind).signal(recording.channel, recording.given_rate_hz)]), 0
        elif kind == "wfdb":
            yield _own_signal(path, wfdb_signals(path, read_header(path))[0], recording), 0
        elif kind == "edf":
            from pcgviewer.io.signals.edf_record import edf_signals

            with edf_signals(path) as signals:
                yield _own_signal(path, signals, recording), 0
        elif kind == "dicom":
            from pcgviewer.io.signals.dicom_record import dicom_signals, opened_dicom

            with opened_dicom(path) as dataset:
                signals = dicom_signals(dataset)
            yield _own_signal(path, signals, recording), 0
        else:
            with open_audio(path) as stream:
                yield stream, recording.channel


def _own_signal(path: Path, signals: Sequence[Signal], recording: Recording) -> AudioStream:
    sounds = heart_sounds(path, signals)
    check_channel(path, recording.channel, len(sounds))
    return channel_stream([sounds[recording.channel]])
