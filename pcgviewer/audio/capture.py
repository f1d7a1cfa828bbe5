"""An input stream that fills a ring, and keeps count of what it lost."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from pcgviewer.audio import faults, portaudio
from pcgviewer.audio.devices import WASAPI, Device
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.stream import Stream
from pcgviewer.model.types import Floats

RING_S = 60
# A stall that outlasts the buffer loses input, and WASAPI does not say so. It hands on each period at any depth.
DEEP_BUFFER_S = 0.125
# ALSA ties the depth of its buffer to its delay, unless the buffer is cut into many short periods.
ALSA_PERIODS = 32
LATE_FROM_S = 0.25
CATCHING_UP_S = 0.05
LOST_AFTER_S = 0.5
MAX_CLOCK_DRIFT = 0.01


class Gap(NamedTuple):
    """Frames among which input was lost. Silence stands in for it, so that later beats keep their times."""

    start: int
    stop: int


class _ClockCheck:
    """Finds input that a sound server dropped without a word, as it does when a stall outlasts its queue.

    Delayed input comes in a rush and catches up with the clock. Input that stays behind has lost something.
    """

    def __init__(self) -> None:
        self._usual_lag_s = math.inf
        self._lag_s = math.inf
        self._behind_since_s = 0.0

    def lost(self, now_s: float, received_s: float, block_s: float) -> tuple[float, float] | None:
        """From when in the stream, and how many seconds."""
        lag_s = now_s - received_s
        if lag_s < self._usual_lag_s + LATE_FROM_S:
            self._usual_lag_s, self._lag_s = min(lag_s, self._usual_lag_s + MAX_CLOCK_DRIFT * block_s), math.inf
        elif not self._lag_s - CATCHING_UP_S < lag_s < self._lag_s + LATE_FROM_S:
            self._lag_s, self._behind_since_s = lag_s, received_s - block_s
        elif received_s - self._behind_since_s > LOST_AFTER_S:
            return self._behind_since_s, lag_s - self._usual_lag_s
        return None


class Capture:
    """One channel of an input, unfiltered, at the device's own rate."""

    def __init__(self, device: Device, channel: int) -> None:
        if not 0 <= channel < device.channels:
            raise faults.no_such_channel(device.name, channel, device.channels)
        # Asked for one channel of a stereo input, a sound server gives the mix of both.
        channels = max(channel + 1, min(2, device.channels))
        with portaudio.alsa_periods(ALSA_PERIODS) as possible:
            deep = device.host_api == WASAPI or (possible and device.host_api == "ALSA")
            self.stream = Stream(device, channels, DEEP_BUFFER_S if deep else device.low_latency_s, self._on_block)
        self.rate_hz = self.stream.rate_hz
        self.ring = Ring(RING_S * self.rate_hz)
        self.gaps: list[Gap] = []
        self.channel_with_sound: int | None = None
        """While the chosen channel gives only zeros, another that does not."""
        self._channel = channel
        self._last_block_at: float | None = None
        self._clock = _ClockCheck()
        self.stream.start()

    def _on_block(self, block: Floats, frames: int, times: Any, status: Any) -> None:
        now = time.perf_counter()  # before Python 3.13, monotonic() has steps of 15.6 ms on Windows
        if status.input_overflow and self._last_block_at is not None:
            self._fill_gap(self.ring.written / self.rate_hz, now - self._last_block_at - frames / self.rate_hz)
        self._last_block_at = now
        samples = block[:, self._channel]
        self.ring.append(samples if np.isfinite(samples).all() else np.nan_to_num(samples, posinf=1, neginf=-1))
        if lost := self._clock.lost(now, self.ring.written / self.rate_hz, frames / self.rate_hz):
            self._fill_gap(*lost)
        elsewhere = not samples.any() and block.any()
        self.channel_with_sound = int(np.argmax(block.any(axis=0))) if elsewhere else None

    def _fill_gap(self, since_s: float, lost_s: float) -> None:
        lost = max(1, round(lost_s * self.rate_hz))
        self.gaps.append(Gap(round(since_s * self.rate_hz), self.ring.written + lost))
        self.ring.append_silence(lost)
