import subprocess
import sys

import pytest

from pcgviewer.io.signals.demo import write_demo

HANDED_OVER = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from pcgviewer.gui import app

start = app.Launch.__init__

def watched(launch, window, *rest):
    start(launch, window, *rest)
    application, workspace = app.QApplication.instance(), window.workspace
    hand_over = lambda: application.sendEvent(application, QFileOpenEvent(sys.argv[1]))

    def report():
        if workspace.document.recording:
            print(workspace.document.recording.path, flush=True)
            QTimer.singleShot(0, window.close)

    workspace.document.opened.connect(report)
    if sys.argv[2] == "running":
        workspace.started_empty.connect(hand_over)
    else:
        show = window.show
        window.show = lambda: (hand_over(), show())

app.Launch.__init__ = watched
sys.exit(app.run_window([], False, None))
"""


@pytest.mark.parametrize("when", ["starting", "running"])
def test_a_file_that_the_desktop_hands_over_as_an_event_is_opened(tmp_path, when):
    path = write_demo(tmp_path)[0]
    done = subprocess.run([sys.executable, "-c", HANDED_OVER, path, when], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout.strip()) == (0, str(path)), done.stderr
