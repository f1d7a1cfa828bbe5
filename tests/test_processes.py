import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.processes import map_in_workers

# Each worker writes a line once it works, and never finishes. If asked, it also says how it starts with Ctrl+C.
PROGRAM = """
import os, signal, sys, time
from pcgviewer.processes import map_in_workers

def work(_):
    try:
        os.write(1, b"working\\n")
        while True:
            time.sleep(0.01)
    finally:
        os.write(1, b"cleaned up\\n")

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.cpu_count = lambda: 2
    try:
        list(map_in_workers(work, range(2), 2))
    except KeyboardInterrupt:
        sys.exit(130)
elif sys.argv[1] == "importing":
    os.write(1, b"ignored\\n" if signal.getsignal(signal.SIGINT) == signal.SIG_IGN else b"heeded\\n")
"""

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


@pytest.fixture
def start(tmp_path):
    started = []

    def start(when):
        (tmp_path / "program.py").write_text(PROGRAM)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
        command = [sys.executable, tmp_path / "program.py", when]
        started.append(subprocess.Popen(command, env=environment, start_new_session=True, **pipes))
        return started[0], [started[0].stdout.readline().strip() for _ in range(2)]

    yield start
    with started[0] as process:
        process.kill()


def test_results_come_in_order_and_an_error_is_the_works_own():
    results = map_in_workers(partial(int, base=2), ["1", "11", "10", "x"], 2)
    assert [next(results) for _ in range(3)] == [1, 3, 2]
    with pytest.raises(ValueError, match="'x'"):
        next(results)


def test_one_job_starts_no_process():
    assert list(map_in_workers(lambda _: os.getpid(), range(2), 1)) == [os.getpid()] * 2


def test_a_worker_that_dies_is_reported():
    with pytest.raises(PcgError, match="ended abruptly"):
        list(map_in_workers(os._exit, [1, 1], 2))


@posix
def test_ctrl_c_ends_the_work_with_no_traceback(start):
    process, _ = start("working")
    os.killpg(process.pid, signal.SIGINT)
    assert (*process.communicate(timeout=60), process.returncode) == ("cleaned up\n" * 2, "", 130)


@posix
def test_ctrl_c_cannot_break_into_a_workers_imports(start):
    _, lines = start("importing")
    assert lines[0] == "ignored"


def test_workers_end_with_a_parent_that_is_killed(start):
    process, _ = start("working")
    process.kill()
    # The pipe closes only when every process that holds it has ended.
    assert process.communicate(timeout=60)[0] == "cleaned up\n" * 2
