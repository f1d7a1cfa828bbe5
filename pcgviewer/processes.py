"""Work in other processes. They are spawned, so they start the same way on every system and in the frozen program."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from pcgviewer.errors import PcgError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Windows cannot wait for more.
MAX_WORKERS = 61
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def map_in_workers(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Generator[Result, None, None]:
    """The results in order, from at most ``jobs`` processes. With one job, the work is done in this process.

    ``work`` is sent to each worker once, so it may hold a large model.
    """
    jobs = min(jobs, len(items), os.cpu_count() or 1, MAX_WORKERS)
    if jobs <= 1:
        yield from map(work, items)
        return
    context = multiprocessing.get_context("spawn")
    # As an argument, a large model would hold up the start of each worker, and for ever if that worker died.
    copies = context.Queue()
    copies.cancel_join_thread()
    for copy in [pickle.dumps(work)] * jobs:
        copies.put(copy)
    interruptible = signal.getsignal(signal.SIGINT) != signal.SIG_IGN
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (copies, interruptible))
    try:
        with starting_processes():
            futures = [pool.submit(_work_on, item) for item in items[:jobs]]
        futures += [pool.submit(_work_on, item) for item in items[jobs:]]
        futures.reverse()
        while futures:
            yield futures.pop().result()
    except BrokenProcessPool as error:
        raise PcgError("A worker process ended abruptly. Memory may have run out: try fewer jobs.") from error
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def starting_processes() -> Iterator[None]:
    """A process started in this block ignores Ctrl+C from birth. Otherwise it prints a traceback while it imports."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class _Worker:
    """Ctrl+C breaks off the work and refuses more, but never cuts a message to the pool in half."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = work
        self._working = self._interrupted = False

    def work_on(self, item: object) -> Any:
        try:
            self._working = True
            if self._interrupted:
                raise KeyboardInterrupt
            return self._work(item)
        finally:
            self._working = False

    def interrupt(self, *_: object) -> None:
        self._interrupted = True
        if self._working:
            raise KeyboardInterrupt


_worker: _Worker


def _start_worker(copies: "multiprocessing.Queue[bytes]", interruptible: bool) -> None:
    from threadpoolctl import threadpool_limits

    global _worker
    threading.Thread(target=_end_with, args=(multiprocessing.parent_process(),), daemon=True).start()
    # Each worker has one core. The variables are for the libraries that have not loaded yet.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    _worker = _Worker(pickle.loads(copies.get()))
    signal.signal(signal.SIGINT, _worker.interrupt if interruptible else signal.SIG_IGN)


def _work_on(item: object) -> Any:
    return _worker.work_on(item)


def _end_with(parent: BaseProcess) -> None:
    """The pool's workers would wait for ever for a parent that was killed."""
    parent.join()
    os._exit(1)
