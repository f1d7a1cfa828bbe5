"""The person's work that is in memory, and which of it is not yet on disk."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile

from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.model.review import Review
from pcgviewer.store.cases import SavedReview
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.work import Work

if TYPE_CHECKING:
    from pcgviewer.store.visit_repository import VisitRepository


@dataclass(eq=False)
class HeldReview:
    """``review`` is ``None`` until there are segments. Under a ``lock`` it is the truth, and otherwise the file is.

    ``problem`` says why it may not be changed.
    """

    saved: SavedReview
    review: Review | None
    problem: str = ""
    lock: QLockFile | None = None
    edited: bool = False
    on_disk: Review | None = None

    @property
    def unsaved(self) -> bool:
        """Nothing is written for a recording that is only looked at."""
        return self.edited and self.review is not self.on_disk

    def take_lock(self) -> bool:
        self.lock = self.lock or lock_review(self.saved.store.beside)
        return self.lock is not None

    def unlock(self) -> None:
        if self.lock:
            self.lock.unlock()
        self.lock = None


@dataclass
class OpenWork:
    reviewer: str
    repository: "VisitRepository | None" = None
    clinic: Clinic = field(default_factory=Clinic)
    held: dict[Path, HeldReview] = field(default_factory=dict)

    @property
    def value(self) -> Work:
        return Work(self.reviewer, self.clinic, {path: each.review for path, each in self.held.items() if each.review})

    @property
    def clinic_unsaved(self) -> bool:
        return self.repository is not None and self.clinic is not self.repository.clinic

    @property
    def unsaved(self) -> bool:
        return self.clinic_unsaved or any(each.unsaved for each in self.held.values())

    def discard_unsaved(self) -> None:
        self.clinic = self.repository.clinic if self.repository else self.clinic
        for each in (each for each in self.held.values() if each.unsaved):
            each.review, each.edited = each.on_disk or each.saved.found, False
