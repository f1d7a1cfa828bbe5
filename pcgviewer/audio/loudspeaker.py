"""An output stream that plays from a ring, and knows which frame is being heard."""

import statistics
import time
from collections import deque
from typing import Any

from pcgviewer.audio.devices import Device
from pcgviewer.audio.fades import crossfade
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.stream import Stream
from pcgviewer.model.types import Floats

# The callback shares the interpreter with the window, so the device must hold enough to outlast a slow repaint.
LATENCY_S = 0.15
CROSSFADE_S = 0.015

_RING_S = 8
_CLOCK_READINGS = 9


class Loudspeaker:
    """Frames are counted from the opening of the stream. The callback only copies them."""

    def __init__(self, device: Device) -> None:
        self.stream = Stream(device, min(2, device.channels), LATENCY_S, self._on_block)
        self.rate_hz = self.stream.rate_hz
        self.ring = Ring(_RING_S * self.rate_hz)
        self.taken = 0
        self._largest_block = 0
        self._frame_0_heard_at: deque[float] = deque(maxlen=_CLOCK_READINGS)

    @property
    def first_free(self) -> int:
        """The first frame that can still be replaced without a race against the callback."""
        return min(self.taken + self._largest_block, self.ring.written)

    def heard(self) -> float:
        """The frame that is at the ear now, by the latency that the device reports."""
        readings = self._frame_0_heard_at.copy()
        return min((time.perf_counter() - statistics.median(readings)) * self.rate_hz, self.taken) if readings else 0.0

    def splice(self, frame: int, samples: Floats) -> None:
        """From ``frame`` on, fade over from what was queued to ``samples``."""
        self.ring.write_at(frame, crossfade(self.ring.read(frame, frame + round(CROSSFADE_S * self.rate_hz)), samples))

    def _on_block(self, block: Floats, frames: int, times: Any, status: Any) -> None:
        delay_s = times.outputBufferDacTime - times.currentTime
        if not (times.currentTime and 0 <= delay_s < 5):
            delay_s = self.stream.latency_s
        if status.output_underflow:
            self._frame_0_heard_at.clear()
        self._frame_0_heard_at.append(time.perf_counter() + delay_s - self.taken / self.rate_hz)
        self._largest_block = max(self._largest_block, frames)
        stop = max(self.taken, min(self.taken + frames, self.ring.written))
        block[: stop - self.taken] = self.ring.read(self.taken, stop)[:, None]
        block[stop - self.taken :] = 0
        self.taken = stop
