#!/usr/bin/env python3
"""Set up pcgviewer in this checkout, and run it or check it. Needs only Python 3.11 or later.

bootstrap.py run [ARG...]     the program; with nothing to open, the demo
bootstrap.py test [ARG...]    the tests; arguments go to pytest
bootstrap.py lint             ruff, mypy and import-linter
bootstrap.py bench [NAME...]  the benchmarks, or only those named
bootstrap.py windows [ARG...] Windows' Python under Wine, such as: windows -m pytest tests/store
bootstrap.py setup [EXTRA...] only install: the tests' system packages, and .venv with any extras that are named
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))

RUN_PACKAGES = (
    *("libegl1", "libgl1", "libglib2.0-0", "libdbus-1-3", "libfontconfig1", "fonts-dejavu-core"),
    *("libx11-xcb1", "libxkbcommon-x11-0", "libxcb-cursor0", "libxcb-icccm4", "libxcb-image0", "libxcb-keysyms1"),
    *("libxcb-randr0", "libxcb-render-util0", "libxcb-shape0", "libxcb-xfixes0", "libxcb-xkb1", "libportaudio2"),
)
TEST_PACKAGES = (
    *RUN_PACKAGES,
    *("xvfb", "xauth", "pulseaudio", "pulseaudio-utils", "libasound2-plugins", "praat", "poppler-utils", "ffmpeg"),
    # Any will do, and Ubuntu's package would bring a snap.
    *(() if any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))) else ("chromium",)),
)


class SetUpError(Exception):
    pass


def missing_packages(wanted: Sequence[str]) -> list[str]:
    """On Debian and its kin, those that no installed package is or provides. Elsewhere, none."""
    if not shutil.which("dpkg-query") or not shutil.which("apt-get"):
        return []
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package} ${Provides}\n"]
    lines = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
    usable = ("installed ", "triggers-")  # the second while another package is being installed
    present = {word for line in lines if line.startswith(usable) for word in line.replace(",", " ").split()}
    return [name for name in wanted if name not in present]


def install_system_packages(wanted: Sequence[str]) -> None:
    """Install what is missing if we may without a password. If not, say how, and go on with what there is."""
    missing = missing_packages(wanted)
    if not missing:
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not as_root or (
        shutil.which("sudo") and subprocess.run([*as_root, "true"], capture_output=True).returncode == 0
    ):
        print(f"Installing system packages: {' '.join(missing)}", flush=True)
        unattended = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive"]
        subprocess.run([*unattended, "apt-get", "update", "-qq"])
        patient = ["-qq", "-o", "DPkg::Lock::Timeout=300"]  # another apt may be at work
        if subprocess.run([*unattended, *install, *patient], stdout=subprocess.DEVNULL).returncode == 0:
            return
    command = f"sudo apt-get update && sudo {shlex.join(install)}"
    print(f"System packages are missing. Install them with:\n\n  {command}\n", file=sys.stderr, flush=True)


def create_environment(folder: Path) -> None:
    if find_spec("ensurepip") is None:
        install_system_packages([f"python{sys.version_info.major}.{sys.version_info.minor}-venv"])
    run_step("create the environment", [sys.executable, "-m", "venv", "--clear", str(folder)])


def prepare_environment(extras: Sequence[str]) -> None:
    """Install the project in ``.venv``, unless this very ``pyproject.toml`` is installed there with these extras."""
    stamp = ENVIRONMENT / "installed.txt"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    installed = stamp.read_text().split() if stamp.exists() and Path(PYTHON).is_file() else []
    had = installed[1:] if installed[:1] == [digest] else None
    if had is not None and set(extras) <= set(had):
        return
    if not installed:
        create_environment(ENVIRONMENT)
    print("Installing pcgviewer and its libraries in .venv. The first time takes a few minutes.", flush=True)
    project = f".[{','.join(extras)}]" if extras else "."
    run_step("install the project", [PYTHON, "-m", "pip", "install", "--quiet", "--editable", project])
    stamp.write_text(" ".join([digest, *sorted({*extras, *(had or ())})]))


def run_step(purpose: str, command: Sequence[str]) -> None:
    if subprocess.run(command, cwd=ROOT).returncode:
        raise SetUpError(f"Could not {purpose}. The messages above say why.")


def _run_all(*commands: Sequence[str]) -> int:
    """Run every command, and give the first status that is not 0."""
    environment = os.environ | {"PATH": f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"}
    statuses = [subprocess.run(command, cwd=ROOT, env=environment).returncode for command in commands]
    return next((status for status in statuses if status), 0)


def with_demo(arguments: Sequence[str]) -> list[str]:
    """Add ``--demo`` where the arguments name no command and nothing to open."""
    only_a_screenshot = len(arguments) <= 2 and "=".join(arguments).startswith("--screenshot=")
    only_a_screenshot &= len(arguments) != 2 or arguments[0] == "--screenshot"
    return ["--demo", *arguments] if only_a_screenshot or not arguments else list(arguments)


def run(arguments: Sequence[str]) -> int:
    install_system_packages(RUN_PACKAGES)
    prepare_environment([])
    return subprocess.run([str(PROGRAMS / "pcgviewer"), *with_demo(arguments)]).returncode


def setup(extras: Sequence[str]) -> int:
    install_system_packages(TEST_PACKAGES)
    if extras:
        prepare_environment(extras)
    return 0


def test(arguments: Sequence[str]) -> int:
    install_system_packages(TEST_PACKAGES)
    prepare_environment(["test"])
    pytest = [PYTHON, "-m", "pytest"]
    if arguments:
        return _run_all([*pytest, *arguments])
    side_by_side = [] if os.name == "nt" else ["-n", "auto", "--maxprocesses=4"]  # there they share one keyboard focus
    return _run_all([*pytest, "-q", *side_by_side, "-m", "not realtime"], [*pytest, "-q", "-m", "realtime"])


def lint(arguments: Sequence[str]) -> int:
    prepare_environment(["lint"])
    ruff = [PYTHON, "-m", "ruff"]
    mypy = [PYTHON, "-m", "mypy", "--strict"]
    return _run_all([*ruff, "check", *arguments], [*ruff, "format", "--check"], mypy, [str(PROGRAMS / "lint-imports")])


def bench(names: Sequence[str]) -> int:
    scripts = [path.stem.removeprefix("bench_") for path in sorted(ROOT.glob("tests/benchmarks/bench_*.py"))]
    if not set(names) <= set(scripts):
        raise SetUpError(f"The benchmarks are: {', '.join(scripts)}.")
    install_system_packages(TEST_PACKAGES)
    prepare_environment(["test"])
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24"] if shutil.which("xvfb-run") else []
    status = 0
    for name in names or scripts:
        print(f"\n== {name}", flush=True)
        status = _run_all([*screen, PYTHON, "-m", f"tests.benchmarks.bench_{name}"]) or status
    return status


def windows(arguments: Sequence[str]) -> int:
    if sys.platform != "linux":
        raise SetUpError("This command runs Wine, and needs Linux. On Windows itself, use 'run' or 'test'.")
    # In place of this process, which at Ctrl+C would kill it before it had stopped Wine.
    os.execv(sys.executable, [sys.executable, str(ROOT / "packaging" / "windows.py"), *arguments])


def main(words: Sequence[str]) -> int:
    commands = {"run": run, "test": test, "lint": lint, "bench": bench, "windows": windows, "setup": setup}
    if not words or words[0] not in commands:
        print(__doc__)
        return 0 if words and words[0] in ("-h", "--help") else 2
    return exit_status(commands[words[0]], words[1:])


def exit_status(command: Callable[[Sequence[str]], int], arguments: Sequence[str]) -> int:
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetUpError(f"pcgviewer needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
        return command(arguments)
    except SetUpError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
