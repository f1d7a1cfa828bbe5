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
from pcgviewer.gui.core.messages import Banner, StatusBar
from pcgviewer.gui.core.naming import MAX_NAME_CHARACTERS, Naming
from pcgviewer.gui.core.opener import OPENING, Opener, Prepared
from pcgviewer.gui.core.panes import Panes
from pcgviewer.gui.core.patients import Patients
from pcgviewer.gui.core.quit_guard import QuitGuard
from pcgviewer.gui.core.restorer import Restorer
from pcgviewer.gui.core.services import ListedRecordings, NothingListed, Sound
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.core.timeline import Timeline
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.settings import Settings
from pcgviewer.gui.widgets.dialogs import Form, ask_text
from pcgviewer.model.status import sign_off, sign_off_concerns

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
    signed_off = Signal()
    """The person has just signed off the open review, and is ready for the next."""
    quitting = Signal()
    """The review is saved and the window is closing. Stop streams and threads, promptly."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.settings = Settings()
        self.theme = Theme(self.settings, self)
        self.arrangement = Arrangement(self.settings, self)
        self.actions = Actions(window, self.theme)
        self.tasks = Tasks(self)
        self.banner = Banner()
        self.status = StatusBar(self.tasks)
        self.document = Document(self)
        self.autosave = Autosave(self.document, self.banner, self.status)
        self.quit_guard = QuitGuard(self.document, self.tasks, self.banner, window.close)
        self.opener = Opener(self.document, self.tasks, self.autosave, self.banner, self.settings)
        self.analyst = Analyst(self.document, self.tasks, self.banner, self.settings, self.opener.new_review)
        self.timeline = Timeline(self.document, self.theme)
        self.panes = Panes(self.banner, self.timeline, self.settings, self.arrangement)
        self.blind = BlindMode(self.document, self.opener, self.settings)
        self.sound = Sound(self)
        self.patients = Patients(self)
        self.naming = Naming(self)
        self.show_patient: Callable[[Path], object] | None = None
        """Lists a new recording, reads its folder's records again and shows its visit, if a feature can."""
        self.worklist: ListedRecordings = NothingListed()
        self.compare_with: Callable[[Path], object] | None = None
        """Shows a label file as a second opinion, if a feature can."""
        self.features: dict[str, object] = {}
        """What each feature's ``install`` returned, by name. For tests, not for other features."""
        self._path_handlers: list[tuple[int, PathHandler]] = []
        self._needs_call = True
        self.restorer = Restorer(self)

        document = self.document
        self.tasks.refused.connect(lambda text: self.banner.post(text, "error"))
        document.refused.connect(self.status.hint)
        for signal in (document.review_changed, document.analysis_changed, document.selection_changed):
            signal.connect(self.actions.refresh)
        for signal in (self.panes.page_changed, self.analyst.choice_changed, self.opener.started, self.blind.changed):
            signal.connect(self.actions.refresh)
        self.arrangement.changed.connect(self.actions.refresh)
        self.tasks.changed.connect(self.actions.refresh_soon)
        self.panes.page_changed.connect(self._follow_page)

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

    def open(self, path: Path, prepared: Prepared | None = None) -> None:
        """Open one recording, and go to the review page."""
        self.panes.show_page()
        self.opener.open(path, prepared)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open what the person chose, dropped or named: recordings, folders, or files that a feature knows."""
        from pcgviewer.io.signals.audio_file import find_recordings

        left = [path.absolute() for path in paths]
        if left:
            self.paths_chosen.emit(left[0])
        try:
            for _, handler in self._path_handlers:
                left = left and handler(left)
            if left and (found := find_recordings(left)):
                self.open(found[0])
            elif left:
                raise PcgError(f"There are no recordings in {left[0]}.")
        except PcgError as error:
            self.banner.post(str(error), "error")

    def add_path_handler(self, handler: PathHandler, order: int) -> None:
        """The lowest ``order`` is asked first. The first recording among what is left is opened."""
        insort(self._path_handlers, (order, handler), key=lambda each: each[0])

    def sign_off(self) -> None:
        """Finish the open review. A worklist then goes on to the next. What is left open is asked about first."""
        if not self.naming.known:
            self.naming.ask(self.sign_off)
            return
        review = self.document.review
        concerns = sign_off_concerns(review, self._needs_call) if review and review.status != "signed off" else []
        if not review or not concerns:
            self._sign_off()
            return
        form = self.confirm("Sign off", " ".join(concerns), "Sign off anyway", self._sign_off)
        if self._needs_call and review.call.murmur is None:
            tip = "Sign off with no call unasked, until the program is closed"
            waived = form.add_switch("I am only correcting segments: do not ask for a call again", tip, False)
            form.accepted.connect(lambda: setattr(self, "_needs_call", not waived.isChecked()))

    def confirm(self, title: str, sentence: str, verb: str, then: Callable[[], object]) -> Form:
        """Ask about what is in view. The question goes with it, and a stray Return does not answer yes."""
        form = Form(self.window, title, sentence, verb)
        form.cancel_button.setDefault(True)
        self.document.opened.connect(form.reject)
        self.patients.exam_changed.connect(form.reject)
        form.ask(then)
        form.cancel_button.setFocus()
        return form

    def _follow_page(self) -> None:
        """On another page, "Saved" and the recording's messages would seem to speak of what that page shows."""
        over_plots = self.panes.page is self.panes.review_page
        self.status.saved.setVisible(over_plots)
        self.banner.set_over_plots(over_plots or self.document.recording is None)

    def _sign_off(self) -> None:
        document = self.document
        document.apply("Sign off", sign_off)
        if document.path and document.review and document.review.status == "signed off":
            self.status.hint(f"{document.path.name} is signed off.")
            self.signed_off.emit()

    def ask_reviewer(self) -> None:
        if not self.naming.known:
            self.naming.ask()
            return
        question = "Your name. It is stored with your changes, and each name has its own reviews."
        ask_text(self.window, "Reviewer", question, self.opener.reviewer, MAX_NAME_CHARACTERS, self.opener.set_reviewer)
