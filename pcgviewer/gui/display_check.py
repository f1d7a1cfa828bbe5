"""Finds, before Qt starts, the faults of a Linux desktop that would make it abort with no useful word."""

import ctypes
import os
import re
import sys
from pathlib import Path

from pcgviewer.errors import PcgError


def check_display(*, may_go_offscreen: bool = False) -> None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform != "linux" or platform not in ("", "xcb") or (os.environ.get("WAYLAND_DISPLAY") and not platform):
        return
    if not os.environ.get("DISPLAY"):
        if not may_go_offscreen:
            raise PcgError("There is no display to open a window on. 'pcgviewer analyze' needs none.")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    if not plugin.exists():
        return
    try:
        xcb = ctypes.CDLL(str(plugin))
    except OSError as error:
        raise PcgError(missing_library_advice(str(error))) from error
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection is left open: a bare X server resets itself when its last client leaves.
    if xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None))):
        raise PcgError(f"Cannot connect to the display {os.environ['DISPLAY']}. 'pcgviewer analyze' needs none.")


def missing_library_advice(loader_error: str) -> str:
    if not (match := re.match(r"(lib[\w.+-]+)\.so\.(\d+): cannot open", loader_error)):
        return f"Qt cannot start: {loader_error}."
    name, version = match.groups()
    package = f"{name.lower()}{'-' if name[-1].isdigit() else ''}{version}"
    return f"Qt needs the system library {name}.so.{version}. On Debian or Ubuntu: sudo apt install {package}"
