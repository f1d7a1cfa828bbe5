"""The one writer of a person's work. It saves shortly after each change, off the GUI thread, and says if it cannot."""

import sys
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFileDialog

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.open_work import HeldReview, OpenWork
from pcgviewer.gui.core.status_bar import StatusBar
from pcgviewer.gui.widgets.controls import plain_tip, set_tone
from pcgviewer.io.atomic import write_atomically
from pcgviewer.model.review import Review
from pcgviewer.store.review_store import ReviewStore
from pcgviewer.store.work_store import free_name
from pcgviewer.visits.work import Work
from pcgviewer.wording.letter import unsaved_words

if TYPE_CHECKING:
    from pcgviewer.store.visit_repository import VisitRepository

T = TypeVar("T")

DELAY_MS = 400
RETRY_MS = 3000
WRITE_BACK_MS = 20_000
_MESSAGE = "autosave"


class _Job(NamedTuple):
    future: Future[list[str]]
    reviews: dict[HeldReview, Review]
    then: Callable[[Exception | None], object] | None


class Autosave(QObject):
    leaving = Signal()
    """What is in view is about to go."""
    saved = Signal(list)
    """The paths of the recordings whose reviews have just been written."""
    discarded = Signal()
    _written = Signal()

    def __init__(self, work: OpenWork, banner: Banner, status: StatusBar) -> None:
        super().__init__(status)
        self._work, self._banner, self._status = work, banner, status
        self._jobs: deque[_Job] = deque()
        self._said = ""
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._begin_write)
        self._write_back_timer = QTimer(self, singleShot=True)
        self._write_back_timer.timeout.connect(self.write_back)
        self._written.connect(partial(self.finish, waiting=False), Qt.ConnectionType.QueuedConnection)

    @property
    def unsaved(self) -> bool:
        return self._work.unsaved

    @property
    def committing(self) -> bool:
        return any(job.then for job in self._jobs)

    def schedule(self) -> None:
        # A running timer is left alone: steady editing must not put off the save.
        if self.unsaved and not self._timer.isActive():
            self._timer.start(DELAY_MS)
            self._show("Saving…")

    def commit(
        self, after: Work, then: Callable[[Exception | None], object], check: Callable[[], object] | None = None
    ) -> None:
        """Write work that counts only once it is on disk, and then tell ``then`` of the fault, or ``None``.

        ``check`` runs first, on the writer, and raises to refuse.
        """
        held = self._work.held
        changed = {held[p]: r for p, r in after.reviews.items() if held[p].unsaved or r is not held[p].review}
        self._submit(changed, partial(self._write, changed, after, self._work.repository, check), then)
        self._show("Saving…")

    def run(self, write: Callable[[], list[str]], then: Callable[[Exception | None], object]) -> None:
        """Have the writer save what is not in view, after all that is. ``write`` returns what to warn of."""
        self.flush()
        self._submit({}, write, then)

    def run_and_wait(self, write: Callable[[], T]) -> T:
        """As ``run``, for a rare write that the next step rests on. Raises what that raises."""
        self.flush()
        return self._writer.submit(write).result()

    def flush(self) -> bool:
        """Save now, and say whether everything is on disk."""
        self.finish()
        self._begin_write()
        self.finish()
        return not self.unsaved

    def finish(self, *, waiting: bool = True) -> None:
        """Take the results of the writes that are under way."""
        while self._jobs and (waiting or self._jobs[0].future.done()):
            job = self._jobs.popleft()
            error = job.future.exception()
            fault = error if isinstance(error, Exception) else None
            for held, review in job.reviews.items():
                # After a fault, some may have been written. What is in memory then has to take their place.
                held.on_disk, held.edited = (
                    None if fault else review,
                    held.edited or not fault or held.saved.store.path is not None,
                )
            if job.then:
                job.then(fault)
            if not fault:
                self._note_success(job.future.result(), list(job.reviews))
            elif not job.then or self.unsaved:
                self._note_failure(fault)
            else:
                self._show("")
            if fault and not isinstance(fault, PcgError):
                sys.excepthook(type(fault), fault, fault.__traceback__)

    def write_back(self) -> None:
        """Try to move what had to go to the data folder, or was left in another, to its own place."""
        stores = [each.saved.store for each in self._work.held.values() if each.lock and not each.problem]
        self._submit({}, partial(_write_back, stores, self._work.repository, self._said), None)

    def may_leave(self, then: Callable[[], object]) -> bool:
        """Save before the work goes. If that fails, the person must choose, and ``then`` runs once they have."""
        self.leaving.emit()
        if self.flush():
            if self._said:
                self.write_back()
                self.finish()
            return True

        def discard() -> None:
            self.discard()
            then()

        def copy() -> None:
            if self._save_copies():
                discard()

        buttons = {"Save a copy…": copy, "Discard my changes": discard}
        self._banner.post(f"Your changes are not saved yet. {self._said}", "error", key=_MESSAGE, buttons=buttons)
        return False

    def discard(self) -> None:
        self.finish()
        self._work.discard_unsaved()
        self._said = ""
        self._timer.stop()
        self.discarded.emit()

    def show_state(self, held: HeldReview | None) -> None:
        """Say whether the work that has just come into view is saved, and where."""
        path = held.saved.store.path if held and not held.problem else None
        if not self.unsaved:
            self._said = ""
            self._show("Saved" if path else "", path)

    def close(self) -> None:
        self._timer.stop()
        self._write_back_timer.stop()
        self._writer.shutdown()

    def _begin_write(self) -> None:
        work = self._work
        if work.unsaved and not self._jobs:
            changed = {each: each.review for each in work.held.values() if each.unsaved and each.review}
            self._submit(changed, partial(self._write, changed, work.value, work.repository), None)

    def _submit(
        self,
        reviews: dict[HeldReview, Review],
        write: Callable[[], list[str]],
        then: Callable[[Exception | None], object] | None,
    ) -> None:
        self._jobs.append(_Job(self._writer.submit(write), reviews, then))
        self._jobs[-1].future.add_done_callback(lambda _: self._written.emit())

    @staticmethod
    def _write(
        reviews: Mapping[HeldReview, Review],
        work: Work,
        repository: "VisitRepository | None",
        check: Callable[[], object] | None = None,
    ) -> list[str]:
        """Runs on the writer. The visit goes last, so that nothing is signed before its reviews are safe."""
        notices: list[str] = []
        if check:
            check()
        for held, review in reviews.items():
            if refusal := held.saved.store.save(review):
                notices.append(f"{refusal} The review is saved in {held.saved.store.fallback.parent} instead.")
        if repository and work.clinic is not repository.clinic:
            repository.save(work.clinic, work.reviewer, notices.append, work.reviews.items())
        return notices

    def _note_success(self, notices: list[str], reviews: list[HeldReview]) -> None:
        said = next(iter(notices), "")
        if reviews or self._status.saved.text():
            self._show("Saved", reviews[0].saved.store.path if reviews else None)
        if said:
            self._write_back_timer.start(WRITE_BACK_MS)
        if said != self._said:
            self._banner.dismiss(_MESSAGE)
            if said:
                self._banner.post(said, "warning", key=_MESSAGE)
        self._said = said
        self.saved.emit([each.saved.sound.path for each in reviews])
        self.schedule()

    def _note_failure(self, error: Exception) -> None:
        reason = str(error) if isinstance(error, PcgError) else f"Saving failed ({type(error).__name__})."
        self._show("Not saved")
        self._timer.start(RETRY_MS)
        if self._said != reason:
            self._said = reason
            text = f"{reason} Your changes are still here, and saving is tried again every few seconds."
            self._banner.post(text, "error", key=_MESSAGE, buttons={"Save a copy…": self._save_copies})

    def _save_copies(self) -> bool:
        """Ask where to put each unsaved review. A visit's unsaved words go beside the first, as text."""
        self.finish()
        work, place = self._work, None
        try:
            for held in [each for each in work.held.values() if each.unsaved]:
                if not (place := self._ask_where("review", held.saved.store.beside.name, "Reviews (*.json)")):
                    return False
                assert held.review
                held.saved.store.save_copy(held.review, place)
            if work.repository and (words := unsaved_words(work.repository.clinic, work.clinic, work.reviewer)):
                place = (
                    place.with_suffix(".txt")
                    if place
                    else self._ask_where("conclusion", "conclusion.txt", "Text (*.txt)")
                )
                if place:
                    write_atomically(
                        free_name(place) if place.exists() else place, words.encode(errors="backslashreplace")
                    )
        except PcgError as error:
            self._banner.post(str(error), "error")
            return False
        return place is not None

    def _ask_where(self, what: str, name: str, kinds: str) -> Path | None:
        chosen, _ = QFileDialog.getSaveFileName(
            self._banner, f"Save a copy of the {what}", str(Path.home() / name), kinds
        )
        return Path(chosen) if chosen else None

    def _show(self, text: str, path: Path | None = None) -> None:
        self._status.saved.setText(text)
        self._status.saved.setToolTip(plain_tip(str(path or "")))
        set_tone(self._status.saved, "danger" if text == "Not saved" else "")


def _write_back(stores: Sequence[ReviewStore], repository: "VisitRepository | None", said: str) -> list[str]:
    """Return what was said, for as long as it holds."""
    away = [store for store in stores if store.path not in (None, store.beside) and not store.write_back()]
    return [said] if ((repository and not repository.bring_home()) or away) and said else []
