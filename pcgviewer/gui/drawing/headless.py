"""Starting as much of Qt as drawing needs, where there may be no display."""

import os
import sys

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
