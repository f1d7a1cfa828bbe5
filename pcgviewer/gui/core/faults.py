"""What happens on an error that nobody expected: save, tell the person, and log it without patient data."""

import os
import platform
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6 import __version__ as pyside_version
from PySide6.QtCore import QObject, Qt, Signal

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.visits.history import now

MAX_LOG_BYTES = 2**20


def log_path() -> Path:
    return platformdirs.user_log_path("pcgviewer", appauthor=False) / "errors.log"


def describe(error: BaseException) -> str:
    """Types and places in the code only. An exception's text can hold a file name, and so a patient's."""
    lines: list[str] = []
    seen: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and not any(link is each for each in seen):
        seen.append(link)
        lines.append(f"{'caused by ' if lines else ''}{type(link).__name__}")
        for frame, line in traceback.walk_tb(link.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_qualname}")
        link = link.__cause__ or link.__context__
    return "\n".join(lines)


class FaultHandler(QObject):
    _caught = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._logged: set[str] = set()
        # Queued, because the error may come from another thread or from the middle of a paint.
        self._caught.connect(self._handle, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._catch
        threading.excepthook = lambda fault: self._catch(fault.exc_type, fault.exc_value, fault.exc_traceback)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        if os.environ.get("PCGVIEWER_DEBUG"):
            traceback.print_exception(kind, error, trace)
        self._caught.emit(error or kind())

    def _handle(self, error: BaseException) -> None:
        banner = self._workspace.banner
        if isinstance(error, PcgError):
            banner.post(str(error), "error")
            return
        report = describe(error)
        if report in self._logged:
            # Saying it again would repaint the window, and a fault in painting would then repeat for ever.
            self._workspace.status.hint("That went wrong again.")
            return
        self._logged.add(report)
        _append_to_log(report)
        saved = "Your review is saved" if self._workspace.autosave.flush() else "Your review could not be saved"
        text = f"Something unexpected went wrong ({type(error).__name__}). {saved}. "
        banner.post(
            f"{text}The details, with no patient data, are in {log_path()}.", "error", key="fault", per_document=False
        )


def _append_to_log(report: str) -> None:
    versions = f"pcgviewer {__version__}, Python {platform.python_version()}, PySide {pyside_version}, {sys.platform}"
    path = log_path()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > MAX_LOG_BYTES:
            path.replace(path.with_suffix(".old"))
        with path.open("a", encoding="utf-8") as log:
            log.write(f"{now()} {versions}\n{report}\n\n")
