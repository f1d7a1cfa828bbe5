"""Rendering what was ordered ahead of an open device, and joining each change to what is already queued."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pcgviewer.audio.loudspeaker import Loudspeaker
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.settings import Listening
from pcgviewer.model.types import Floats

if TYPE_CHECKING:
    from pcgviewer.audio.voice import Voice

RENDER_AHEAD_S = 1.5
RENDER_STEP_S = 0.5

_TAIL_S = 0.05


@dataclass(frozen=True, eq=False)
class Order:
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


class Rendering:
    """Keeps one open device supplied."""

    def __init__(self, speaker: Loudspeaker, output: str) -> None:
        self.speaker, self.output = speaker, output
        self._order: Order | None = None
        self._entries: tuple[_Entry, ...] = ()
        self._silent_from = 0
        self._started = False
        self._step = round(RENDER_STEP_S * speaker.rate_hz)

    def position_s(self, run: int) -> float | None:
        heard = self.speaker.heard()
        entry = self._entry_at(heard, run)
        return entry.voice.passage.time_s(entry.elapsed_s(heard)) if entry else None

    def follow(self, order: Order | None) -> None:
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

    def _bring_in(self, order: Order, passage: Passage) -> None:
        from pcgviewer.audio.voice import Voice  # brings scipy, which the window's launch does without

        origin = self.speaker.first_free
        before = self._entry_at(origin, order.run)
        from_s = before.voice.passage.time_s(before.elapsed_s(origin)) if before else order.from_s
        voice = Voice(passage, passage.elapsed_s(from_s), order.speed, order.listening, self.speaker.rate_hz)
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
