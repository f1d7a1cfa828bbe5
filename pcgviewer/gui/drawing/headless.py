"""Starting as much of Qt as drawing needs, where there may be no display."""

import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pcgviewer.errors import PcgError


def start_qt() -> object:
    """Keep what it returns for as long as Qt is in use."""
    try:
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise PcgError(f"Qt cannot start: {error}. On Debian, install libegl1, libgl1 and libfontconfig1.") from error
    # Windows and macOS always have their own platform, and Qt finds their fonts only through it.
    platform = [] if os.name == "nt" or sys.platform == "darwin" else ["-platform", "offscreen"]
    application = QApplication.instance() or QApplication(["pcgviewer", *platform])
    if not QFontDatabase.families():
        raise PcgError("No font is installed, so no text can be drawn. On Debian, install fonts-dejavu-core.")
    return application


@contextmanager
def borrowed_qt() -> Iterator[None]:
    """For another program's process, which must keep its locale and may want to start a Qt application of its own."""
    gui = sys.modules.get("PySide6.QtGui")
    if gui and gui.QGuiApplication.instance():
        yield
        return
    before = locale.setlocale(locale.LC_ALL)
    application: Any = start_qt()
    try:
        yield
    finally:
        application.shutdown()
        locale.setlocale(locale.LC_ALL, before)
