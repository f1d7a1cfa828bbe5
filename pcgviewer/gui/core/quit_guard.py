"""Quitting, which must not silently drop an export that is being written or a model that was never saved."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner, Buttons
from pcgviewer.gui.core.tasks import Task, Tasks
from pcgviewer.gui.core.visit_controller import VisitController

_MESSAGE = "departure"


class QuitGuard(QObject):
    """It objects once, in the banner. Quitting again while that shows is taken as the answer."""

    def __init__(
        self, document: Document, visits: VisitController, tasks: Tasks, banner: Banner, close: Callable[[], object]
    ) -> None:
        super().__init__(document)
        self._tasks, self._banner, self._close = tasks, banner, close
        self._unsaved: dict[str, Callable[[], object]] = {}
        self._awaited: list[Task] = []
        self._said = ""
        self._insisted = False
        tasks.changed.connect(self._close_if_done)
        for signal in (visits.edited, document.opened):
            signal.connect(self._stay)  # the person has gone back to work

    def note_unsaved(self, what: str, save: Callable[[], object]) -> None:
        """``what`` begins a sentence, such as "The trained model"."""
        self._unsaved[what] = save

    def note_saved(self, what: str) -> None:
        self._unsaved.pop(what, None)

    def insist(self) -> None:
        """Quit, whatever is unfinished. The review is still saved first."""
        self._insisted = True
        try:
            self._close()
        finally:
            self._insisted = False

    def allowed(self) -> bool:
        self._awaited = [task for task in self._tasks.running if task.blocks_quit]
        buttons: Buttons
        if self._awaited:
            text = f"{', '.join(task.label for task in self._awaited)}… The window will close when that is done."
            buttons = {"Quit now": self.insist, "Stay": self._stay}
        elif self._unsaved:
            what, save = next(iter(self._unsaved.items()))
            text, buttons = f"{what} is not saved, and would be lost.", {"Save…": save, "Quit anyway": self.insist}
        else:
            return True
        if self._insisted or text in self._banner.texts:
            return True
        self._said = text
        self._banner.post(text, "warning", key=_MESSAGE, buttons=buttons, per_document=False)
        return False

    def _stay(self) -> None:
        self._awaited = []
        self._banner.dismiss(_MESSAGE)

    def _close_if_done(self) -> None:
        if self._awaited and not set(self._awaited) & set(self._tasks.running):
            # After a failure the window stays, or nobody would read of it.
            leaving = self._said in self._banner.texts and all(task.succeeded for task in self._awaited)
            self._stay()
            if leaving:
                self._close()
