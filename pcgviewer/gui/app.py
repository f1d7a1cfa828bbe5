"""Starts the window, with the first waveform before anything else, and ends it promptly."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.collector import Collector
from pcgviewer.gui.core.faults import FaultHandler
from pcgviewer.gui.features.files.feature import open_demo
from pcgviewer.gui.main_window import MainWindow
from pcgviewer.io.atomic import replacing
from pcgviewer.resources import resource_path

if TYPE_CHECKING:
    from pcgviewer.io.labels.folder import LabelFolder

QUIT_PATIENCE_S = 0.3
FIRST_FRAME_PATIENCE_MS = 1500
_SWITCH_INTERVAL_S = 0.001


class Application(QApplication):
    file_handed_over = Signal(Path)
    """Finder passes a double-clicked file as an event, and not as an argument."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_handed_over.emit(Path(event.file()))
            return True
        return super().event(event)


class Launch(QObject):
    """Shows one recording at once if that is what was asked for. Features and analysis wait for that first frame."""

    def __init__(self, window: MainWindow, paths: Sequence[Path], demo: bool = False) -> None:
        super().__init__(window)
        self.finished = False
        self._window, self._paths, self._demo = window, list(paths), demo
        workspace = window.workspace
        workspace.opener.failed.connect(self._finish_soon)
        QTimer.singleShot(FIRST_FRAME_PATIENCE_MS, self, self._finish)
        if len(paths) == 1 and not demo and _is_recording(paths[0]):
            workspace.timeline.waveform.painted.connect(self._finish_soon)
            workspace.open_paths([self._paths.pop()])
            workspace.tasks.begin()  # while the window is being shown
        else:
            self._finish_soon()
        self._empty = not paths and not demo

    def open(self, path: Path) -> None:
        if self.finished:
            self._window.workspace.open_paths([path])
        else:
            self._paths.append(path)
            self._empty = False

    def _finish_soon(self) -> None:
        if not self.finished:
            QTimer.singleShot(0, self, self._finish)

    def _finish(self) -> None:
        if self.finished or not self._window.isVisible():
            return
        self.finished = True
        workspace = self._window.workspace
        self._window.finish_launch()
        gc.freeze()  # what lives now lives to the end, so later collections need not look at it
        if self._empty:
            workspace.started_empty.emit()
        elif self._demo:
            open_demo(workspace, self._paths)
        else:
            workspace.open_paths(self._paths)


def create_application() -> Application:
    application = Application(["pcgviewer"])
    application.setApplicationName("pcgviewer")
    application.setDesktopFileName("pcgviewer")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resource_path("icons", "pcgviewer.svg"))))
    Collector(application)
    # Painting takes the interpreter's lock many times a frame, and by default a busy worker keeps it 5 ms each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # Our matrices are small, and idle BLAS threads spin on a core. The variable is for libraries that load later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, "blas")
    return application


def run_window(
    paths: Sequence[Path], demo: bool, screenshot: Path | None, proposals: "LabelFolder | None" = None
) -> int:
    application = create_application()
    window = MainWindow()
    FaultHandler(window.workspace).install()
    if proposals:
        window.workspace.analyst.use_proposals(proposals)
    application.commitDataRequest.connect(lambda _: window.workspace.autosave.flush())  # logging out
    for each in _quitting_signals():
        signal.signal(each, lambda *_: QTimer.singleShot(0, window, window.workspace.quit_guard.insist))
    launch = Launch(window, paths, demo)
    application.file_handed_over.connect(launch.open)
    window.show()
    pictures = []
    if screenshot:
        _close_when_idle(window, launch, lambda: pictures.append(window.grab()))
    status = application.exec()
    if screenshot and pictures:
        with replacing(screenshot) as draft:
            draft.touch()  # Qt would not say why it cannot write
            if not pictures[0].save(str(draft)):
                raise PcgError(f"Cannot write {screenshot}.")
        if (paths or demo) and window.workspace.document.recording is None:
            reason = window.workspace.opener.failure or " ".join(window.workspace.banner.texts)
            raise PcgError(reason or "There is no recording to show.")
    if not window.workspace.tasks.join(QUIT_PATIENCE_S):
        os._exit(status)  # everything is saved, and a worker deep in a library cannot be interrupted
    gc.freeze()  # or the interpreter would go through every library's objects before it ends
    return status


def _quitting_signals() -> list[signal.Signals]:
    """A closed terminal sends SIGHUP, unless ``nohup`` has asked for it to be ignored. Windows has none."""
    hang_up = getattr(signal, "SIGHUP", None)
    heeded = [hang_up] if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN else []
    return [signal.SIGINT, signal.SIGTERM, *heeded]


def _close_when_idle(window: MainWindow, launch: Launch, before_closing: Callable[[], object]) -> None:
    timer = QTimer(window, interval=100)
    idle_ms = 0

    def look() -> None:
        nonlocal idle_ms
        workspace = window.workspace
        idle_ms = idle_ms + timer.interval() if launch.finished and not workspace.busy else 0
        # A worklist may go on for an hour, so it gets only a few seconds.
        listed = workspace.navigator.recordings
        if idle_ms >= (5000 if listed and listed.busy else 300):
            timer.stop()
            before_closing()
            window.close()

    timer.timeout.connect(look)
    timer.start()


def _is_recording(path: Path) -> bool:
    from pcgviewer.io.suffixes import AUDIO_SUFFIXES

    return path.suffix.lower() in AUDIO_SUFFIXES and not os.path.isdir(path)  # noqa: PTH112 (never raises)
