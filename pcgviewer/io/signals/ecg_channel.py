"""An ECG that was recorded as one channel of an audio file."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcgviewer.dsp.resample import resample, resample_blocks
from pcgviewer.ecg.detection import looks_like_ecg
from pcgviewer.errors import PcgError
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.arrays.choice import ArrayFile
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.audio_stream import open_audio
from pcgviewer.io.signals.file_kinds import ARRAY_KINDS, kind_of
from pcgviewer.io.signals.signal_file import open_arrays
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.review import SAME_LENGTH_S
from pcgviewer.model.types import Floats, Progress, no_progress

ECG_RATE_HZ = 500
EXCERPT_S = 30
MAX_CHANNELS_SEARCHED = 16


def read_channel(recording: Recording, channel: int, progress: Progress = no_progress) -> Trace:
    """Another channel, from 0, of a recording's file."""
    if not recording.path:
        raise PcgError("This recording has no file, and so no other channel.")
    other = read_recording(recording.path, channel, progress, rate_hz=recording.given_rate_hz)
    return Trace(other.samples, other.rate_hz)


def read_lead(recording: Recording, channel: int, progress: Progress = no_progress) -> Trace:
    """A channel as an ECG. It is in units of full scale, not in millivolts."""
    lead = read_channel(recording, channel, progress)
    return Trace(resample(lead.values, lead.rate_hz, ECG_RATE_HZ), ECG_RATE_HZ)


def with_ecg_channel(recording: Recording, channel: int, progress: Progress = no_progress) -> Recording:
    if channel == recording.channel:
        raise PcgError(f"Channel {channel + 1} is the heart sound, so it cannot be the ECG too.")
    return replace(recording, ecg=read_lead(recording, channel, progress))


def obvious_ecg_channel(recording: Recording) -> int | None:
    """The first other channel whose first half minute is plainly an ECG. A record names its ECG."""
    path = recording.path
    if not path or recording.ecg or not 1 < recording.channel_count <= MAX_CHANNELS_SEARCHED:
        return None
    blocks: list[Floats] = []
    # The sound has been read, so damage here must not cost its analysis.
    with suppress(PcgError), reading(path):
        if (kind := kind_of(path)) in ARRAY_KINDS:
            return _ecg_among_arrays(recording, open_arrays(path, kind))
        if kind != "audio":
            return None
        with open_audio(path) as stream:
            finite = (np.nan_to_num(block, posinf=0, neginf=0) for block in stream.blocks)
            for block in resample_blocks(finite, stream.channel_count, stream.rate_hz, ECG_RATE_HZ):
                blocks.append(block)
                if sum(map(len, blocks)) >= EXCERPT_S * ECG_RATE_HZ:
                    break
    others = (each for each in enumerate(np.concatenate(blocks).T if blocks else ()) if each[0] != recording.channel)
    return next((channel for channel, values in others if looks_like_ecg(Trace(values, ECG_RATE_HZ))), None)


def _ecg_among_arrays(recording: Recording, arrays: ArrayFile) -> int | None:
    for channel in range(recording.channel_count):
        signal = arrays.signal(channel, recording.given_rate_hz)
        if channel != recording.channel and abs(signal.count / signal.rate_hz - recording.duration_s) < SAME_LENGTH_S:
            start = np.nan_to_num(
                signal.read(0, min(signal.count, round(EXCERPT_S * signal.rate_hz))), posinf=0, neginf=0
            )
            if looks_like_ecg(Trace(resample(start, signal.rate_hz, ECG_RATE_HZ), ECG_RATE_HZ)):
                return channel
    return None
