"""Hearing the stethoscope as it is used.

Input and output are separate streams. They are often separate devices with clocks of their own, and a fault in the
headphones must never cost any input.
"""

import math
from typing import Any

import numpy as np

from pcgviewer.audio.devices import Device
from pcgviewer.audio.fades import eased
from pcgviewer.audio.limiter import Limiter
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.settings import MONITOR_CEILING, Listening
from pcgviewer.audio.stream import Stream
from pcgviewer.audio.tone import ToneFilter
from pcgviewer.model.types import Floats

FADE_IN_S = 1.0
FADE_OUT_S = 0.03
FILTER_CHANGE_S = 0.1
SPARE_INPUT_S = 0.002
# Half of playback's, since here it is heard as delay.
LIMITER_LOOK_AHEAD_S = 0.00075
SKIP_WHEN_BEHIND_S = 0.02
MAX_RATE_TRIM = 0.005
STEERING_PERIOD_S = 0.5


class Follower:
    """Reads a ring at another rate, as close behind its writer as the jitter of both allows."""

    def __init__(self, ring: Ring, input_rate_hz: float, output_rate_hz: float) -> None:
        self._ring, self._input_rate_hz = ring, input_rate_hz
        self._nominal_step = self._step = input_rate_hz / output_rate_hz
        self._period = STEERING_PERIOD_S * output_rate_hz
        self._position = ring.written - 1 - SPARE_INPUT_S * input_rate_hz
        self._least_spare = math.inf
        self._frames_in_period = 0

    def pull(self, frames: int) -> Floats:
        """Linear interpolation is enough: heart sounds lie far below any device's rate, and a low-pass follows."""
        if self._frames_in_period >= self._period:
            self._steer()
        first, newest = math.floor(self._position), self._ring.written - 1
        positions = self._position + self._step * np.arange(frames)
        self._least_spare = min(self._least_spare, max(newest - positions[-1], 0))
        self._frames_in_period += frames
        # Late input is waited for on its last value, which leaves that much more in hand next time.
        self._position = min(self._position + frames * self._step, newest)
        source = self._ring.read(first, min(math.ceil(positions[-1]), newest) + 1)
        return np.asarray(np.interp(positions - first, np.arange(len(source)), source))

    def _steer(self) -> None:
        excess_s = self._least_spare / self._input_rate_hz - SPARE_INPUT_S
        if excess_s > SKIP_WHEN_BEHIND_S:
            self._position += excess_s * self._input_rate_hz
            excess_s = 0.0
        trim = min(max(excess_s / (2 * STEERING_PERIOD_S), -MAX_RATE_TRIM), MAX_RATE_TRIM)
        self._step = self._nominal_step * (1 + trim)
        self._least_spare, self._frames_in_period = math.inf, 0


class Monitor:
    """Filters, then the limiter, then the fade, so that no setting can lift a knock over the ceiling."""

    def __init__(self, ring: Ring, input_rate_hz: float, device: Device, listening: Listening) -> None:
        self.stream = Stream(device, min(2, device.channels), device.low_latency_s, self._on_block)
        self._rate_hz = self.stream.rate_hz
        self._tone = self._wanted_tone = ToneFilter(listening, self._rate_hz)
        self._entering_tone: ToneFilter | None = None
        self._entered = 0.0
        self._limiter = Limiter(self._rate_hz, MONITOR_CEILING, LIMITER_LOOK_AHEAD_S)
        self._level = 0.0
        self._fade_per_frame = 1 / (FADE_IN_S * self._rate_hz)
        self._follower = Follower(ring, input_rate_hz, self._rate_hz)
        self.stream.start()

    def configure(self, listening: Listening) -> None:
        if listening != self._wanted_tone.listening:
            self._wanted_tone = ToneFilter(listening, self._rate_hz)

    def fade_out(self) -> float:
        """Returns the seconds until the device has gone quiet."""
        self._fade_per_frame = -1 / (FADE_OUT_S * self._rate_hz)
        return FADE_OUT_S + self.stream.latency_s

    def _on_block(self, block: Floats, frames: int, times: Any, status: Any) -> None:
        heard = self._limiter.process(self._filtered(self._follower.pull(frames)))
        if self._level < 1 or self._fade_per_frame < 0:
            levels = np.clip(self._level + self._fade_per_frame * np.arange(1, frames + 1), 0, 1)
            heard, self._level = heard * eased(levels), float(levels[-1])
        block[:] = heard[:, None]

    def _filtered(self, samples: Floats) -> Floats:
        filtered = self._tone.process(samples)
        if self._entering_tone is None:
            if self._wanted_tone is self._tone:
                return filtered
            self._entering_tone, self._entered = self._wanted_tone, 0.0
        shares = self._entered + np.arange(1, len(samples) + 1) / (FILTER_CHANGE_S * self._rate_hz)
        filtered = filtered + (self._entering_tone.process(samples) - filtered) * eased(shares)
        self._entered = float(shares[-1])
        if self._entered >= 1:
            self._tone, self._entering_tone = self._entering_tone, None
        return filtered
