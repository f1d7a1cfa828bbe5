"""Saves the review shortly after each change, off the GUI thread, and says so when it cannot."""

import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFileDialog

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner, StatusBar
from pcgviewer.gui.widgets.controls import plain_tip, set_tone
from pcgviewer.model.review import Review
from pcgviewer.store.review_store import ReviewStore

DELAY_MS = 400
RETRY_MS = 3000
WRITE_BACK_MS = 20_000
_MESSAGE = "autosave"


class Autosave(QObject):
    """Nothing is written for a recording that is only looked at."""

    _written = Signal()

    def __init__(self, document: Document, banner: Banner, status: StatusBar) -> None:
        super().__init__(document)
        self._document, self._banner, self._status = document, banner, status
        self._store: ReviewStore | None = None
        self._edited = False
        self._on_disk: Review | None = None
        self._writing: tuple[Review, Future[PcgError | None]] | None = None
        self._refusal: PcgError | None = None
        self._said = ""
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._begin_write)
        self._write_back_timer = QTimer(self, singleShot=True)
        self._write_back_timer.timeout.connect(self._begin_write_back)
        self._written.connect(self._collect, Qt.ConnectionType.QueuedConnection)
        document.edited.connect(self._note_edit)
        document.analysis_changed.connect(self._schedule)

    @property
    def unsaved(self) -> bool:
        return self._edited and self._document.review is not self._on_disk

    @property
    def store(self) -> ReviewStore | None:
        """The open review's, unless that is read-only. A write may be using it, so ``flush`` first."""
        return self._store

    def attach(self, store: ReviewStore | None, stored: bool) -> None:
        """Follow a newly opened recording. With no store, it is read-only or there is none."""
        self._finish_write()
        self._store, self._edited, self._on_disk, self._said, self._refusal = store, False, None, "", None
        self._timer.stop()
        self._show("Saved" if store and stored else "", store.path if store else None)

    def flush(self) -> bool:
        """Save now, and say whether everything is on disk."""
        self._finish_write()
        self._begin_write()
        self._finish_write()
        return not self.unsaved

    def may_leave(self, then: Callable[[], object]) -> bool:
        """Save before the recording goes. If that fails, the person must choose, and ``then`` runs once they have."""
        self._document.closing.emit()
        if self.flush():
            self._begin_write_back()
            self._finish_write()
            return True

        def discard() -> None:
            self._edited = False
            then()

        def copy() -> None:
            if self._save_copy():
                discard()

        buttons = {"Save a copy…": copy, "Discard my changes": discard}
        self._banner.post(f"Your changes are not saved yet. {self._said}", "error", key=_MESSAGE, buttons=buttons)
        return False

    def close(self) -> None:
        self._timer.stop()
        self._write_back_timer.stop()
        self._writer.shutdown()

    def _note_edit(self) -> None:
        self._edited = True
        self._schedule()

    def _schedule(self) -> None:
        # A running timer is left alone: steady editing must not put off the save.
        if self.unsaved and not self._timer.isActive():
            self._timer.start(DELAY_MS)
            self._show("Saving…")

    def _begin_write(self) -> None:
        review = self._document.review
        if self._store and review and self.unsaved and not self._writing:
            self._submit(review, partial(self._store.save, review))

    def _begin_write_back(self) -> None:
        """Try to move a review that had to go to the data folder to its place beside the audio."""
        store, refusal = self._store, self._refusal
        if store and refusal and self._on_disk and not self._writing:
            self._submit(self._on_disk, lambda: None if store.write_back() else refusal)

    def _submit(self, review: Review, write: Callable[[], PcgError | None]) -> None:
        self._writing = review, self._writer.submit(write)
        self._writing[1].add_done_callback(lambda _: self._written.emit())

    def _collect(self) -> None:
        if self._writing and self._writing[1].done():
            self._finish_write()

    def _finish_write(self) -> None:
        if not self._writing or not self._store:
            return
        (review, future), self._writing = self._writing, None
        try:
            refusal = future.result()
        except Exception as error:
            self._note_failure(error)
            return
        self._on_disk, self._refusal = review, refusal
        self._show("Saved", self._store.path)
        if refusal:
            self._write_back_timer.start(WRITE_BACK_MS)
        said = f"{refusal} The review is saved in {self._store.fallback.parent} instead." if refusal else ""
        if said != self._said:
            self._banner.dismiss(_MESSAGE)
            if said:
                self._banner.post(said, "warning", key=_MESSAGE)
        self._said = said
        self._schedule()

    def _note_failure(self, error: Exception) -> None:
        reason = str(error) if isinstance(error, PcgError) else f"Saving failed ({type(error).__name__})."
        self._show("Not saved")
        self._timer.start(RETRY_MS)
        if self._said == reason:
            return
        self._said = reason
        text = f"{reason} Your changes are still here, and saving is tried again every few seconds."
        self._banner.post(text, "error", key=_MESSAGE, buttons={"Save a copy…": self._save_copy})
        if not isinstance(error, PcgError):
            sys.excepthook(type(error), error, error.__traceback__)

    def _save_copy(self) -> bool:
        review = self._document.review
        if not review or not self._store:
            return False
        suggestion = str(Path.home() / self._store.beside.name)
        name, _ = QFileDialog.getSaveFileName(self._banner, "Save a copy of the review", suggestion, "Reviews (*.json)")
        try:
            if name:
                self._finish_write()
                self._store.save_copy(review, Path(name))
        except PcgError as error:
            self._banner.post(str(error), "error")
            return False
        return bool(name)

    def _show(self, text: str, path: Path | None = None) -> None:
        self._status.saved.setText(text)
        self._status.saved.setToolTip(plain_tip(str(path or "")))
        set_tone(self._status.saved, "danger" if text == "Not saved" else "")
