"""What is on screen, the ways to go elsewhere, and the actions that each page has a meaning of its own for."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple, Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.core.actions import Actions
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.opener import Opener, Prepared
from pcgviewer.gui.core.panes import Panes
from pcgviewer.gui.core.timeline import Timeline
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.visits.history import Step


class Role(Enum):
    """What a shared action does. Each page says how it does that."""

    PLAY = auto()
    PLAY_PART = auto()
    HEAR_ALONE = auto()
    ANSWER = auto()
    ACCEPT = auto()
    GRADE = auto()
    SIGN = auto()
    UNDO = auto()
    REDO = auto()


class PageAction(NamedTuple):
    run: Callable[..., object]
    enabled: Callable[[], bool]
    text: Callable[[], str] = str
    checked: Callable[..., bool] = lambda *_: False


class RecordingList(Protocol):
    @property
    def paths(self) -> list[Path]:
        """Every listed recording, whatever the filter."""

    @property
    def count(self) -> int: ...

    @property
    def busy(self) -> bool:
        """Whether the list is still being analysed."""

    def next_waiting_visit(self, path: Path) -> Path | None:
        """Return a recording of the visit that is to be read after this recording's."""

    def twins_of(self, path: Path) -> list[Path]:
        """Return the other listed recordings that are known to hold the same sound."""

    def list_differing(self, only: bool) -> None:
        """List only the recordings on which annotators differ, or all again."""

    def show_new(self, path: Path) -> None:
        """List a recording that was just made, and show its visit."""


class VisitView(Protocol):
    def page_for(self, path: Path | None) -> QWidget:
        """Return the patient view, with this recording chosen."""


class Comparer(Protocol):
    def compare_with(self, path: Path) -> None:
        """Show a label file or a review as a second opinion."""


class Navigator(QObject):
    """A feature that offers a list, the patient view or a comparison says so with ``provide``."""

    visit_changed = Signal()
    """The patient view shows another visit, or none."""
    moved = Signal()
    """Another recording or visit has come into view."""
    recording_signed = Signal()
    """The person has finished the open recording, and is ready for the next."""
    visit_signed = Signal(Path)
    """The person has finished the visit of this recording, and is ready for the next."""

    def __init__(
        self,
        panes: Panes,
        document: Document,
        visits: VisitController,
        opener: Opener,
        timeline: Timeline,
        actions: Actions,
    ) -> None:
        super().__init__(panes)
        self._panes, self._document, self._visits, self._opener = panes, document, visits, opener
        self._timeline, self._actions = timeline, actions
        self._list: RecordingList | None = None
        self._visit_view: VisitView | None = None
        self._comparer: Comparer | None = None
        self._visit_page: QWidget | None = None
        self._page_actions: dict[tuple[QWidget, Role], PageAction] = {}
        self._arrival: tuple[Path, float | None] | None = None
        self.visit_path: Path | None = None
        """A recording of the visit that the patient view shows, while it does."""
        self.stepped_into: Path | None = None
        """The recording that was opened from the patient view, to which signing it off leads back."""
        panes.page_changed.connect(self._follow_page)
        document.opened.connect(self._arrive)
        opener.failed.connect(self._give_up)
        visits.clinic_changed.connect(self._leave_if_gone)
        visits.travelled.connect(self._show_step)
        self.give_undo(panes.review_page)

    @property
    def recordings(self) -> RecordingList | None:
        return self._list

    @property
    def comparer(self) -> Comparer | None:
        return self._comparer

    @property
    def has_visit_view(self) -> bool:
        return self._visit_view is not None

    def in_visit_view(self) -> bool:
        return self.visit_path is not None

    def provide(
        self,
        *,
        recordings: RecordingList | None = None,
        visit_view: VisitView | None = None,
        comparer: Comparer | None = None,
    ) -> None:
        self._list, self._visit_view = recordings or self._list, visit_view or self._visit_view
        self._comparer = comparer or self._comparer

    def show_recording(
        self, path: Path, prepared: Prepared | None = None, time_s: float | None = None, *, from_visit: bool = False
    ) -> None:
        """Go to a recording's plots. The patient view stays until they are there, so that no other patient shows."""
        self._arrival, self.stepped_into = (path.absolute(), time_s), path if from_visit else None
        if from_visit and path == self._document.path:
            self._arrive()
            return
        if not self.in_visit_view():
            self._panes.show_page()
        self._opener.open(path, prepared)

    def show_visit(self, path: Path) -> None:
        """Go to the patient view of this recording's visit, or with no such view to the recording."""
        if self._visit_view is None:
            self.show_recording(path)
        elif self._visits.visit_of(path):
            chosen = path == self.stepped_into or self._panes.page is self._panes.review_page
            self._visit_page, self._arrival, self.stepped_into = (
                self._visit_view.page_for(path if chosen else None),
                None,
                None,
            )
            self.visit_path = path
            self._panes.show_page(self._visit_page)
            self._timeline.setFocusProxy(self._visit_page)  # whatever hands the keys back to the plots hands them here
            self._visit_page.setFocus()
            self._visits.focus(path)
            self.visit_changed.emit()
            self.moved.emit()

    def confirm(self, title: str, sentence: str, verb: str, then: Callable[[], object]) -> Form:
        """Ask about what is in view. The question goes with it, and a stray Return does not answer yes."""
        form = Form(self._panes.window(), title, sentence, verb)
        form.cancel_button.setDefault(True)
        self.moved.connect(form.reject)
        form.ask(then)
        form.cancel_button.setFocus()
        return form

    def own(self, page: QWidget, role: Role, action: PageAction) -> None:
        """Say what the shared action of this role does on a page. On any other it is disabled."""
        self._page_actions[page, role] = action

    def give_undo(self, page: QWidget) -> None:
        """Let a page that shows a visit, or one of its recordings, undo in that visit's history."""
        visits = self._visits

        def action(verb: str, run: Callable[[], object], steps: Callable[[], Sequence[Step]]) -> PageAction:
            def enabled() -> bool:
                require = self._actions.require
                return require(steps(), f"There is nothing to {verb.lower()}.") and require(
                    self._arrival is None, "Wait for the recording."
                )

            return PageAction(run, enabled, lambda: f"{verb}: {steps()[-1].description[:70]}" if steps() else verb)

        self.own(page, Role.UNDO, action("Undo", visits.undo, lambda: visits.history.done))
        self.own(page, Role.REDO, action("Redo", visits.redo, lambda: visits.history.undone))

    def shared(self, role: Role, text: str = "") -> PageAction:
        """Return the action that does, on whichever page is in front, what that page owns for this role."""

        def own() -> PageAction | None:
            return self._page_actions.get((self._panes.page, role))

        return PageAction(
            lambda *given: (action := own()) and action.run(*given),
            lambda: (
                action.enabled()
                if (action := own())
                else self._actions.require(False, "Go to a recording or a patient first.")
            ),
            lambda: ((action := own()) and action.text()) or text,
            lambda *given: (action := own()) is not None and action.checked(*given),
        )

    def _follow_page(self) -> None:
        panes = self._panes
        if panes.page is self._visit_page and self.visit_path:
            return
        left, self.visit_path = self.visit_path, None
        self._focus_on_plots()
        if left:
            self._timeline.setFocusProxy(None)  # type: ignore[arg-type]
            self.visit_changed.emit()
            (self._timeline if panes.page is panes.review_page else panes.page).setFocus()

    def _focus_on_plots(self) -> None:
        self._visits.focus(self._document.path if self._panes.page is self._panes.review_page else None)

    def _arrive(self) -> None:
        arrival, path = self._arrival, self._document.path
        if path != self.stepped_into:
            self.stepped_into = None
        if arrival and arrival[0] == path:
            self._arrival = None
            if self.in_visit_view():
                self._panes.show_page()
            if arrival[1] is not None:
                self._timeline.go_to(arrival[1], arrival[1])
        if not self.in_visit_view():
            self._focus_on_plots()
            self.moved.emit()

    def _give_up(self, path: Path) -> None:
        if self._arrival and self._arrival[0] == path:
            self._arrival = None
            self._panes.show_page()
        if not self.in_visit_view() and not self._visits.visit:
            self._focus_on_plots()

    def _leave_if_gone(self) -> None:
        if self.visit_path and self._visits.visit_of(self.visit_path) is None:
            self._panes.show_page()

    def _show_step(self, step: Step) -> None:
        """Beside one recording's plots, a change to another must not go unseen."""
        if not self.in_visit_view() and step.reviews and self._document.path not in step.reviews and not step.visits:
            self.show_recording(next(iter(step.reviews)))
