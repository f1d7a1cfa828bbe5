"""An input stream that fills a ring, and keeps count of what it lost."""

import time
from typing import Any, NamedTuple

import numpy as np

from pcgviewer.audio import faults, portaudio
from pcgviewer.audio.devices import Device
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.stream import Stream
from pcgviewer.model.types import Floats

RING_S = 60
# ALSA ties the depth of its buffer to its delay, unless the buffer is cut into many short periods.
ALSA_BUFFER_S = 0.125
ALSA_PERIODS = 32


class Gap(NamedTuple):
    """Frames of silence that stand in for lost input, so that later beats keep their times."""

    start: int
    stop: int


class Capture:
    """One channel of an input, unfiltered, at the device's own rate."""

    def __init__(self, device: Device, channel: int) -> None:
        if not 0 <= channel < device.channels:
            raise faults.no_such_channel(device.name, channel, device.channels)
        # Asked for one channel of a stereo input, a sound server gives the mix of both.
        channels = max(channel + 1, min(2, device.channels))
        with portaudio.alsa_periods(ALSA_PERIODS) as possible:
            deep = possible and device.host_api == "ALSA"
            self.stream = Stream(device, channels, ALSA_BUFFER_S if deep else device.low_latency_s, self._on_block)
        self.rate_hz = self.stream.rate_hz
        self.ring = Ring(RING_S * self.rate_hz)
        self.gaps: list[Gap] = []
        self.channel_with_sound: int | None = None
        """While the chosen channel gives only zeros, another that does not."""
        self._channel = channel
        self._last_block_at: float | None = None
        self.stream.start()

    def _on_block(self, block: Floats, frames: int, times: Any, status: Any) -> None:
        now = time.monotonic()
        if status.input_overflow and self._last_block_at is not None:
            lost = max(1, round((now - self._last_block_at) * self.rate_hz) - frames)
            self.gaps.append(Gap(self.ring.written, self.ring.written + lost))
            self.ring.append_silence(lost)
        self._last_block_at = now
        samples = block[:, self._channel]
        self.ring.append(samples if np.isfinite(samples).all() else np.nan_to_num(samples, posinf=1, neginf=-1))
        elsewhere = not samples.any() and block.any()
        self.channel_with_sound = int(np.argmax(block.any(axis=0))) if elsewhere else None
