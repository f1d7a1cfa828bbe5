"""What goes into the standalone program and what stays out, for ``pcgviewer.spec``."""

import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path, PurePath

ROOT = Path(__file__).parents[2]

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: its place in the bundle, its source, and its kind."""

# PyAV's wheels, readline and GNU dbm are under the GPL. The rest are optional, or for fitting or testing.
EXCLUDED_MODULES = [
    *("av", "readline", "torch", "pandas", "polars", "pyarrow", "matplotlib", "PIL", "numba", "llvmlite", "sympy"),
    *("tkinter", "curses", "IPython", "pytest", "hypothesis", "setuptools", "pkg_resources", "mypy", "rich"),
    *("requests", "urllib3", "aiohttp", "fsspec", "wfdb", "pygments", "ssl", "_ssl", "OpenGL"),
    *("PyQt5", "PyQt6", "PySide2", "charset_normalizer"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Sql", "Test", "UiTools", "Designer", "DBus")),
    *("pydoc_data", "dbm"),
]
# pyqtgraph imports these by name, though it draws without them.
HIDDEN_MODULES = ["PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"]
# Without these, Qt starts only on a desktop that happens to have them.
REQUIRED_ON_LINUX = ("libportaudio.so", "libqxcb.so", "libxcb-cursor.so", "libxcb-icccm.so", "libxkbcommon-x11.so")

_UNUSED = re.compile(
    r"""PySide6/(Qt/)?translations/
    | /plugins/(egldeviceintegrations|generic|networkinformation|tls|wayland-graphics-integration-server)/
    | /plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|minimalegl|vkkhrdisplay|vnc|direct2d)\.
    | /plugins/platformthemes/libqgtk3
    | /plugins/platforminputcontexts/.*virtualkeyboard
    | /plugins/imageformats/(lib)?q(?!svg|ico\.|jpeg)
    | opengl32sw\.dll
    | portaudio.*-asio\.dll
    | pydicom/data/(test_files|charset_files|palettes)/
    | (sklearn/datasets/(data|descr|images)|pywt/data)/
    | sklearn/.*\.(pyx|pxd|pxi|tp|h|c|cpp|build)$""",
    re.VERBOSE,
)
# These load the system's own plug-ins and settings, or are loaded by them, so only the system's copy works.
_SYSTEM_ONLY = re.compile(
    r"lib(asound|mvec|fontconfig|freetype|stdc\+\+|gcc_s|X11|X11-xcb|dbus-1|glib-2\.0|gthread-2\.0)\.so"
)
_GPL_ONLY = re.compile(r"(lib)?(x26[45]|avcodec|readline|gdbm|Qt6?(VirtualKeyboard|WaylandCompositor|Lottie))")


def own_modules() -> list[str]:
    """Methods, commands and features are imported by name, so PyInstaller cannot find them itself."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in sorted((ROOT / "pcgviewer").rglob("*.py")))
    return [".".join(path.parts).removesuffix(".__init__") for path in paths if path.name != "__main__"]


def needed(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _UNUSED.search(_place(entry)) and not _SYSTEM_ONLY.match(entry[0])]


def without_orphans(binaries: list[Entry]) -> list[Entry]:
    """Drop the Linux libraries that only an unused plug-in asked for, such as all of GTK."""
    if sys.platform != "linux":
        return binaries
    by_name = {PurePath(place).name: source for place, source, _ in binaries}
    waiting = [PurePath(entry[0]).name for entry in binaries if _is_loaded_by_name(entry)]
    reached = set(waiting)
    while waiting:
        wanted = (_linked_names(by_name[waiting.pop()]) & by_name.keys()) - reached
        reached |= wanted
        waiting += wanted
    return [entry for entry in binaries if PurePath(entry[0]).name in reached]


def without_debug_symbols(binaries: list[Entry], folder: Path) -> list[Entry]:
    """On Linux, Python's own libraries often carry them, and they are most of its size. The copies go in ``folder``.

    Those of wheels are left alone: they have none, and ``strip`` can break a library that was patched for a wheel.
    """
    if sys.platform != "linux":
        return binaries
    folder.mkdir(parents=True, exist_ok=True)

    def stripped(place: str, source: str, kind: str) -> Entry:
        if not re.search("^libpython|lib-dynload/", place) or kind == "SYMLINK":
            return place, source, kind
        copy = folder / PurePath(place).name
        subprocess.run(["strip", "--strip-unneeded", "-o", copy, source], check=True)
        return place, str(copy), kind

    return [stripped(*entry) for entry in binaries]


def without_broken_links(datas: list[Entry], binaries: list[Entry]) -> list[Entry]:
    if sys.platform != "linux":  # the links of a macOS framework point at folders
        return datas
    places = {entry[0] for entry in (*datas, *binaries)}
    return [entry for entry in datas if entry[2] != "SYMLINK" or str(PurePath(entry[0]).parent / entry[1]) in places]


def check(binaries: Iterable[Entry]) -> None:
    names = [PurePath(entry[0]).name for entry in binaries]
    if forbidden := [name for name in names if _GPL_ONLY.match(name)]:
        raise SystemExit(f"These are under the GPL, and must not be bundled: {', '.join(forbidden)}.")
    missing = [start for start in REQUIRED_ON_LINUX if not any(name.startswith(start) for name in names)]
    if missing and sys.platform == "linux":
        raise SystemExit(f"Not found on this machine: {', '.join(missing)}. Run: python3 packaging/bootstrap.py test")


def _place(entry: Entry) -> str:
    return PurePath(entry[0]).as_posix()


def _is_loaded_by_name(entry: Entry) -> bool:
    return entry[2] == "EXTENSION" or bool(re.search(r"/plugins/|lib(python|portaudio|sndfile)", _place(entry)))


def _linked_names(path: str) -> set[str]:
    headers = subprocess.run(["objdump", "-p", path], capture_output=True, text=True, check=True).stdout
    return set(re.findall(r"NEEDED\s+(\S+)", headers))
