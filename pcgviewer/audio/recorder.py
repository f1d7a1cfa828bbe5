"""Copying the captured stream to disk as it comes."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.audio.capture import Gap
from pcgviewer.audio.file_names import free_path
from pcgviewer.audio.growing_wav import SAMPLE_BYTES, GrowingWav
from pcgviewer.audio.recovery import Note
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.whereabouts import rescue_folder
from pcgviewer.errors import PcgError

WRITE_EVERY_S = 0.25
# Just inside what the reader opens.
MAX_RECORDING_S = 2 * 3600 - 1
MAX_RECORDING_BYTES = 2 * 2**30 - 2**20


@dataclass(frozen=True)
class Saved:
    """How a recording ended. With no ``duration_s`` there is no file. ``fault`` says why it ended early, if it did.

    ``moved_from`` is the path that was asked for, if the file is elsewhere now: it was moved, or was deleted and has
    been ``rescued``.
    """

    path: Path
    duration_s: float = 0.0
    gaps_s: tuple[tuple[float, float], ...] = ()
    silent: bool = False
    fault: str = ""
    moved_from: Path | None = None
    rescued: bool = False

    @property
    def asked_path(self) -> Path:
        return self.moved_from or self.path

    @property
    def whereabouts(self) -> str:
        """What to tell the person, if the file is not where they put it."""
        if self.moved_from is None:
            return ""
        what = "deleted, or its disk was removed," if self.rescued else "moved"
        return f"{self.moved_from} was {what} while it was recorded. The sound is in {self.path}."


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
        self._rescued = False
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
            self._wav = GrowingWav(self.path, self._rate_hz)
        except PcgError as error:
            self.saved = Saved(self.path, fault=str(error))
            return
        self._note = Note(self.path)
        try:
            while self._write_and_follow():
                self._note.add_gaps(self._in_seconds(self._gaps(self._wav.frames)))
                self._wake.wait(WRITE_EVERY_S)
        except PcgError as error:
            self._fault = f"{error} Free some space or choose another folder."
        wav = self._wav
        frames = wav.frames if wav.follow() else 0
        gaps = self._gaps(frames)
        wav.close(gaps)
        self._note.close(keep=bool(self._fault and frames))
        if self._position == self._limit != self._asked_stop:
            self._fault = "The recording has reached the greatest length that can be opened for review."
        moved_from = self.path if frames and wav.path != self.path else None
        duration_s, gaps_s = frames / self._rate_hz, self._in_seconds(gaps)
        path = wav.path if frames else self.path
        self.saved = Saved(path, duration_s, gaps_s, self._silent, self._fault, moved_from, self._rescued)

    def _write_and_follow(self) -> bool:
        """Write what has come, keep track of the file, and say whether there is more to do."""
        path = self._wav.path
        try:
            more = self._copy(self._wav)
        except PcgError:
            if self._wav.follow():
                raise
            more = True
        if not self._wav.follow():
            self._rescue()
        if self._wav.path != path:
            self._note.close(keep=False)
            self._note = Note(self._wav.path)
        return more or self._position < self._stop

    def _rescue(self) -> None:
        """Go on in a new file. What the old one no longer gives comes from the ring, as far back as that reaches."""
        lost = self._wav
        folder = lost.path.parent if lost.path.parent.is_dir() and not self._rescued else rescue_folder()
        try:
            self._wav = GrowingWav(free_path(folder, self.path.stem), self._rate_hz)
        except PcgError:
            self._wav = GrowingWav(free_path(rescue_folder(), self.path.stem), self._rate_hz)
        self._rescued = True
        self._wav.take_over(lost)
        self._position = self._start + self._wav.frames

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
