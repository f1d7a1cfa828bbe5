"""Playback. No call here waits for a device: a thread of its own opens one, and renders ahead of it."""

import threading
from collections import deque
from dataclasses import replace

from pcgviewer.audio import faults
from pcgviewer.audio.devices import choose_device, list_devices
from pcgviewer.audio.loudspeaker import Loudspeaker
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.rendering import Order, Rendering
from pcgviewer.audio.settings import MAX_SPEED, MIN_SPEED, Listening

_POLL_S = 0.02
_CLOSE_TIMEOUT_S = 1.0


class Player:
    """Call it from one thread. Every start, stop, jump and change of setting is faded."""

    def __init__(self) -> None:
        self.notices: deque[str] = deque(maxlen=8)
        """Faults to show to the listener, oldest first."""
        self._order = Order()
        self._ended: tuple[int, float] = (0, 0.0)
        self._rendering: Rendering | None = None
        self._wake = threading.Event()
        self._closed = False
        self._thread: threading.Thread | None = None

    @property
    def playing(self) -> bool:
        return self._order.passage is not None and self._ended[0] != self._order.run

    @property
    def passage(self) -> Passage | None:
        return self._order.passage if self.playing else None

    @property
    def position_s(self) -> float:
        """The time in the recording that is at the ear now, or at which playback stopped."""
        order, rendering, (ended_run, ended_s) = self._order, self._rendering, self._ended
        heard_s = rendering.position_s(order.run) if rendering else None
        if ended_run == order.run:
            return ended_s
        return order.from_s if heard_s is None else heard_s

    def play(self, passage: Passage, from_s: float | None = None) -> None:
        """Start, or jump, at ``from_s`` if that lies in the passage, and otherwise at its start."""
        inside = from_s is not None and passage.start_s <= from_s < passage.end_s
        start_s = from_s if from_s is not None and inside else passage.start_s
        self._give(replace(self._order, run=self._order.run + 1, passage=passage, from_s=start_s))
        if self._thread is None:
            self._thread = threading.Thread(target=self._serve, name="playback", daemon=True)
            self._thread.start()

    def amend(self, passage: Passage) -> None:
        """Carry on from the same moment with other ends, another loop setting or other audible spans."""
        if self.playing:
            self._give(replace(self._order, passage=passage))

    def pause(self) -> None:
        self._give(replace(self._order, run=self._order.run + 1, passage=None, from_s=self.position_s))

    def configure(self, listening: Listening, speed: float = 1.0, output: str = "") -> None:
        """``output`` is a device's label, or empty for the system's default."""
        speed = min(max(speed, MIN_SPEED), MAX_SPEED)
        order = self._order
        if (listening, speed, output) == (order.listening, order.speed, order.output):
            return
        if output != order.output and self.playing:
            order = replace(order, run=order.run + 1, from_s=self.position_s)
        self._give(replace(order, listening=listening, speed=speed, output=output))

    def close(self) -> None:
        self.pause()
        self._closed = True
        self._wake.set()
        if self._thread:
            self._thread.join(_CLOSE_TIMEOUT_S)

    def _give(self, order: Order) -> None:
        self._order = order
        self._wake.set()

    def _serve(self) -> None:
        while not self._closed:
            self._wake.wait(_POLL_S if self._rendering else None)
            self._wake.clear()
            order = self._order
            try:
                self._follow(order)
            except Exception as error:
                known = isinstance(error, faults.AudioError)
                self.notices.append(str(error) if known else f"Playback failed: {type(error).__name__}: {error}")
                self._ended = (order.run, self.position_s)
                self._release()
        self._release()

    def _follow(self, order: Order) -> None:
        wanted = order.passage is not None and self._ended[0] != order.run
        if self._rendering and self._rendering.output != order.output:
            self._release()
        if self._rendering is None:
            if not wanted:
                return
            self._rendering = Rendering(self._open(order.output), order.output)
        self._rendering.follow(order if wanted else None)
        if wanted and order.passage and self._rendering.reached_the_end():
            self._ended = (order.run, order.passage.end_s)
        if self._rendering.drained():
            # An idle stream would keep the device from other programs, and the list of devices stale.
            self._release()

    def _open(self, output: str) -> Loudspeaker:
        devices = list_devices()
        try:
            device = choose_device(devices, "output", output)
        except faults.DeviceMissing:
            device = choose_device(devices, "output")
            self.notices.append(f"The output '{output}' was not found, so the system's default is playing.")
        return Loudspeaker(device)

    def _release(self) -> None:
        rendering, self._rendering = self._rendering, None
        if rendering:
            rendering.speaker.stream.close()
