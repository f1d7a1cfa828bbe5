"""Copying the captured stream to disk as it comes."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.audio.capture import Gap
from pcgviewer.audio.growing_wav import SAMPLE_BYTES, GrowingWav
from pcgviewer.audio.recovery import Note
from pcgviewer.audio.ring import Ring
from pcgviewer.errors import PcgError

WRITE_EVERY_S = 0.25
# Just inside what the reader opens.
MAX_RECORDING_S = 2 * 3600 - 1
MAX_RECORDING_BYTES = 2 * 2**30 - 2**20


@dataclass(frozen=True)
class Saved:
    """How a recording ended. With no ``duration_s`` there is no file. ``fault`` says why it ended early, if it did."""

    path: Path
    duration_s: float = 0.0
    gaps_s: tuple[tuple[float, float], ...] = ()
    silent: bool = False
    fault: str = ""


class Recorder:
    """Writes frames ``start`` to ``stop`` of a ring, on a thread, so that a slow disk holds up nothing else."""

    def __init__(self, path: Path, ring: Ring, gaps: Sequence[Gap], rate_hz: int, start: int, stop: int | None) -> None:
        self.path = path
        self.saved: Saved | None = None
        self._ring, self._input_gaps, self._rate_hz = ring, gaps, rate_hz
        self._start = self._position = start
        self._limit = start + min(MAX_RECORDING_S * rate_hz, MAX_RECORDING_BYTES // SAMPLE_BYTES)
        self._asked_stop = stop
        self._stop = self._limit if stop is None else min(stop, self._limit)
        self._overruns: list[Gap] = []
        self._silent = True
        self._fault = ""
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder")
        self._thread.start()

    def stop(self, fault: str = "") -> None:
        """End with what has been captured. After a ``fault`` the next start offers the recording."""
        if self._ring.written < self._stop:
            self._fault = fault
            self._stop = self._ring.written
        self._wake.set()

    def wait(self) -> Saved:
        self._thread.join()
        return self.saved or Saved(self.path, fault=f"The recording to {self.path} failed.")

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    def _run(self) -> None:
        try:
            wav = GrowingWav(self.path, self._rate_hz)
        except PcgError as error:
            self.saved = Saved(self.path, fault=str(error))
            return
        note = Note(self.path)
        try:
            while self._copy(wav):
                note.add_gaps(self._in_seconds(self._gaps(wav.frames)))
                self._wake.wait(WRITE_EVERY_S)
        except PcgError as error:
            self._fault = f"{error} Free some space or choose another folder."
        gaps = self._gaps(wav.frames)
        wav.close(gaps)
        note.close(keep=bool(self._fault and wav.frames))
        if self._position == self._limit != self._asked_stop:
            self._fault = "The recording has reached the greatest length that can be opened for review."
        self.saved = Saved(self.path, wav.frames / self._rate_hz, self._in_seconds(gaps), self._silent, self._fault)

    def _copy(self, wav: GrowingWav) -> bool:
        """Write what has come, and say whether there is more to wait for."""
        while (stop := min(self._stop, self._ring.written, self._position + self._rate_hz)) > self._position:
            samples = self._ring.read(self._position, stop)
            if (oldest := min(self._ring.oldest, stop)) > self._position:
                samples[: oldest - self._position] = 0
                self._overruns.append(Gap(self._position, oldest))
            self._silent = self._silent and not samples.any()
            wav.append(samples)
            self._position = stop
            if self._ring.written - stop < WRITE_EVERY_S * self._rate_hz and not self._wake.is_set():
                break
        return self._position < self._stop

    def _gaps(self, frames: int) -> list[tuple[int, int]]:
        spans = [
            (start - self._start, stop - self._start) for start, stop in sorted([*self._input_gaps, *self._overruns])
        ]
        return [(max(start, 0), min(stop, frames)) for start, stop in spans if stop > 0 and start < frames]

    def _in_seconds(self, gaps: list[tuple[int, int]]) -> tuple[tuple[float, float], ...]:
        return tuple((start / self._rate_hz, stop / self._rate_hz) for start, stop in gaps)
