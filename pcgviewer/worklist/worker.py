"""Analysis in a process of its own.

A thread would share the interpreter's lock with the window, and could not be stopped in the middle of a decoder.
"""

import threading
from pathlib import Path

from pcgviewer import processes
from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.store.cases import load_case
from pcgviewer.visits.patient import Take
from pcgviewer.worklist.entry import Result

NICENESS = 5

_Job = tuple[Path, Review | None] | None
"""A recording to analyse, or ``None`` only to load the methods."""


class WorkerError(PcgError):
    """No recording can be analysed, so there is no point in trying the next."""


class Worker:
    """For one thread. The process starts when it is first needed, and again after a file has brought it down."""

    def __init__(self, methods: EngineChoice, cancelled: threading.Event) -> None:
        self.methods, self._cancelled = methods, cancelled
        self._worker: processes.Worker[_Job, Result | None] | None = None

    def analyse(self, path: Path, review: Review | None) -> Result:
        if self._worker is None:
            self._start()
        try:
            result = self._ask((path, review))
        except processes.WorkerDied as error:
            raise PcgError(f"The analysis of {path.name} ended abruptly. Memory may have run out.") from error
        assert result is not None
        return result

    def close(self) -> None:
        if self._worker is not None:
            self._worker.close(clean_up_s=0)
        self._worker = None

    def _start(self) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        try:
            self._worker = processes.Worker(ListAnalysis(self.methods), cancelled=self._cancelled, niceness=NICENESS)
            self._ask(None)
        except processes.WorkerDied as error:
            raise WorkerError("The analysis cannot start: its process ended at once.") from error
        except (OSError, PcgError) as error:
            self.close()
            raise WorkerError(f"The analysis cannot start: {error}") from error

    def _ask(self, job: _Job) -> Result | None:
        assert self._worker is not None
        try:
            self._worker.submit(job)
            return self._worker.result()
        except (Cancelled, processes.WorkerDied):
            self.close()
            raise


class ListAnalysis:
    def __init__(self, methods: EngineChoice) -> None:
        self._methods = methods
        self._engine: Engine | None = None

    def __call__(self, job: _Job) -> Result | None:
        self._engine = self._engine or engine_for_files(self._methods)
        if job is None:
            return None
        path, review = job
        try:
            case = load_case(Take(path), review, self._engine)
            return Result.of(case.analysis.verdict, case.analysis.segmentation, case.sound)
        except PcgError:
            raise
        except Exception as error:  # one odd file must not stop the rest
            raise PcgError(f"The analysis of {path.name} failed: {type(error).__name__}: {error}") from error
