"""Starting as much of Qt as fonts need, where there may be no display."""

import os
import sys

from pcgviewer.errors import PcgError


def start_qt() -> object:
    """Keep what it returns for as long as Qt is in use."""
    try:
        from PySide6.QtGui import QFontDatabase, QGuiApplication
    except ImportError as error:
        raise PcgError(f"Qt cannot start: {error}. On Debian, install libegl1, libgl1 and libfontconfig1.") from error
    # Windows and macOS always have their own platform, and Qt finds their fonts only through it.
    platform = [] if os.name == "nt" or sys.platform == "darwin" else ["-platform", "offscreen"]
    application = QGuiApplication.instance() or QGuiApplication(["pcgviewer", *platform])
    if not QFontDatabase.families():
        raise PcgError("No font is installed, so no text can be drawn. On Debian, install fonts-dejavu-core.")
    return application
