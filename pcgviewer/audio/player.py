"""Playback. No call here waits for a device: a thread of its own opens one, and renders ahead of it."""

import threading
from collections import deque
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pcgviewer.audio import faults
from pcgviewer.audio.devices import choose_device, list_devices
from pcgviewer.audio.loudspeaker import Loudspeaker
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.settings import MAX_SPEED, MIN_SPEED, Listening
from pcgviewer.model.types import Floats

if TYPE_CHECKING:
    from pcgviewer.audio.voice import Voice

RENDER_AHEAD_S = 1.5
RENDER_STEP_S = 0.5

_POLL_S = 0.02
_TAIL_S = 0.05
_CLOSE_TIMEOUT_S = 1.0


@dataclass(frozen=True, eq=False)
class _Order:
    """What should be heard. Orders with one ``run`` carry on from each other, and a new run starts at ``from_s``."""

    run: int = 0
    passage: Passage | None = None
    from_s: float = 0.0
    speed: float = 1.0
    listening: Listening = Listening()  # noqa: RUF009 (frozen)
    output: str = ""


@dataclass(frozen=True)
class _Entry:
    """A voice on the device's count of frames: its frame 0 is at ``origin``, and it is heard from ``audible_from``."""

    run: int
    voice: "Voice"
    origin: int
    audible_from: int

    def elapsed_s(self, frame: float) -> float:
        return self.voice.elapsed_s(max(frame, self.audible_from) - self.origin)


class Player:
    """Call it from one thread. Every start, stop, jump and change of setting is faded."""

    def __init__(self) -> None:
        self.notices: deque[str] = deque(maxlen=8)
        """Faults to show to the listener, oldest first."""
        self._order = _Order()
        self._ended: tuple[int, float] = (0, 0.0)
        self._rendering: _Rendering | None = None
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

    def _give(self, order: _Order) -> None:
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

    def _follow(self, order: _Order) -> None:
        wanted = order.passage is not None and self._ended[0] != order.run
        if self._rendering and self._rendering.output != order.output:
            self._release()
        if self._rendering is None:
            if not wanted:
                return
            self._rendering = _Rendering(self._open(order.output), order.output)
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


class _Rendering:
    """Keeps one open device supplied."""

    def __init__(self, speaker: Loudspeaker, output: str) -> None:
        self.speaker, self.output = speaker, output
        self._order: _Order | None = None
        self._entries: tuple[_Entry, ...] = ()
        self._silent_from = 0
        self._started = False
        self._step = round(RENDER_STEP_S * speaker.rate_hz)

    def position_s(self, run: int) -> float | None:
        heard = self.speaker.heard()
        entry = self._entry_at(heard, run)
        return entry.voice.passage.time_s(entry.elapsed_s(heard)) if entry else None

    def follow(self, order: _Order | None) -> None:
        if order is not self._order:
            self._order = order
            if order and order.passage:
                self._bring_in(order, order.passage)
            else:
                self._silent_from = self.speaker.first_free
                self.speaker.splice(self._silent_from, np.zeros(self._step, np.float32))
        if not self._started:
            self._started = True
            self.speaker.stream.start()
        self.speaker.stream.check()
        if self.speaker.ring.written - self.speaker.taken < RENDER_AHEAD_S * self.speaker.rate_hz:
            self.speaker.ring.append(self._next_step())

    def reached_the_end(self) -> bool:
        heard, entry = self.speaker.heard(), self._entries[-1]
        passage = entry.voice.passage
        return not passage.loop and heard >= entry.audible_from and entry.elapsed_s(heard) >= passage.length_s

    def drained(self) -> bool:
        return self._order is None and self.speaker.heard() > self._silent_from + _TAIL_S * self.speaker.rate_hz

    def _next_step(self) -> Floats:
        return self._entries[-1].voice.pull(self._step) if self._order else np.zeros(self._step, np.float32)

    def _bring_in(self, order: _Order, passage: Passage) -> None:
        from pcgviewer.audio.voice import Voice  # brings scipy, which the window's launch does without

        origin = self.speaker.first_free
        before = self._entry_at(origin, order.run)
        from_s = before.voice.passage.time_s(before.elapsed_s(origin)) if before else order.from_s
        voice = Voice(passage, from_s - passage.start_s, order.speed, order.listening, self.speaker.rate_hz)
        samples = voice.pull(self._step)
        if before:
            # The device played on while this was rendered: join it where it is now, so that the rhythm is kept.
            while (late := self.speaker.first_free - origin) > len(samples) - self._step // 2:
                samples = np.concatenate((samples, voice.pull(self._step)))
        else:
            origin, late = self.speaker.first_free, 0
        self.speaker.splice(origin + late, samples[late:])
        sounding = self._entry_at(self.speaker.heard(), order.run)
        kept = self._entries[self._entries.index(sounding) :] if sounding else ()
        self._entries = (*kept, _Entry(order.run, voice, origin, origin + late))

    def _entry_at(self, frame: float, run: int) -> _Entry | None:
        entries = [entry for entry in self._entries if entry.run == run]
        return next(
            (entry for entry in reversed(entries) if entry.audible_from <= frame), entries[0] if entries else None
        )
