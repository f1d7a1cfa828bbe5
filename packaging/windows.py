"""Run Windows' Python under Wine, with this checkout on its path: ``bootstrap.py windows -m pytest tests/store``.

The arguments go to ``python.exe``. With none, this only sets up. With no DISPLAY, windows open on a hidden screen.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import IO

from bootstrap import ROOT, SetUpError, exit_status
from windows_setup import CACHE, PREFIX, PYTHON_FOLDER, set_up, wine_environment


def as_windows_sees(path: Path) -> str:
    return str(PureWindowsPath("Z:", path.absolute()))


@contextmanager
def screen() -> Iterator[str]:
    """Give the user's display, or else a hidden one."""
    if display := os.environ.get("DISPLAY"):
        yield display
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "2560x1440x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            if not server.stdout or not (number := server.stdout.readline().strip()):
                raise SetUpError("Xvfb did not start.")
            yield f":{number}"
        finally:
            server.terminate()


@contextmanager
def own_prefix() -> Iterator[Path]:
    """Each run is a new user on a Windows of their own, so runs share no keyboard focus and leave nothing behind."""
    with tempfile.TemporaryDirectory(prefix="run-", dir=CACHE) as name:
        prefix, system = Path(name), Path("drive_c", "windows")

        def large(folder: str, _: list[str]) -> list[str]:
            return [system.name] if Path(folder) == PREFIX / system.parent else []

        shutil.copytree(PREFIX, prefix, symlinks=True, ignore=large, dirs_exist_ok=True)
        (prefix / system).symlink_to(PREFIX / system)
        try:
            yield prefix
        finally:
            for order in ("--kill", "--wait"):  # only this prefix's server, with what still runs on it
                subprocess.run(["wineserver", order], env=wine_environment(prefix), capture_output=True)


def python_environment(prefix: Path) -> dict[str, str]:
    environment = wine_environment(prefix)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    places = {"PYTHONPATH": ROOT, "PYTHONPYCACHEPREFIX": CACHE / "bytecode"}  # apart from that of Linux's Python
    if shared := environment.get("PCG_SHARED"):
        places["PCG_SHARED"] = Path(shared)
    return environment | {name: as_windows_sees(path) for name, path in places.items()}


def run_python(arguments: Sequence[str]) -> int:
    """Under Wine, Python fails at its start if a standard stream is a Linux file. So all three are pipes."""
    command = ["wine", str(PYTHON_FOLDER / "python.exe"), *arguments]
    with screen() as display, own_prefix() as prefix:
        environment, pipe = python_environment(prefix) | {"DISPLAY": display}, subprocess.PIPE
        python = subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, stderr=pipe)
        assert python.stdin and python.stdout and python.stderr
        _copy(_unbuffered(0, "rb"), python.stdin)
        output = [_copy(python.stdout, _unbuffered(1, "wb")), _copy(python.stderr, _unbuffered(2, "wb"))]
        status = python.wait()
    for thread in output:
        thread.join()
    return status


def _unbuffered(descriptor: int, mode: str) -> IO[bytes]:
    return os.fdopen(os.dup(descriptor), mode, buffering=0)


def _copy(source: IO[bytes], target: IO[bytes]) -> threading.Thread:
    def copy() -> None:
        with suppress(OSError), source, target:
            while chunk := os.read(source.fileno(), 65536):
                target.write(chunk)
                target.flush()

    thread = threading.Thread(target=copy, daemon=True)
    thread.start()
    return thread


def main(arguments: Sequence[str]) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that Wine and the screen are stopped then too
    set_up()
    return run_python(arguments) if arguments else 0


if __name__ == "__main__":
    sys.exit(exit_status(main, sys.argv[1:]))
