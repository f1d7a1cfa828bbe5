"""Work in other processes. ``spawn`` starts every one of them, and those that analyse are ``Worker``s."""

import _thread
import multiprocessing
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, Generic, TypeVar, cast

from pcgviewer.errors import Cancelled, PcgError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Windows cannot wait for more.
MAX_WORKERS = 61
POLL_S = 0.02
CLEAN_UP_S = 2.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MAIN_LOCK = threading.Lock()


class WorkerDied(PcgError):
    def __init__(self) -> None:
        super().__init__("A worker process ended abruptly. Memory may have run out: try fewer jobs.")


def spawn(name: str, serve: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Run ``serve(connection, *arguments)`` in a new process, and return that and the other end of the connection.

    Not a fork, which would copy the locks of Qt's threads, and which Windows lacks. Ctrl+C is for the parent to act on.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(serve, theirs, *arguments), name=name, daemon=True)
    with theirs, _ignoring_interrupts():
        process.start()
    return process, ours


class Worker(Generic[Item, Result]):
    """A process on one core that applies ``work`` to one item at a time. ``work`` is sent once, so it may be large.

    Waiting raises ``Cancelled`` once ``cancelled`` is set, and ``WorkerDied`` if the process has gone.
    """

    def __init__(
        self, work: Callable[[Item], Result], *, cancelled: threading.Event | None = None, niceness: int = 0
    ) -> None:
        self._unsent_work: Callable[[Item], Result] | None = work
        self._cancelled = cancelled or threading.Event()
        self._process, self.connection = spawn("worker", _serve, niceness)

    def submit(self, item: Item) -> None:
        if self._unsent_work is not None:
            # The process speaks first: sending it a large model while it starts would block, and ignore a cancel.
            self._receive()
            self._send(self._unsent_work)
            self._unsent_work = None
        self._send(item)

    def result(self) -> Result:
        """That of the submitted item. An exception in the work is raised here."""
        value, error = self._receive()
        if error:
            raise error
        return cast(Result, value)

    def close(self, clean_up_s: float = CLEAN_UP_S) -> None:
        """Break off the work, which has this long to remove what it had half written."""
        self.connection.close()
        self._process.join(clean_up_s if self._unsent_work is None else 0)
        self._process.kill()
        self._process.join()

    def _send(self, message: object) -> None:
        try:
            self.connection.send(message)
        except OSError as error:
            raise WorkerDied from error

    def _receive(self) -> Any:
        try:
            while not self.connection.poll(POLL_S):
                if self._cancelled.is_set():
                    raise Cancelled
            return self.connection.recv()
        except (EOFError, OSError) as error:
            raise WorkerDied from error


def map_in_workers(
    work: Callable[[Item], Result], items: Sequence[Item], jobs: int, *, import_main: bool = True
) -> Generator[Result, None, None]:
    """The results in order, from at most ``jobs`` workers. With one job, the work is done in this process.

    Without ``import_main`` the workers do not run the caller's script, so ``work`` must not be defined there.
    """
    jobs = min(jobs, len(items), os.cpu_count() or 1, MAX_WORKERS)
    if jobs <= 1 or multiprocessing.current_process().daemon:  # which may have no children
        yield from map(work, items)
        return
    waiting = iter(enumerate(items))
    busy: dict[Any, tuple[Worker[Item, Result], int]] = {}
    results: dict[int, Result] = {}
    errors: dict[int, Exception] = {}

    def occupy(worker: Worker[Item, Result]) -> None:
        if job := next(waiting, None):
            worker.submit(job[1])
            busy[worker.connection] = worker, job[0]

    with ExitStack() as stack:
        workers = []
        for _ in range(jobs):
            with nullcontext() if import_main else _main_hidden():
                workers.append(Worker(work))
            stack.callback(workers[-1].close)
        for worker in workers:
            stack.callback(worker.connection.close)  # so that all of them clean up at once
            occupy(worker)
        for turn in range(len(items)):
            while turn not in results:
                if turn in errors:
                    raise errors[turn]
                for connection in wait(list(busy)):
                    worker, index = busy.pop(connection)
                    try:
                        results[index] = worker.result()
                    except Exception as error:  # raised in its turn, after the results before it
                        errors[index] = error
                    else:
                        occupy(worker)
            yield results.pop(turn)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A process started in this block does not import the script, which would run again if it has no guard."""
    with _MAIN_LOCK:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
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


def _child(serve: Callable[..., None], *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    serve(*arguments)


def _serve(connection: Connection, niceness: int) -> None:
    from threadpoolctl import threadpool_limits

    # The variables are for the libraries that have not loaded yet.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    if niceness and sys.platform != "win32":
        os.nice(niceness)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_until_closed, args=(connection, inbox), daemon=True).start()
    with suppress(OSError, SystemExit):
        connection.send("ready")
        messages = map(pickle.loads, iter(inbox.get, b""))
        work: Any = next(messages, None)
        for item in messages:
            connection.send_bytes(_outcome(work, item))
    os._exit(0)  # unloading the libraries would only keep the parent waiting


def _read_until_closed(connection: Connection, inbox: queue.SimpleQueue[bytes]) -> None:
    """The connection closes when the parent has had enough, or was killed. Either ends the work where it is."""
    with suppress(EOFError, OSError):
        while True:
            inbox.put(connection.recv_bytes())
    _thread.interrupt_main(signal.SIGTERM)
    inbox.put(b"")
    time.sleep(CLEAN_UP_S)
    os._exit(1)


def _outcome(work: Callable[[Any], Any], item: object) -> bytes:
    try:
        return pickle.dumps((work(item), None))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        with suppress(Exception):
            pickle.loads(outcome := pickle.dumps((None, error)))
            return outcome
        # An exception whose constructor takes more than its text cannot be rebuilt.
        plain = PcgError if isinstance(error, PcgError) else RuntimeError
        return pickle.dumps((None, plain(str(error))))
