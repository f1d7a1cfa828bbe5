"""All that a feature needs of the window. A feature is a module with ``install(workspace)``."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMainWindow

from pcgviewer.errors import PcgError
from pcgviewer.gui.actions import Actions
from pcgviewer.gui.analyst import Analyst
from pcgviewer.gui.autosave import Autosave
from pcgviewer.gui.departure import Departure
from pcgviewer.gui.document import Document
from pcgviewer.gui.messages import Banner, StatusBar
from pcgviewer.gui.opener import OPENING, Opener, Prepared
from pcgviewer.gui.panes import Panes
from pcgviewer.gui.settings import Settings
from pcgviewer.gui.tasks import Tasks
from pcgviewer.gui.theme import Theme
from pcgviewer.gui.timeline.timeline import Timeline

PathHandler = Callable[[list[Path]], list[Path]]
"""Deals with some of the paths that the person opened, and returns the rest."""


class Workspace(QObject):
    ready = Signal()
    """Every feature is installed."""
    started_empty = Signal()
    """The program was started with nothing to open."""
    paths_chosen = Signal(Path)
    """The first of the paths that the person has just asked to open."""
    quitting = Signal()
    """The review is saved and the window is closing. Stop streams and threads, promptly."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.settings = Settings()
        self.theme = Theme(self.settings, self)
        self.actions = Actions(window, self.theme)
        self.tasks = Tasks(self)
        self.banner = Banner()
        self.status = StatusBar(self.tasks)
        self.document = Document(self)
        self.autosave = Autosave(self.document, self.banner, self.status)
        self.departure = Departure(self.document, self.tasks, self.banner, window.close)
        self.opener = Opener(self.document, self.tasks, self.autosave, self.banner, self.settings)
        self.analyst = Analyst(self.document, self.tasks, self.banner, self.settings, self.opener.new_review)
        self.timeline = Timeline(self.document, self.theme)
        self.panes = Panes(self.banner, self.timeline, self.settings)
        self.features: dict[str, object] = {}
        """What each feature's ``install`` returned, by name."""
        self._path_handlers: list[PathHandler] = []

        document = self.document
        self.tasks.refused.connect(lambda text: self.banner.post(text, "error"))
        document.refused.connect(self.status.hint)
        for signal in (document.review_changed, document.analysis_changed, document.selection_changed):
            signal.connect(self.actions.refresh)
        for signal in (self.panes.page_changed, self.analyst.choice_changed, self.opener.started):
            signal.connect(self.actions.refresh)
        self.tasks.changed.connect(self.actions.refresh_soon)
        # On the live page, "Saved" would seem to speak of the recording that is being made.
        self.panes.page_changed.connect(lambda: self.status.saved.setVisible(self.panes.page is self.panes.review_page))

    def viewing(self) -> bool:
        """A recording is open, and its plots are on screen. For an action's ``enabled``."""
        return self.document.recording is not None and self.panes.page is self.panes.review_page

    def editing(self) -> bool:
        """As ``viewing``, and the review can be changed. A key meant for the next recording must not reach this one."""
        return self.viewing() and self.document.editable and not self.tasks.busy(OPENING)

    def open(self, path: Path, prepared: Prepared | None = None) -> None:
        """Open one recording, and go to the review page."""
        self.panes.show_page()
        self.opener.open(path, prepared)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open what the person chose, dropped or named: recordings, folders, or files that a feature knows."""
        from pcgviewer.io.audio_file import find_recordings

        left = [path.absolute() for path in paths]
        if left:
            self.paths_chosen.emit(left[0])
        try:
            for handler in self._path_handlers:
                left = left and handler(left)
            if left and (found := find_recordings(left)):
                self.open(found[0])
            elif left:
                raise PcgError(f"There are no recordings in {left[0]}.")
        except PcgError as error:
            self.banner.post(str(error), "error")

    def add_path_handler(self, handler: PathHandler) -> None:
        """The handler that was added last is asked first. The first recording among what is left is opened."""
        self._path_handlers.insert(0, handler)
