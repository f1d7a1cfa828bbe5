"""Slow work, off the GUI thread. It can be cancelled, and a result that is no longer wanted is dropped."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.model.types import Progress

T = TypeVar("T")

# Longer than the gap between a held key's repeats, so that a run of edits never competes with its own side work.
PAUSE_MS = 40


@dataclass(eq=False)
class Task:
    key: str
    label: str
    per_document: bool
    blocks_quit: bool
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    can_wait: bool
    started_s: float = field(default_factory=time.monotonic)
    share: float = 0.0
    cancelled: bool = False
    succeeded: bool = False

    def report(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Tasks(QObject):
    """At most one task for each key: a new one cancels the old, and starts when the old has stopped."""

    changed = Signal()
    refused = Signal(str)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: dict[str, Task] = {}
        self._threads: dict[str, threading.Thread] = {}
        self._unbegun: list[tuple[Task, Callable[[Progress], object]]] = []
        self._closed = False
        self._after_frame = QTimer(self, singleShot=True)
        self._after_frame.timeout.connect(self._paint_and_begin)
        self._after_pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._after_pause.timeout.connect(self.begin)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Task]:
        return list(self._wanted.values())

    def busy(self, key: str | None = None) -> bool:
        return key in self._wanted if key else bool(self._wanted)

    def share(self, key: str) -> float:
        """How much of a task is done, from 0 to 1."""
        return self._wanted[key].share if key in self._wanted else 0.0

    def start(
        self,
        key: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        failed: Callable[[Exception], object] | None = None,
        label: str = "",
        per_document: bool = True,
        blocks_quit: bool = False,
        can_wait: bool = False,
    ) -> None:
        """Run ``work`` on a thread, where it must not touch Qt, then ``done`` or ``failed`` on the GUI thread.

        With a ``label`` the task shows in the status bar, and if the person cancels it there, ``failed`` is given
        ``Cancelled``. Without ``failed``, a ``PcgError`` goes to the banner. A ``per_document`` task is dropped when
        another recording opens. Quitting waits for a ``blocks_quit`` one. One that ``can_wait`` begins after a pause.
        """
        if self._closed:
            return
        self.cancel(key)
        task = self._wanted[key] = Task(key, label, per_document, blocks_quit, done, failed, can_wait)
        self._unbegun.append((task, work))
        (self._after_pause if can_wait else self._after_frame).start()
        self.changed.emit()

    def begin(self, *, hurried: bool = False) -> None:
        """Give new tasks their threads. This waits for the frame that is due, or they would halve its speed.

        If ``hurried``, those that can wait do.
        """
        unbegun = [each for each in self._unbegun if not (hurried and each[0].can_wait)]
        self._unbegun = [each for each in self._unbegun if hurried and each[0].can_wait and not each[0].cancelled]
        self._threads = {key: thread for key, thread in self._threads.items() if thread.is_alive()}
        for task, work in unbegun:
            if not task.cancelled:
                arguments = (task, work, self._threads.get(task.key))
                self._threads[task.key] = threading.Thread(
                    target=self._work, args=arguments, name=task.key, daemon=True
                )
                self._threads[task.key].start()

    def cancel(self, key: str) -> None:
        """Neither ``done`` nor ``failed`` will be called."""
        if task := self._wanted.pop(key, None):
            task.cancelled = True
            self.changed.emit()

    def interrupt(self, task: Task) -> None:
        """Cancel at the person's wish."""
        if self._wanted.get(task.key) is task:
            self.cancel(task.key)
            if task.failed:
                task.failed(Cancelled())

    def drop_document_tasks(self) -> None:
        for task in self.running:
            if task.per_document:
                self.cancel(task.key)

    def close(self) -> None:
        self._closed = True
        for task in self.running:
            self.cancel(task.key)

    def join(self, timeout_s: float) -> bool:
        """Wait for the threads to end, and say whether they all did."""
        self.begin()
        deadline_s = time.monotonic() + timeout_s
        for thread in self._threads.values():
            thread.join(max(0.0, deadline_s - time.monotonic()))
        return not any(thread.is_alive() for thread in self._threads.values())

    def _paint_and_begin(self) -> None:
        QCoreApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)  # the timer may come before the frame
        self.begin(hurried=True)

    def _work(self, task: Task, work: Callable[[Progress], object], earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        result, fault = None, None
        try:
            task.report(0.0)
            result = work(task.report)
        except Exception as error:
            fault = error
        if not task.cancelled:
            self._ended.emit(task, [result], fault)  # in a list, or Qt would convert a dict or a tuple

    def _deliver(self, task: Task, result: list[object], fault: Exception | None) -> None:
        if self._wanted.get(task.key) is not task:
            return
        del self._wanted[task.key]
        try:
            if fault is None:
                task.done(result[0])
                task.succeeded = True
            elif task.failed:
                task.failed(fault)
            elif isinstance(fault, PcgError):
                self.refused.emit(str(fault))
            if fault is not None and not isinstance(fault, PcgError | Cancelled):
                raise fault
        finally:
            self.changed.emit()
