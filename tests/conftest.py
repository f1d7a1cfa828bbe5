import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(os.environ.get("PCG_SHARED") or Path(__file__).parents[2] / "shared")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")

# The tests' matrices are too small to gain from threads, which would only fight the other test processes.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A background job ignores Ctrl+C, and the programs that the tests start and interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    """Give each test process its own X server, so that no window takes another's keyboard focus."""
    if os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb":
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
    return home


def pytest_sessionfinish(session):
    """In CI a skipped test is a failure: it would hide missing data or a missing tool."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which CI does not allow.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
