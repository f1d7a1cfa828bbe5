"""An ECG that was recorded as one channel of an audio file."""

from dataclasses import replace

import numpy as np

from pcgviewer.dsp.channels import is_copy
from pcgviewer.dsp.resample import resample
from pcgviewer.ecg.detection import looks_like_ecg
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.review import SAME_LENGTH_S
from pcgviewer.model.types import Progress, no_progress

ECG_RATE_HZ = 500
_SLOPE_RATE_HZ = 100
_PAST_THE_RINGING = slice(10, -10)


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
    """Another channel of the same length whose start is plainly an ECG, unless the file names its ECG."""
    own = recording.listed_channel(recording.channel)
    if own is None or recording.ecg:
        return None
    sharpness = {}
    for other in recording.channels:
        # A microphone on the chest also picks up its slow heave, which looks like an ECG.
        if not other.rate_hz or other.index in recording.other_hearts or is_copy(other, own):
            continue
        in_step = abs(other.sample_count / other.rate_hz - recording.duration_s) < SAME_LENGTH_S
        if in_step and looks_like_ecg(Trace(resample(other.start, other.rate_hz, ECG_RATE_HZ), ECG_RATE_HZ)):
            # A pulse wave can pass too, but its slopes are far less peaked than a QRS complex's.
            slopes = np.diff(resample(other.start, other.rate_hz, _SLOPE_RATE_HZ).astype(float))[_PAST_THE_RINGING]
            sharpness[other.index] = np.mean(slopes**4) / np.mean(slopes**2) ** 2
    return max(sharpness, key=sharpness.__getitem__, default=None)
