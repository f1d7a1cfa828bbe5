"""The patients and visits of the listed recordings, and the undo steps of what is done to them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.actions import Override
from pcgviewer.model.normal_rates import AgeRange
from pcgviewer.visits.clinic import Clinic, ClinicEdit, change_takes
from pcgviewer.visits.patient import Take, Visit, VisitKey, age_range_years, resolved_site

if TYPE_CHECKING:
    from pcgviewer.gui.core.workspace import Workspace
    from pcgviewer.store.visit_repository import VisitRepository

T = TypeVar("T")

_MESSAGE = "patients"


@dataclass
class UndoStep:
    """``undo`` and ``redo`` raise ``PcgError`` to refuse. ``path`` is a recording of the visit that it concerns."""

    description: str
    undo: Callable[[], object]
    redo: Callable[[], object]
    path: Path | None = None
    moment: int = 0


class Patients(QObject):
    """The worklist loads the records. In a window without it, no recording has a visit.

    Undo and Redo reach these steps from a page of a visit, and beside the plots until the review is next changed.
    """

    changed = Signal()
    reviews_changed = Signal(list)
    """A path, review and result for each recording, other than the open one, whose review was just saved."""
    exam_leaving = Signal()
    """The visit in the patient view is about to go."""
    exam_changed = Signal()
    """The patient view shows another visit, or none."""
    concluded = Signal(Path)
    """The person has just signed the visit of this recording, and is ready for the next."""
    travelled = Signal(Path)
    """A step on this recording's visit was undone or made again."""

    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self._records: VisitRepository | None = None
        self._done: list[UndoStep] = []
        self._undone: list[UndoStep] = []
        self._moment = 0
        self.show_exam: Callable[[Path], object] | None = None
        """Shows the exam view of a recording's visit, if a feature can."""
        self.exam_path: Path | None = None
        """A recording of the visit that the patient view shows, while it does."""
        self.stepped_into: Path | None = None
        """The recording that was opened from the patient view, to which signing it off leads back."""
        self.next_waiting: Callable[[Path], Path | None] = lambda path: None
        """A recording of the visit that is to be read after this recording's."""
        self.offered: dict[str, str] = {}
        """Actions on a whole visit, each with the words for its button in the patient view."""
        for signal in (self._document.edited, self._document.opened):
            signal.connect(self._pass_moment)
        for signal in (self._document.review_changed, self.changed):
            signal.connect(self._give_site)
        self.changed.connect(workspace.actions.refresh)
        workspace.opener.reviewer_changed.connect(self._forget_steps)
        self._offer("undo", self._done, self._undone)
        self._offer("redo", self._undone, self._done)

    @property
    def clinic(self) -> Clinic:
        return self._records.clinic if self._records else Clinic()

    @property
    def visit(self) -> Visit | None:
        """That of the patient view while it shows, and otherwise that of the open recording."""
        return self.visit_of(self.exam_path or self._document.path)

    @property
    def take(self) -> Take | None:
        """The open recording."""
        path = self._document.path
        return visit.take(path) if path and (visit := self.visit_of(path)) else None

    @property
    def age_years(self) -> AgeRange | None:
        return age_range_years(visit) if (visit := self.visit_of(self._document.path)) else None

    def visit_of(self, path: Path | None) -> Visit | None:
        return self.clinic.visit_of(path) if path else None

    def in_exam(self) -> bool:
        return self.exam_path is not None

    def set_exam_path(self, path: Path | None) -> None:
        if path != self.exam_path:
            self._workspace.banner.dismiss(_MESSAGE)
            self.exam_leaving.emit()
            self.exam_path = path
            self.exam_changed.emit()
            self._workspace.actions.refresh()

    def offer(self, action_name: str, words: str) -> None:
        self.offered[action_name] = words

    def use(self, records: "VisitRepository") -> None:
        self._records = records
        self.changed.emit()
        self._ask_about_rivals()

    def apply(self, description: str, edit: ClinicEdit) -> bool:
        """Make one undo step, logged and saved, and say whether it was made. A refusal is shown to the person."""
        try:
            step = self.save(description, edit)
        except PcgError as error:
            self._workspace.banner.post(str(error), "error", key=_MESSAGE)
            return False
        if step:
            self.push(step)
        return step is not None

    def set_aside(self, paths: Collection[Path], aside: bool) -> bool:
        description = "Set a recording aside" if aside else "Count a recording again"
        return self.apply(description, partial(change_takes, paths=paths, set_aside=aside))

    def save(self, description: str, edit: ClinicEdit) -> UndoStep | None:
        """As ``apply``, for a part of a larger step: it raises, and the step is not pushed."""
        step = self._write(lambda records, who: records.apply(description, edit, who, self._warn))
        if step is None:
            return None
        return UndoStep(
            description,
            partial(self._write, lambda records, who: records.undo(step, who, self._warn)),
            partial(self._write, lambda records, who: records.redo(step, who, self._warn)),
            next((visit.takes[0].path for visit in step.after if visit.takes), None),
        )

    def push(self, step: UndoStep) -> None:
        step.moment = self._moment
        self._done.append(step)
        self._undone.clear()
        self._workspace.actions.refresh()

    def edit(self, description: str, edit: ClinicEdit) -> None:
        """As ``apply``, but a refusal is raised, for a dialog to show."""
        if step := self.save(description, edit):
            self.push(step)

    def read_again(self) -> None:
        if self._records:
            self.use(self._records.read_again(self._warn))

    def _write(self, change: Callable[["VisitRepository", str], T]) -> T:
        from pcgviewer.store.visit_repository import ChangedElsewhere

        if self._records is None:
            raise PcgError("No patient's record is open.")
        try:
            result = change(self._records, self._workspace.opener.reviewer)
        except ChangedElsewhere as error:
            self.read_again()
            raise PcgError(f"{error} Their changes are shown now, and yours was not made.") from error
        self._workspace.banner.dismiss(_MESSAGE)
        self.changed.emit()
        return result

    def _warn(self, text: str) -> None:
        self._workspace.banner.post(text, "warning", per_document=False)

    def _offer(self, verb: str, source: list[UndoStep], destination: list[UndoStep]) -> None:
        def applies() -> bool:
            return bool(source) and (self.in_exam() or source[-1].moment == self._moment)

        def travel() -> None:
            step, moment = source[-1], self._moment
            try:
                getattr(step, verb)()
            except PcgError as error:
                source.pop()  # it would refuse for ever, and bar the way to those before it
                self._workspace.banner.post(str(error), "error", key=_MESSAGE)
                return
            destination.append(source.pop())
            self._moment = step.moment = moment
            self._workspace.status.hint(f"{verb.capitalize()}: {step.description}")
            if step.path:
                self.travelled.emit(step.path)

        def text() -> str:
            return f"{verb.capitalize()}: {source[-1].description}"

        self._workspace.actions.override(f"edit.{verb}", Override(applies, travel, text))

    def _pass_moment(self) -> None:
        self._moment += 1

    def _forget_steps(self) -> None:
        self._done.clear()
        self._undone.clear()

    def _give_site(self) -> None:
        take, review = self.take, self._document.review
        if take and review and (site := resolved_site(take, review.site)) != review.site:
            self._document.set_site(site)

    def _ask_about_rivals(self) -> None:
        rivals = self._records.store.rivals() if self._records else {}
        for key, (shown, other, *_) in list(rivals.items())[:1]:
            text = f"A visit's record was changed in two places. Shown is {shown}. The other is {other}. Both are kept."
            buttons = {
                "Go on with this one": partial(self._choose, key, shown),
                "Use the other": partial(self._choose, key, other),
            }
            self._workspace.banner.post(text, "warning", key="rival visits", buttons=buttons, per_document=False)

    def _choose(self, key: VisitKey, path: Path) -> None:
        try:
            if self._records:
                self._records.store.choose(key, path)
        except PcgError as error:
            self._workspace.banner.post(str(error), "error", key=_MESSAGE)
        self.read_again()
