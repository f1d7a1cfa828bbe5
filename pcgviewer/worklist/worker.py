"""Analysis in a process of its own.

A thread would share the interpreter's lock with the window, and could not be stopped in the middle of a decoder.
"""

import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.processes import starting_processes
from pcgviewer.worklist.entry import Result
from pcgviewer.worklist.loading import analyse

POLL_S = 0.02
NICENESS = 5


class WorkerError(PcgError):
    """No recording can be analysed, so there is no point in trying the next."""


class Worker:
    """For one thread. The process starts when it is first needed, and again after a file has brought it down."""

    def __init__(self, methods: EngineChoice, cancelled: threading.Event) -> None:
        self._methods, self._cancelled = methods, cancelled
        self._process: Any = None
        self._pipe: Any = None

    def analyse(self, path: Path, review: Review | None) -> Result:
        if self._process is None:
            self._start()
        answer = self._ask((path, review))
        if not isinstance(answer, Result):
            raise PcgError(answer or f"The analysis of {path.name} ended abruptly. Memory may have run out.")
        return answer

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
        self._process = None

    def _start(self) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        context = multiprocessing.get_context("spawn")  # a fork would copy the locks of Qt's threads
        try:
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), name="worklist", daemon=True)
            with theirs, starting_processes():
                process.start()
        except OSError as error:
            raise WorkerError(f"The analysis cannot start: {error.strerror or error}.") from error
        self._process = process
        # It speaks first: sending a large model to a process that is still starting would block, and ignore a cancel.
        if self._ask(None) is not True or self._ask(self._methods) is not True:
            raise WorkerError("The analysis cannot start: its process ended at once.")

    def _ask(self, question: object) -> Any:
        """``None`` if the process has died."""
        try:
            if question is not None:
                self._pipe.send(question)
            while not self._pipe.poll(POLL_S):
                if self._cancelled.is_set():
                    self.close()
                    raise Cancelled
            return self._pipe.recv()
        except (EOFError, OSError):
            self.close()
            return None


def _serve(pipe: Any) -> None:
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the window to handle
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    with suppress(EOFError, OSError):  # the window has gone
        pipe.send(True)
        engine = pipe.recv().load()
        threadpool_limits(1)
        pipe.send(True)
        while True:
            path, review = pipe.recv()
            pipe.send(_answer(path, review, engine))


def _answer(path: Path, review: Review | None, engine: Engine) -> Result | str:
    try:
        _, found = analyse(path, review, engine)
        return Result.of(found.verdict, found.segmentation)
    except PcgError as error:
        return str(error)
    except Exception as error:  # one odd file must not stop the rest
        return f"The analysis of {path.name} failed: {type(error).__name__}: {error}"
