"""Install what ``windows.py`` runs: Wine, a Wine prefix, and Windows' Python with the project's libraries."""

import fcntl
import hashlib
import os
import platform
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

from bootstrap import ROOT, SetUpError, create_environment, install_system_packages, run_step
from forwarding_dll import forwarding_dll

_USER_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
CACHE = Path(os.environ.get("PCG_WINE_CACHE") or _USER_CACHE / "pcgviewer-wine").absolute()
PYTHON_FOLDER, PREFIX = CACHE / "python", CACHE / "prefix"
PYTHON_VERSION = "3.11"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
SYSTEM_PACKAGES = ("wine", "wine64", "fonts-wine", "fonts-liberation", "xvfb")
# pip reads a requirement's markers as on Linux, whatever platform it installs for, and would leave these out.
WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "tzdata")

_LIBRARY_CHOICES = (
    "mscoree,mshtml=",  # Wine would offer to download them
    "winemenubuilder.exe=",  # it would add to the desktop's menus
    "winedbg.exe=",  # after a crash it would wait for a click
    "ucrtbase=n,b",  # numpy calls functions that only Microsoft's has
    "mscms=n,b",  # our stand-in
)
_COLOUR_FUNCTIONS = ("CloseColorProfile", "GetColorProfileFromHandle", "OpenColorProfileW", "WcsCreateIccProfile")
_RETURNS_ZERO = "kernel32.IsDebuggerPresent"


def wine_environment(prefix: Path) -> dict[str, str]:
    """Wine decodes file names by the locale, so that is UTF-8."""
    settings = {"WINEPREFIX": str(prefix), "WINEDLLOVERRIDES": ";".join(_LIBRARY_CHOICES), "LC_ALL": "C.UTF-8"}
    return {"WINEDEBUG": "-all", **os.environ, **settings}


def set_up() -> None:
    """Do whatever has not been done for these versions. Other runs wait meanwhile."""
    if platform.machine() != "x86_64":
        raise SetUpError("Wine needs an x86-64 processor to run Windows' Python.")
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        recipe = [file.read_text("utf-8") for file in (Path(__file__), Path(__file__).with_name("forwarding_dll.py"))]
        _make(PYTHON_FOLDER, _install_python, *recipe, *requirements(), CONSTRAINTS.read_text("utf-8"))
        install_system_packages(SYSTEM_PACKAGES)
        if lacking := [name for name in ("wine", "wineserver", "Xvfb") if not shutil.which(name)]:
            raise SetUpError(f"These programs are not on the path: {', '.join(lacking)}.")
        version = subprocess.run(["wine", "--version"], capture_output=True, text=True).stdout
        _make(PREFIX, _create_prefix, *recipe, version)


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    return [*project["dependencies"], *extras["test"], *extras["standalone"], *WINDOWS_ONLY]


def _make(folder: Path, fill: Callable[[], None], *inputs: str) -> None:
    """The stamp is written last, so work that was broken off is done again."""
    stamp, digest = folder / "made-from.txt", hashlib.sha256("\n".join(inputs).encode()).hexdigest()
    if not stamp.is_file() or stamp.read_text() != digest:
        print(f"Setting up {folder}.", file=sys.stderr, flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        fill()
        stamp.write_text(digest)


def _install_python() -> None:
    if not shutil.which("micromamba"):
        raise SetUpError(
            "Windows' Python comes from conda-forge, and micromamba, which fetches it, is not on the path. It is one"
            " file: see 'Micromamba Installation' in Mamba's manual, or run 'conda install -c conda-forge micromamba'."
        )
    with tempfile.TemporaryDirectory(dir=CACHE) as name:
        scratch = Path(name)
        _from_conda_forge(scratch, PYTHON_FOLDER, f"python={PYTHON_VERSION}")
        # micromamba puts pip where Linux would have it, and to Windows "lib" and "Lib" are one name.
        for stray in ("bin", "lib"):
            shutil.rmtree(PYTHON_FOLDER / stray, ignore_errors=True)
        # Beside python.exe they are found whatever the path is.
        for library in (PYTHON_FOLDER / "Library" / "bin").glob("*.dll"):
            library.replace(PYTHON_FOLDER / library.name)
        _add_stand_ins(scratch)
        create_environment(scratch / "pip")
        pip = [str(scratch / "pip/bin/python"), "-m", "pip", "install", "-qq", "--disable-pip-version-check"]
        wheels = ["--platform=win_amd64", f"--python-version={PYTHON_VERSION}", "--only-binary=:all:"]
        places = [f"--constraint={CONSTRAINTS}", f"--target={PYTHON_FOLDER / 'Lib/site-packages'}", "--no-compile"]
        run_step("install the libraries for Windows", [*pip, *wheels, *places, *requirements()])


def _from_conda_forge(scratch: Path, folder: Path, *wanted: str) -> None:
    source = ["--override-channels", "--channel=conda-forge", "--platform=win-64"]
    places = [f"--root-prefix={scratch / 'mamba'}", f"--prefix={folder}"]
    run_step(f"fetch {wanted[-1]} for Windows", ["micromamba", "create", "--yes", "--quiet", *source, *places, *wanted])


def _add_stand_ins(scratch: Path) -> None:
    """Qt links to two parts of Windows 10 that Wine 8 lacks: ICU's text converters, and colour management.

    ICU's own build has the converters, with its version after each name. Colour management is told to have no profile.
    """
    _from_conda_forge(scratch, scratch / "icu", "--no-deps", "icu")
    built = scratch / "icu" / "Library" / "bin"
    common = next(built.glob("icuuc[0-9]*.dll"))
    version = common.stem.removeprefix("icuuc")
    for library in (common, built / f"icudt{version}.dll"):
        shutil.copy(library, PYTHON_FOLDER)
    names = re.findall(rf"(?<=\0)((?:ucnv|UCNV)_\w+)_{version}(?=\0)", common.read_text("latin-1"))
    stand_ins = {
        "icuuc.dll": {name: f"{common.stem}.{name}_{version}" for name in names},
        "mscms.dll": dict.fromkeys(_COLOUR_FUNCTIONS, _RETURNS_ZERO),
    }
    for name, targets in stand_ins.items():
        (PYTHON_FOLDER / name).write_bytes(forwarding_dll(name, targets))


def _create_prefix() -> None:
    environment = wine_environment(PREFIX) | {"DISPLAY": ""}
    # A LOGFONT of 9 points, as Windows has. Qt cannot find Wine's own font, and would take the first by name.
    font = struct.pack("<i12xi8x64s", -12, 400, "Liberation Sans".encode("utf-16-le")).hex()
    set_font = ["wine", "reg", "add", r"HKCU\Control Panel\Desktop\WindowMetrics", "/f", "/t", "REG_BINARY", "/d", font]
    for command in (
        ["wine", "wineboot", "--init"],
        ["wine", "winecfg", "-v", "win10"],
        *([*set_font, "/v", f"{use}Font"] for use in ("Icon", "Menu", "Message", "Status")),
        ["wineserver", "--wait"],  # it writes the registry to disk as it ends
    ):
        with tempfile.TemporaryFile() as log:  # not a pipe, which Wine's services would keep open
            if subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log).returncode:
                log.seek(0)
                raise SetUpError(f"'{' '.join(command)}' failed:\n{log.read().decode(errors='replace')}")
    # A standalone build takes these from the system, and Wine's own will not do.
    for name in ("mscms.dll", "ucrtbase.dll"):
        (library := PREFIX / "drive_c/windows/system32" / name).unlink(missing_ok=True)
        shutil.copy(PYTHON_FOLDER / name, library)
