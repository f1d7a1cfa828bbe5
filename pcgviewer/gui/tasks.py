"""Slow work, off the GUI thread. It can be cancelled, and a result that is no longer wanted is dropped."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.model.types import Progress

T = TypeVar("T")


@dataclass(eq=False)
class Task:
    key: str
    label: str
    per_document: bool
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    started_s: float = field(default_factory=time.monotonic)
    share: float = 0.0
    cancelled: bool = False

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
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Task]:
        return list(self._wanted.values())

    def busy(self, key: str | None = None) -> bool:
        return key in self._wanted if key else bool(self._wanted)

    def start(
        self,
        key: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        failed: Callable[[Exception], object] | None = None,
        label: str = "",
        per_document: bool = True,
    ) -> None:
        """Run ``work`` on a thread, where it must not touch Qt, then ``done`` or ``failed`` on the GUI thread.

        With a ``label`` the task shows in the status bar, and if the person cancels it there, ``failed`` is given
        ``Cancelled``. Without ``failed``, a ``PcgError`` goes to the banner. A ``per_document`` task is dropped when
        another recording opens.
        """
        if self._closed:
            return
        self.cancel(key)
        task = self._wanted[key] = Task(key, label, per_document, done, failed)
        thread = threading.Thread(target=self._work, args=(task, work, self._threads.get(key)), name=key, daemon=True)
        self._threads = {name: each for name, each in self._threads.items() if each.is_alive()} | {key: thread}
        thread.start()
        self.changed.emit()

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
        deadline_s = time.monotonic() + timeout_s
        for thread in self._threads.values():
            thread.join(max(0.0, deadline_s - time.monotonic()))
        return not any(thread.is_alive() for thread in self._threads.values())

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
            elif task.failed:
                task.failed(fault)
            elif isinstance(fault, PcgError):
                self.refused.emit(str(fault))
            if fault is not None and not isinstance(fault, PcgError | Cancelled):
                raise fault
        finally:
            self.changed.emit()
