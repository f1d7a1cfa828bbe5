import errno
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(os.environ.get("PCG_SHARED") or Path(__file__).parents[2] / "shared")
# A test that starts one of these is skipped on a machine without it.
OPTIONAL_PROGRAMS = ("ffmpeg", "ffprobe", "pdfinfo", "pdftoppm", "pdftotext", "praat")
MISSING_PROGRAMS = {name for name in OPTIONAL_PROGRAMS if not shutil.which(name)}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")

# The tests' matrices are too small to gain from threads, which would only fight the other test processes.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A background job ignores Ctrl+C, and the programs that the tests start and interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="fail the run if any test is skipped")


def pytest_configure(config):
    if MISSING_PROGRAMS:
        sys.addaudithook(skip_at_a_missing_program)
    start_x_server(config)


def skip_at_a_missing_program(event, arguments):
    if event == "subprocess.Popen":
        command = arguments[1]  # on Windows, already one string
        name = command.split()[0] if isinstance(command, str) else str(command[0])
        if name in MISSING_PROGRAMS:
            pytest.skip(f"{name} is not installed")


def start_x_server(config):
    """Give each test process its own X server, so that no window takes another's keyboard focus."""
    if os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb" or sys.platform == "win32":  # offscreen has no fonts there
        return
    if not shutil.which("Xvfb"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return
    # The server stops when its standard input closes, so it outlives Qt's last request and nothing more.
    reader, _ = os.pipe()
    script = "Xvfb -displayfd 1 -screen 0 1600x1000x24 -noreset & exec >&-; read -r _; kill $!"
    config.x_server = subprocess.Popen(
        ["sh", "-c", script], stdin=reader, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    os.environ["DISPLAY"] = f":{int(config.x_server.stdout.readline())}"
    os.environ["QT_QPA_PLATFORM"] = "xcb"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip(f"the labelled recordings are not in {SHARED}; set PCG_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data"


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep settings, caches and fallback reviews out of the real user's folders."""
    home = tmp_path_factory.mktemp("home")
    for kind in ("CONFIG", "DATA", "CACHE", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
    for kind in ("APPDATA", "LOCAL_APPDATA"):
        monkeypatch.setenv(f"WIN_PD_OVERRIDE_{kind}", str(home / kind.lower()))
    return home


@pytest.fixture
def hold(monkeypatch):
    """``hold(path)`` keeps a file open as Excel does. On Windows that is real, and elsewhere it is acted out."""
    held, replace = set(), Path.replace

    def replace_unless_held(draft, path):
        if path in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr("pcgviewer.io.atomic.RETRY_AFTER_S", (0,))
    if sys.platform != "win32":
        monkeypatch.setattr("pcgviewer.io.atomic.is_held", held.__contains__)
        monkeypatch.setattr(Path, "replace", replace_unless_held)
    with ExitStack() as files:

        def hold(path):
            if not path.exists():
                path.write_text("old")
            files.enter_context(path.open("rb"))
            held.add(path)
            return path

        yield hold


def pytest_sessionfinish(session):
    """Where everything should be installed, a skip would hide missing data or a missing tool."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--forbid-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which --forbid-skips does not allow.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
