"""From starting the process to the first waveform on screen, against a bare PySide6 and pyqtgraph window."""

import os
import statistics
import subprocess
import sys
import time

from tests.benchmarks.window_rig import private_folder, write_heart

TARGET_RATIO = 1.5
ROUNDS = 5

BARE = """
import os
import pyqtgraph as pg
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

class Plot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        QTimer.singleShot(0, lambda: os._exit(42))

application, plot = QApplication([]), Plot()
plot.plot([0, 1, 0])
plot.resize(1400, 800)
plot.show()
application.exec()
"""

OURS = """
import os, sys
from PySide6.QtCore import QTimer
from pcgviewer.cli.main import main
from pcgviewer.gui.drawing.canvas import Canvas

def trace_and_leave(*arguments, trace=Canvas.trace):
    trace(*arguments)
    QTimer.singleShot(0, lambda: os._exit(42))

Canvas.trace = trace_and_leave
main(sys.argv[1:])
"""


def seconds(*words):
    began = time.perf_counter()
    assert subprocess.run([sys.executable, "-c", *words]).returncode == 42
    return time.perf_counter() - began


def main():
    with private_folder() as folder:
        audio = str(write_heart(folder / "heart.wav", 30))
        # Both run from compiled bytecode, as an installed program does. The first round, not counted, compiles it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        rounds = [(seconds(BARE), seconds(OURS, audio)) for _ in range(1 + ROUNDS)][1:]
    bare_s, ours_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"Launch to first waveform: {ours_s:.2f} s; a bare PySide6 and pyqtgraph window: {bare_s:.2f} s")
    print(f"  ratio {ours_s / bare_s:.2f} (target {TARGET_RATIO} or less)")


if __name__ == "__main__":
    main()
