"""From decoded blocks to the one channel that is held: checked, brought to a working rate, and scaled."""

from pathlib import Path

import numpy as np

from pcgviewer.dsp.channels import heart_channel
from pcgviewer.dsp.resample import resample_blocks
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_stream import MAX_DURATION_S, PROCESSED_COMMENT, SYNTHETIC_COMMENT, AudioStream
from pcgviewer.io.signals.sample_meter import SampleMeter
from pcgviewer.model.recording import Channel, Recording
from pcgviewer.model.types import Floats, Progress
from pcgviewer.visits.names import parse_name

MIN_RATE_HZ = 250
MAX_RATE_HZ = 1_000_000
HELD_RATE_HZ = 8_000
# Murmurs reach 800 Hz, so a slower file may have lost one.
FULL_BAND_RATE_HZ = 2_000
# The methods' filters need this much. A slower file is brought up to FULL_BAND_RATE_HZ.
MIN_HELD_RATE_HZ = 1_000

# Past this many samples the channel is chosen from what has been read, and the others are dropped.
_ALL_CHANNELS_MAX_SAMPLES = 2**24
# A header's length is believed once the file has given this many samples.
_UNPROVEN_SAMPLES = 2**20
EXCERPT_S = 30
MAX_SOUND_CHANNELS = 16
_STEREO = {0: "left", 1: "right"}
_INTEGER_FULL_SCALES = (2.0**7, 2.0**15, 2.0**23, 2.0**31)
_FLOAT_HEADROOM = 4.0


def read_stream(path: Path, stream: AudioStream, channel: int | None, progress: Progress) -> Recording:
    """Turn decoded blocks into a recording, in little more memory than the samples that are kept."""
    if not MIN_RATE_HZ <= stream.rate_hz <= MAX_RATE_HZ:
        raise PcgError(f"{path.name} has a sample rate of {stream.rate_hz:g} Hz. Heart sounds need 250 Hz to 1 MHz.")
    check_channel(path, channel, stream.channel_count)
    check_duration(path, stream.duration_s or 0)
    rate_hz = min(round(stream.rate_hz), HELD_RATE_HZ) if stream.rate_hz >= MIN_HELD_RATE_HZ else FULL_BAND_RATE_HZ
    meter = SampleMeter(stream.channel_count, stream.rate_hz)
    channel = 0 if stream.channel_count == 1 else channel
    kept = _Buffer(stream.channel_count if channel is None else 1, round((stream.duration_s or 0) * rate_hz))
    starts: list[Floats] = []
    for block in resample_blocks(map(meter.clean, stream.blocks), stream.channel_count, stream.rate_hz, rate_hz):
        check_duration(path, meter.frames / stream.rate_hz)
        progress(min(1.0, meter.frames / stream.rate_hz / (stream.duration_s or MAX_DURATION_S)))
        if stream.channel_count > 1 and (room := EXCERPT_S * rate_hz - len(kept.filled)) > 0:
            starts.append(block[:room, :MAX_SOUND_CHANNELS].copy())
        kept.append(block if channel is None else block[:, channel, None])
        if channel is None and kept.filled.size > _ALL_CHANNELS_MAX_SAMPLES:
            channel = kept.keep_heart_channel(rate_hz)
    if not kept.filled.size:
        cause = "it is damaged" if stream.duration_s else "it has a header and no samples"
        raise PcgError(f"{path.name} holds no sound: {cause}.")
    if channel is None:
        channel = kept.keep_heart_channel(rate_hz)
    if meter.missing[channel] == meter.frames:
        raise PcgError(f"{path.name} holds no sound: every sample is missing or not a number.")
    samples = kept.release()
    samples /= (scale := full_scale(float(meter.peak[channel])))
    step = meter.sticking_step(channel) if rate_hz != stream.rate_hz else None
    return Recording(
        samples,
        rate_hz,
        path,
        site=parse_name(path.stem).site,
        channel=channel,
        channel_count=stream.channel_count,
        source_rate_hz=stream.rate_hz,
        clipped_share=float(meter.at_peak[channel] / meter.frames) if meter.peak[channel] else 0.0,
        synthetic=stream.comment == SYNTHETIC_COMMENT,
        processed=stream.comment.startswith(PROCESSED_COMMENT),
        warnings=(*stream.warnings, *_limits(meter, channel)),
        missing_s=meter.gaps_s(channel),
        sticking_step=step and step / scale,
        channels=_channels(np.concatenate(starts), meter, channel, samples, rate_hz) if starts else (),
    )


def _channels(starts: Floats, meter: SampleMeter, chosen: int, samples: Floats, rate_hz: float) -> tuple[Channel, ...]:
    """``starts`` has a column for each of the first channels, and the ``chosen`` one may lie beyond them."""
    scaled = {index: start / full_scale(float(meter.peak[index])) for index, start in enumerate(starts.T)}
    scaled.setdefault(chosen, samples[: len(starts)])
    names = _STEREO if len(meter.peak) == 2 else {}
    return tuple(Channel(index, names.get(index, ""), start, rate_hz, len(samples)) for index, start in scaled.items())


def check_channel(path: Path, channel: int | None, count: int) -> None:
    if channel is not None and not 0 <= channel < count:
        raise PcgError(f"{path.name} has no channel {channel + 1}: it has {count}.")


def check_duration(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise PcgError(f"{path.name} is over 2 hours long, the limit for a recording. Cut it into shorter files.")


def full_scale(peak: float) -> float:
    """Some programs write integer sample values into a floating-point file."""
    if peak <= _FLOAT_HEADROOM:
        return 1.0
    return next((scale for scale in _INTEGER_FULL_SCALES if peak <= scale), peak)


def _limits(meter: SampleMeter, channel: int) -> list[str]:
    warnings = []
    if count := int(meter.missing[channel]):
        warnings.append(
            f"{count:,} of the samples ({count / meter.rate_hz:.3g} s) are missing or not numbers, the first at "
            f"{meter.gaps_s(channel)[0][0]:.2f} s. They were bridged, and a murmur cannot be ruled out."
        )
    if meter.rate_hz < FULL_BAND_RATE_HZ:
        warnings.append(
            f"The sample rate is only {meter.rate_hz:g} Hz, so there is no sound above {meter.rate_hz / 2:.0f} Hz. "
            "A murmur may have been lost."
        )
    return warnings


class _Buffer:
    """Frames in one array, since a list of blocks and their concatenation would take twice the memory."""

    def __init__(self, channel_count: int, expected_frames: int) -> None:
        self._array = np.empty((0, channel_count), np.float32)
        self._length = 0
        self._expected = expected_frames + 1

    @property
    def filled(self) -> Floats:
        return self._array[: self._length]

    def append(self, block: Floats) -> None:
        end, width = self._length + len(block), self._array.shape[1]
        if end > len(self._array):
            if end * width > _UNPROVEN_SAMPLES and end <= self._expected:
                # Pages that are never written to take no memory.
                room = self._expected if width == 1 else min(self._expected, end + _ALL_CHANNELS_MAX_SAMPLES // width)
                earlier, self._array = self.filled, np.empty((room, width), np.float32)
                self._array[: self._length] = earlier
            else:
                self._array.resize((end + end // 16, width), refcheck=False)
        self._array[self._length : end] = block
        self._length = end

    def keep_heart_channel(self, rate_hz: float) -> int:
        channels = self.filled
        channel = heart_channel(channels, rate_hz)
        self._array, self._length = np.empty((0, 1), np.float32), 0
        self.append(channels[:, channel, None])
        return channel

    def release(self) -> Floats:
        self._array.resize(self._length, refcheck=False)
        return self._array
