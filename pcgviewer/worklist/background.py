"""Filling in the worklist from the background: first what is quick to learn of each recording, then its analysis."""

import threading
import time
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace

from pcgviewer.errors import Cancelled
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.worklist.entry import Entry, Result
from pcgviewer.worklist.survey import Surveyor
from pcgviewer.worklist.worker import Worker, WorkerError

# The thread rests this long after each stretch of work, so that the window never queues for the interpreter's lock.
STRETCH_S = 0.001
REST_S = 0.001
GIVE_WAY_S = 0.15


class BackgroundAnalyzer:
    """Entries are known by their index. The owner calls ``take`` from time to time, and nothing here ever blocks it.

    Pausing stops the analysis only. Statuses, durations and cached results arrive all the same.
    """

    def __init__(self, entries: Sequence[Entry], reviewer: str, methods: EngineChoice) -> None:
        self.fault = ""
        """Why the analysis stopped by itself."""
        self._paths = [entry.path for entry in entries]
        self._surveyor = Surveyor(reviewer, methods)
        self._lock = threading.Lock()
        self._paused, self._closed = threading.Event(), threading.Event()
        self._worker = Worker(methods, self._paused)
        self._to_survey: OrderedDict[int, Result | None] = OrderedDict.fromkeys(range(len(entries)))
        self._to_analyse: OrderedDict[int, Result | None] = OrderedDict()
        self._in_hand: int | None = None
        self._updates: dict[int, Entry] = {}
        self._thread: threading.Thread | None = None
        self._running = False
        self._quiet_until_s = 0.0

    @property
    def busy(self) -> bool:
        return self._running or bool(self._updates)

    @property
    def paused(self) -> bool:
        return self._paused.is_set()

    @property
    def remaining(self) -> int:
        return len(self._to_survey) + len(self._to_analyse) + (self._in_hand is not None)

    def start(self) -> None:
        """Begin, or go on after a pause."""
        self.fault = ""
        self._paused.clear()
        self._wake()

    def pause(self) -> None:
        self._paused.set()
        self._wake()

    def close(self) -> None:
        with self._lock:
            self._to_survey.clear()
            self._to_analyse.clear()
            self._updates, self._in_hand = {}, None
        self._paused.set()
        self._closed.set()

    def give_way(self) -> None:
        """The window has frames to draw, so all but stop for a moment."""
        self._quiet_until_s = time.monotonic() + GIVE_WAY_S

    def join(self, timeout_s: float) -> None:
        if self._thread:
            self._thread.join(timeout_s)

    def take(self) -> dict[int, Entry]:
        with self._lock:
            updates, self._updates = self._updates, {}
        return updates

    def forget(self, index: int) -> None:
        """Say no more of an entry, even what is on its way: the window knows better."""
        with self._lock:
            self._to_survey.pop(index, None)
            self._to_analyse.pop(index, None)
            self._updates.pop(index, None)
            if self._in_hand == index:
                self._in_hand = None

    def request(self, index: int, known: Result | None = None) -> None:
        """Look at an entry and its review file again. A ``known`` result saves analysing it."""
        self.forget(index)
        with self._lock:
            self._to_survey[index] = known
            self._surveyor.changed.add(self._paths[index])
        self._wake()

    def prefer(self, indices: Sequence[int]) -> None:
        """Do these next, if they are still to do."""
        with self._lock:
            for queue in (self._to_survey, self._to_analyse):
                for index in filter(queue.__contains__, reversed(indices)):
                    queue.move_to_end(index, last=False)

    def _wake(self) -> None:
        with self._lock:
            if not self._running and (self._to_survey or self._to_analyse):
                self._running = True
                self._thread = threading.Thread(target=self._work, args=(self._thread,), name="worklist", daemon=True)
                self._thread.start()

    def _work(self, earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        self._rest()
        rested_s = time.monotonic()
        try:
            while job := self._next_job():
                self._do(*job)
                if time.monotonic() - rested_s > STRETCH_S:
                    self._rest()
                    rested_s = time.monotonic()
        finally:
            self._worker.close()

    def _rest(self) -> None:
        self._closed.wait(max(REST_S, self._quiet_until_s - time.monotonic()))

    def _next_job(self) -> tuple[int, bool, Result | None] | None:
        with self._lock:
            analyse = not self._to_survey
            queue = self._to_analyse if analyse else self._to_survey
            if not queue or (analyse and self.paused):
                self._running = False
                return None
            self._in_hand, known = queue.popitem(last=False)
            return self._in_hand, analyse, known

    def _do(self, index: int, analyse: bool, known: Result | None) -> None:
        path = self._paths[index]
        entry: Entry | None = None
        try:
            entry = self._surveyor.read(path, self._worker if analyse else None)
            if known and not (entry.result or entry.error):
                entry = replace(entry, result=known)
        except Cancelled:
            pass
        except WorkerError as error:
            self.fault = str(error)
            self._paused.set()
        except Exception as error:  # one odd file must not stop the rest
            entry = replace(Entry.named(path), error=f"Cannot read {path.name}: {type(error).__name__}: {error}")
        with self._lock:
            if self._in_hand != index:
                return
            self._in_hand = None
            if entry:
                self._updates[index] = entry
            if not entry or not (entry.result or entry.error):
                self._to_analyse[index] = None
