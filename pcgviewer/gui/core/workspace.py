"""All that a feature needs of the window. A feature is a module with ``install(workspace)``."""

from bisect import insort
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMainWindow

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.actions import Actions
from pcgviewer.gui.core.analyst import Analyst
from pcgviewer.gui.core.arrangement import Arrangement
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.blind import BlindMode
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.naming import Naming, reviewer_in
from pcgviewer.gui.core.navigator import Navigator, PageAction, Role
from pcgviewer.gui.core.open_work import OpenWork
from pcgviewer.gui.core.opener import OPENING, Opener
from pcgviewer.gui.core.panes import Panes
from pcgviewer.gui.core.quit_guard import QuitGuard
from pcgviewer.gui.core.restorer import Restorer
from pcgviewer.gui.core.services import SoundOutput
from pcgviewer.gui.core.sign_off import SignOff
from pcgviewer.gui.core.status_bar import StatusBar
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.core.timeline import Timeline
from pcgviewer.gui.core.typing_guard import TypingGuard
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.gui.core.visit_notices import VisitNotices
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.settings import Settings
from pcgviewer.io.file_identity import spelt_as_on_disk

PathHandler = Callable[[list[Path]], list[Path]]
"""Deals with some of the paths that the person opened, and returns the rest."""


class Workspace(QObject):
    ready = Signal()
    """Every feature is installed."""
    started_empty = Signal()
    """The program was started with nothing to open."""
    paths_chosen = Signal(Path)
    """The first of the paths that the person has just asked to open."""
    searched = Signal(object, object)
    """Folders were searched for recordings: the ``Search``, and a function that searches them again."""
    quitting = Signal()
    """The review is saved and the window is closing. Stop streams and threads, promptly."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.settings = Settings()
        self.theme = Theme(self.settings, self)
        self.arrangement = Arrangement(self.settings, self)
        self.actions = Actions(window, self.theme, self.arrangement)
        self.tasks = Tasks(self)
        self.banner = Banner(window)
        self.status = StatusBar(self.tasks, self.banner)
        tasks, banner, work = self.tasks, self.banner, OpenWork(reviewer_in(self.settings))
        self.autosave = autosave = Autosave(work, banner, self.status)
        self.blind = BlindMode(work, self.settings, self)
        self.visits = visits = VisitController(work, autosave, self.blind, tasks, banner)
        self.document = document = Document(visits, self.blind)
        self.quit_guard = QuitGuard(document, visits, tasks, banner, window.close)
        self.opener = Opener(document, visits, tasks, autosave, banner)
        self.analyst = Analyst(document, tasks, banner, self.settings, self.opener.new_review)
        self.timeline = Timeline(document, self.theme)
        self.panes = Panes(self.timeline, self.settings, self.arrangement)
        self.navigator = navigator = Navigator(self.panes, document, visits, self.opener, self.timeline, self.actions)
        self.sound = SoundOutput(self)
        self.naming = Naming(visits, navigator, autosave, tasks, banner, self.settings)
        self.sign_off = SignOff(document, visits, self.naming, navigator, self.status)
        self.restorer = Restorer(document, visits, navigator, autosave, tasks, banner)
        VisitNotices(visits, navigator, banner)
        self.typing_guard = TypingGuard(window, visits, self.status)
        self.features: dict[str, object] = {}
        """What each feature's ``install`` returned, by name. For tests, not for other features."""
        self._path_handlers: list[tuple[int, PathHandler]] = []
        self.add_path_handler(self.restorer.take_review_file, 5)
        signing = PageAction(self.sign_off.run, self._can_sign_off, lambda: "Sign off and go on")
        navigator.own(self.panes.review_page, Role.SIGN, signing)

        self.tasks.refused.connect(lambda text: self.banner.post(text, "error"))
        self.analyst.choice_changed.connect(visits.drop_proposals)
        for refused in (document.refused, visits.refused):
            refused.connect(self.status.hint)
        visits.travelled.connect(lambda _, what: self.status.hint(what))
        for signal in (
            document.analysis_changed,
            visits.edited,
            visits.gathered,
            visits.clinic_changed,
            navigator.visit_changed,
        ):
            signal.connect(self.actions.refresh_soon)
        for signal in (document.review_changed, document.selection_changed):
            signal.connect(self.actions.refresh)
        for signal in (self.panes.page_changed, self.analyst.choice_changed, self.opener.started, self.blind.changed):
            signal.connect(self.actions.refresh)
        self.arrangement.changed.connect(self.actions.refresh)
        self.tasks.changed.connect(self.actions.refresh_soon)
        self.panes.page_changed.connect(self._follow_page)
        self.ready.connect(self.actions.arrange)
        document.opened.connect(self._follow_page)

    @property
    def busy(self) -> bool:
        """Whether anything that the person asked for is still under way."""
        return self.tasks.busy() or self.autosave.committing

    def viewing(self) -> bool:
        """A recording is open, and its plots are on screen. For an action's ``enabled``."""
        require = self.actions.require
        return require(self.document.recording, "Open a recording first.") and require(
            self.panes.page is self.panes.review_page, "Go to a recording's plots first."
        )

    def editing(self) -> bool:
        """As ``viewing``, and the review can be changed. A key meant for the next recording must not reach this one."""
        ready = self.document.editable and not self.tasks.busy(OPENING)
        return self.viewing() and self.actions.require(
            ready, self.document.read_only_reason or "Wait for the segments."
        )

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open what the person chose, dropped or named: recordings, folders, or files that a feature knows."""
        from pcgviewer.io.signals.audio_file import find_recordings

        left = spelt_as_on_disk(path.absolute() for path in paths)
        if left:
            self.paths_chosen.emit(left[0])
        try:
            for _, handler in self._path_handlers:
                left = left and handler(left)
            if left and (found := find_recordings(left)):
                self.navigator.show_recording(found[0])
            elif left:
                raise PcgError(f"There are no recordings in {left[0]}.")
        except PcgError as error:
            self.banner.post(str(error), "error")

    def add_path_handler(self, handler: PathHandler, order: int) -> None:
        """The lowest ``order`` is asked first. The first recording among what is left is opened."""
        insort(self._path_handlers, (order, handler), key=lambda each: each[0])

    def _can_sign_off(self) -> bool:
        return self.viewing() and ((self.sign_off.visit_is_signed and not self.tasks.busy(OPENING)) or self.editing())

    def _follow_page(self) -> None:
        """On another page, "Saved" and the recording's messages would seem to speak of what that page shows."""
        over_plots = self.panes.page is self.panes.review_page
        self.status.saved.setVisible(over_plots or self.navigator.in_visit_view())
        self.actions.toolbar.show_for(over_plots=over_plots)
        self.banner.set_over_plots(over_plots or self.document.recording is None)
