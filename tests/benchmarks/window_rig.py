"""What the window's benchmarks share: a display, private folders, and a driven window."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from pcgviewer.synth.heart import Heart, synthesise


@contextmanager
def private_folder():
    """Under Xvfb if there is no display, and with none of the user's own settings."""
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        sys.exit(subprocess.call(["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", *sys.orig_argv]))
    os.environ.pop("QT_QPA_PLATFORM", None)
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("CONFIG", "DATA", "CACHE", "STATE"):
            os.environ[f"XDG_{kind}_HOME"] = str(Path(folder, ".home", kind))
        yield Path(folder)


def write_heart(path, duration_s, seed=0, rate_hz=4000):
    """A minute at most is synthesised, and repeated."""
    recording, _ = synthesise(Heart(duration_s=min(duration_s, 60.0), rate_hz=rate_hz), seed)
    with soundfile.SoundFile(path, "w", rate_hz, 1) as file:
        for _ in range(int(np.ceil(duration_s / 60))):
            file.write(recording.samples)
    return path


def show_window():
    from pcgviewer.gui.app import create_application
    from pcgviewer.gui.main_window import MainWindow

    create_application()
    window = MainWindow()
    window.workspace.settings.set("hint/correcting", True)
    window.resize(1400, 800)
    window.show()
    window.finish_launch()
    return window


def wait(condition):
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication

    while not condition():
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.001)
    QApplication.processEvents()
