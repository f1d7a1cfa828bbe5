"""Undo and redo over reviews, and the log of who did what."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import datetime

from pcgviewer.model.review import Edit, LogEntry, Review

REOPENED = "Reopened by an edit after sign-off"


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(frozen=True)
class _Step:
    description: str
    review: Review


class History:
    """The current review, and every one before it. The log only ever grows: an undo is logged like any other change.

    An edit puts a new or signed-off review in progress, unless the edit itself sets the status. One that restores
    other work brings that work's log and status with it.
    """

    def __init__(self, review: Review, clock: Callable[[], str] = now) -> None:
        self.review = review
        self._clock = clock
        self._done: list[_Step] = []
        self._undone: list[_Step] = []
        self._gesture: Hashable = None

    @property
    def undo_description(self) -> str | None:
        return self._done[-1].description if self._done else None

    @property
    def redo_description(self) -> str | None:
        return self._undone[-1].description if self._undone else None

    def apply(self, description: str, edit: Edit, gesture: Hashable = None) -> bool:
        """Make one undo step, and say whether anything changed. Edits in a row with one ``gesture`` share a step."""
        before = self.review
        after = edit(before)
        if after == before:
            return False
        entries = [description]
        restored = len(after.log) > len(before.log) and after.log[: len(before.log)] == before.log
        if not restored and after.status == before.status and before.status in ("new", "signed off"):
            after = replace(after, status="in progress")
            entries = [REOPENED, description] if before.status == "signed off" else entries
        if gesture is not None and gesture == self._gesture:
            self._done[-1] = replace(self._done[-1], description=description)
            self.review = self._logged(replace(after, log=before.log[:-1]), *entries)
        else:
            self._done.append(_Step(description, _lean(before)))
            self.review = self._logged(after if restored else replace(after, log=before.log), *entries)
        self._undone.clear()
        self._gesture = gesture
        return True

    def put(self, description: str, review: Review) -> bool:
        """As ``apply``, for a review whose status is to be taken as it is."""
        reopened = (self.review.status, review.status) == ("signed off", "in progress")
        self._done.append(_Step(description, _lean(self.review)))
        self.review = self._logged(replace(review, log=self.review.log), *[REOPENED] * reopened, description)
        self._undone.clear()
        self._gesture = None
        return True

    def undo(self) -> bool:
        return self._travel(self._done, self._undone, "Undo")

    def redo(self) -> bool:
        return self._travel(self._undone, self._done, "Redo")

    def note(self, what: str, reopen: bool = False) -> bool:
        """Log something that is no edit, and so cannot be undone."""
        self._gesture = None
        if reopen and self.review.status == "signed off":
            self.review = self._logged(replace(self.review, status="in progress"), REOPENED)
        self.review = self._logged(self.review, what)
        return True

    def amend(self, edit: Edit) -> None:
        """Keep the machine's verdict up to date, with no undo step and no log entry."""
        self.review = edit(self.review)

    def _travel(self, source: list[_Step], destination: list[_Step], verb: str) -> bool:
        if not source:
            return False
        step, left = source.pop(), self.review
        destination.append(_Step(step.description, _lean(left)))
        self._gesture = None
        earlier = replace(step.review, log=left.log, classifier=left.classifier, machine_verdict=left.machine_verdict)
        self.review = self._logged(earlier, f"{verb}: {step.description}")
        return True

    def _logged(self, review: Review, *entries: str) -> Review:
        return replace(review, log=(*review.log, *(LogEntry(self._clock(), review.reviewer, what) for what in entries)))


def _lean(review: Review) -> Review:
    """Without the log, the verdict and the cached intervals, a step of an hour's recording takes a tenth as much."""
    return replace(review, segmentation=replace(review.segmentation), log=(), machine_verdict=None)
