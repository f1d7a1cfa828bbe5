"""A live input, as the rest of the program sees it."""

import queue
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path

from pcgviewer.audio import faults
from pcgviewer.audio.capture_process import serve
from pcgviewer.audio.messages import (
    FEED_RATE_HZ,
    Close,
    Command,
    Feed,
    Hear,
    Hold,
    InputFailed,
    MonitorFailed,
    Opened,
    Record,
    Source,
    StopRecording,
)
from pcgviewer.audio.recorder import Saved
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.settings import Listening
from pcgviewer.processes import spawn

KEPT_S = 30
CLIPPING_FROM = 0.99
CLIPPING_SHOWN_S = 2.0
ZEROS_REPORTED_AFTER_S = 2.0
CLOSE_TIMEOUT_S = 3.0

_LEVEL_FEEDS = 4

Event = Opened | InputFailed | MonitorFailed | Saved


class Stethoscope:
    """No call waits for the device. What comes of each is put in ``events``.

    ``ring`` holds the last ``KEPT_S`` and more at ``FEED_RATE_HZ``, for plots and analysis. Times are in seconds since
    the input opened. Recordings are made in the capture process, from the device's own samples.
    """

    def __init__(self, source: Source, *, with_monitor: bool = True) -> None:
        self.events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self.ring = Ring((KEPT_S + 10) * FEED_RATE_HZ)
        self.opened: Opened | None = None
        self.fault = ""
        self.captured_s = 0.0
        self.gaps_s: list[tuple[float, float]] = []
        self.clipped_at_s = -CLIPPING_SHOWN_S
        self._sound_at_s = self._held_until_s = 0.0
        self._channel_with_sound: int | None = None
        self._peaks = deque([0.0] * _LEVEL_FEEDS, maxlen=_LEVEL_FEEDS)
        self._recording_since_s: dict[Path, float] = {}
        self._closing = self._ended = False
        # So that a recording that is asked for just as the process ends still gets its answer.
        self._ending = threading.Lock()

        self.process, self._connection = spawn("capture", serve, source, with_monitor)
        self._reader = threading.Thread(target=self._read, name="stethoscope", daemon=True)
        self._reader.start()

    @property
    def live(self) -> bool:
        return self.opened is not None and not self.fault

    @property
    def can_keep(self) -> bool:
        """There is sound to keep, even if the cable has since been pulled."""
        return self.captured_s > 0 and not self._ended

    @property
    def peak(self) -> float:
        return max(self._peaks.copy())

    @property
    def clipping(self) -> bool:
        return self.captured_s - self.clipped_at_s < CLIPPING_SHOWN_S

    @property
    def zeros_advice(self) -> str:
        """What to do, if the input has given nothing but zeros for a while."""
        return self.advice_on_zeros() if self.captured_s - self._sound_at_s > ZEROS_REPORTED_AFTER_S else ""

    def advice_on_zeros(self) -> str:
        return faults.only_zeros(self._channel_with_sound)

    def hear(self, listening: Listening | None, output: str = "") -> None:
        """Fade the monitor in, change its filters, or with ``None`` mute it."""
        self._send(Hear(listening, output))

    def record(self, path: Path, seconds: float | None = None, *, from_s: float | None = None) -> None:
        """From now, or from a time within the last ``KEPT_S``."""
        now_s = self.captured_s
        self._start(Record(path, now_s if from_s is None else max(from_s, now_s - KEPT_S), seconds))

    def hold(self) -> Ring:
        """Put the last ``KEPT_S`` by, so that they can be kept however much later. Returns them as in ``ring``."""
        self._held_until_s, stop = self.captured_s, self.ring.written
        self._send(Hold(max(0.0, self._held_until_s - KEPT_S), self._held_until_s))
        return self.ring.snapshot(max(0, stop - KEPT_S * FEED_RATE_HZ), stop)

    def keep(self, path: Path, span_s: tuple[float, float], *, held: bool = False) -> None:
        """Save a span of the last ``KEPT_S``, or of those that were last held."""
        until_s = self._held_until_s if held else self.captured_s
        start_s, end_s = max(span_s[0], until_s - KEPT_S), min(span_s[1], until_s)
        self._start(Record(path, start_s, max(0.0, end_s - start_s), held))

    def stop_recording(self, path: Path) -> None:
        self._send(StopRecording(path))

    def close(self) -> None:
        """Recordings are finished first, and their ``Saved`` events are there on return."""
        self._closing = True
        if self.opened or self._recording_since_s:
            self._send(Close())
            self._reader.join(CLOSE_TIMEOUT_S)
        self.process.kill()
        self.process.join(CLOSE_TIMEOUT_S)
        self._reader.join(CLOSE_TIMEOUT_S)
        self._connection.close()

    def _start(self, command: Record) -> None:
        with self._ending:
            if self._ended:
                self.events.put(Saved(command.path, fault=self.fault))
                return
            self._recording_since_s[command.path] = command.start_s
        self._send(command)

    def _send(self, command: Command) -> None:
        with suppress(OSError):  # the reader reports a process that has died
            self._connection.send(command)

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._take(self._connection.recv())
        if not self._closing and not self.fault:
            self._take(InputFailed(str(faults.capture_ended())))
        with self._ending:
            self._ended = True
        for path, since_s in list(self._recording_since_s.items()):
            duration_s = self.captured_s - since_s if path.is_file() else 0.0
            self._take(Saved(path, duration_s, fault=self.fault or str(faults.capture_ended())))

    def _take(self, message: Event | Feed) -> None:
        match message:
            case Feed():
                self._take_feed(message)
                return
            case Opened():
                self.opened = message
            case InputFailed():
                self.fault = message.text
            case Saved():
                self._recording_since_s.pop(message.asked_path, None)
        self.events.put(message)

    def _take_feed(self, feed: Feed) -> None:
        self.ring.append(feed.samples)
        self.gaps_s.extend(feed.new_gaps_s)
        self._peaks.append(feed.peak)
        self._channel_with_sound = feed.channel_with_sound
        if feed.peak > 0:
            self._sound_at_s = feed.captured_s
        if feed.peak >= CLIPPING_FROM:
            self.clipped_at_s = feed.captured_s
        self.captured_s = feed.captured_s
