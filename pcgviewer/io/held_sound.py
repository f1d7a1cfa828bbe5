"""From decoded blocks to the one channel that is held: checked, slowed to 8 kHz, and scaled."""

from pathlib import Path

import numpy as np

from pcgviewer.dsp.channels import heart_channel
from pcgviewer.dsp.resample import resample_blocks
from pcgviewer.errors import PcgError
from pcgviewer.io.audio_stream import MAX_DURATION_S, SYNTHETIC_COMMENT, AudioStream
from pcgviewer.model.recording import Recording, patient_and_site
from pcgviewer.model.types import Floats, Progress

MIN_RATE_HZ = 1_000
MAX_RATE_HZ = 1_000_000
HELD_RATE_HZ = 8_000

# Past this many samples the channel is chosen from what has been read, and the others are dropped.
_ALL_CHANNELS_MAX_SAMPLES = 2**24
_INTEGER_FULL_SCALES = (2.0**7, 2.0**15, 2.0**23, 2.0**31)
_FLOAT_HEADROOM = 4.0


def read_stream(path: Path, stream: AudioStream, channel: int | None, progress: Progress) -> Recording:
    """Turn decoded blocks into a recording, in memory that does not depend on the file's rate or channels."""
    if not MIN_RATE_HZ <= stream.rate_hz <= MAX_RATE_HZ:
        raise PcgError(f"{path.name} has a sample rate of {stream.rate_hz} Hz. Heart sounds need 1 kHz to 1 MHz.")
    if channel is not None and not 0 <= channel < stream.channel_count:
        raise PcgError(f"{path.name} has no channel {channel + 1}: it has {stream.channel_count}.")
    check_duration(path, stream.duration_s or 0)
    rate_hz = min(stream.rate_hz, HELD_RATE_HZ)
    meter = _Meter(stream.channel_count)
    kept: list[Floats] = []
    held_samples = 0
    for block in resample_blocks(map(meter.clean, stream.blocks), stream.channel_count, stream.rate_hz, rate_hz):
        check_duration(path, meter.frames / stream.rate_hz)
        progress(min(1.0, meter.frames / stream.rate_hz / (stream.duration_s or MAX_DURATION_S)))
        kept.append(block if channel is None else block[:, channel].copy())
        held_samples += block.size
        if channel is None and held_samples > _ALL_CHANNELS_MAX_SAMPLES:
            channel, kept = _keep_heart_channel(kept, rate_hz)
    if not held_samples:
        cause = "it is damaged" if stream.duration_s else "it has a header and no samples"
        raise PcgError(f"{path.name} holds no sound: {cause}.")
    if channel is None:
        channel, kept = _keep_heart_channel(kept, rate_hz)
    if meter.invalid[channel] == meter.frames:
        raise PcgError(f"{path.name} holds no sound: every sample is not a number.")
    if meter.invalid[channel]:
        stream.warnings.append(f"{meter.invalid[channel]} samples were not numbers, and were read as silence.")
    samples = np.concatenate(kept)
    samples /= _full_scale(float(meter.peak[channel]))
    return Recording(
        samples,
        rate_hz,
        path,
        site=patient_and_site(path.stem)[1],
        channel=channel,
        channel_count=stream.channel_count,
        source_rate_hz=stream.rate_hz,
        clipped_share=float(meter.at_peak[channel] / meter.frames) if meter.peak[channel] else 0.0,
        synthetic=stream.comment == SYNTHETIC_COMMENT,
        warnings=tuple(stream.warnings),
    )


def check_duration(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise PcgError(f"{path.name} is over 2 hours long, the limit for a recording. Cut it into shorter files.")


def _keep_heart_channel(blocks: list[Floats], rate_hz: float) -> tuple[int, list[Floats]]:
    channels = np.concatenate(blocks)
    channel = heart_channel(channels, rate_hz)
    return channel, [channels[:, channel].copy()]


def _full_scale(peak: float) -> float:
    """Some programs write integer sample values into a floating-point file."""
    if peak <= _FLOAT_HEADROOM:
        return 1.0
    return next((scale for scale in _INTEGER_FULL_SCALES if peak <= scale), peak)


class _Meter:
    """Counts, for each channel, the samples that are not numbers and those that lie at its peak."""

    _LARGEST_SAMPLE = 1e15
    _PEAK_TOLERANCE = 0.99

    def __init__(self, channel_count: int) -> None:
        self.frames = 0
        self.invalid = np.zeros(channel_count, int)
        self.at_peak = np.zeros(channel_count, int)
        self.peak = np.zeros(channel_count)

    def clean(self, block: Floats) -> Floats:
        self.frames += len(block)
        size = np.abs(block.T, order="C")
        if not size.max() < self._LARGEST_SAMPLE:
            valid = size < self._LARGEST_SAMPLE
            self.invalid += np.count_nonzero(~valid, axis=1)
            size[~valid] = 0
            block = np.where(valid.T, block, np.float32(0))
        peak = np.maximum(self.peak, size.max(axis=1))
        self.at_peak[self.peak < self._PEAK_TOLERANCE * peak] = 0
        self.at_peak += [
            np.count_nonzero(row >= self._PEAK_TOLERANCE * top) for row, top in zip(size, peak, strict=True)
        ]
        self.peak = peak
        return np.ascontiguousarray(block)
