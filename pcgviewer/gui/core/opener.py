"""Opens a recording with its saved review, and keeps a review that cannot be trusted from being overwritten."""

import getpass
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QObject, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner, Buttons
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.settings import Settings
from pcgviewer.io.review_file import DamagedReview, audio_sha256
from pcgviewer.io.review_store import ReviewStore
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress

OPENING = "open"


@dataclass(frozen=True)
class Prepared:
    """A recording that was read ahead of time, and perhaps segmented. A saved review goes before ``proposal``."""

    recording: Recording
    audio_sha256: str
    proposal: Segmentation | None = None
    segmenter: MethodVersion | None = None


class Opener(QObject):
    started = Signal(Path)
    failed = Signal(Path, str)
    reviewer_changed = Signal()

    def __init__(
        self, document: Document, tasks: Tasks, autosave: Autosave, banner: Banner, settings: Settings
    ) -> None:
        super().__init__(document)
        self._document, self._tasks, self._autosave = document, tasks, autosave
        self._banner, self._settings = banner, settings
        self._lock: QLockFile | None = None
        self.failure = ""
        """Why nothing is open, if that is because a recording could not be read."""
        self.reviewer = settings.get("reviewer", "") or _login_name()

    def set_reviewer(self, name: str) -> None:
        """Work as someone else from now on. The open recording opens again with that person's review."""
        name = " ".join(name.split())
        if not name or name == self.reviewer or not self._autosave.may_leave(partial(self.set_reviewer, name)):
            return
        self.reviewer = name
        self._settings.set("reviewer", name)
        self.reviewer_changed.emit()
        self._reopen()

    def open(self, path: Path, prepared: Prepared | None = None) -> None:
        """The present recording stays until this one has been read. One that is ``prepared`` opens at once."""
        self._tasks.cancel(OPENING)
        path = path.absolute()
        if prepared:
            self._show(path, prepared)
            return
        work, done, failed = partial(prepare, path), partial(self._show, path), partial(self._fail, path)
        self._tasks.start(OPENING, work, done, failed=failed, label="Reading", per_document=False)
        self.started.emit(path)

    def close(self, then: Callable[[], object] | None = None) -> bool:
        """Say whether the recording could be closed. If not, ``then`` runs once the person has settled it."""
        if not self._autosave.may_leave(then or self.close):
            return False
        self._tasks.cancel(OPENING)
        self._leave()
        self._autosave.attach(None, stored=False)
        self._document.load(None)
        return True

    def release(self) -> None:
        """Let another window edit this review."""
        if self._lock:
            self._lock.unlock()
        self._lock = None

    def new_review(self, proposal: Segmentation, segmenter: MethodVersion) -> Review:
        assert self._document.recording
        return self._new_review(Prepared(self._document.recording, self._document.audio_sha256), proposal, segmenter)

    def _new_review(self, audio: Prepared, proposal: Segmentation, segmenter: MethodVersion) -> Review:
        channel, site = audio.recording.channel, audio.recording.site
        return Review(self.reviewer, audio.audio_sha256, proposal, proposal, segmenter, channel, site)

    def _fail(self, path: Path, fault: Exception) -> None:
        text = "" if isinstance(fault, Cancelled) else str(fault)
        # Leaving the last recording on screen would let its verdict pass for this one's.
        if text and self.close():
            self.failure = text
        elif text:
            self._banner.post(text, "error", key=OPENING)
        self.failed.emit(path, text)

    def _reopen(self) -> None:
        document = self._document
        if document.recording and document.path:
            self._show(document.path, Prepared(document.recording, document.audio_sha256))

    def _leave(self) -> None:
        self.failure = ""
        self._tasks.drop_document_tasks()
        self._banner.drop_document_messages()
        self.release()

    def _show(self, path: Path, audio: Prepared) -> None:
        if not self._autosave.may_leave(partial(self._show, path, audio)):
            return
        self._leave()
        store = ReviewStore(path, self.reviewer)
        review, problem, remedies = self._stored_review(store, audio)
        self._autosave.attach(None if problem else store, stored=review is not None)
        if not review and audio.proposal is not None and audio.segmenter:
            review = self._new_review(audio, audio.proposal, audio.segmenter)
        if problem:
            problem += " Nothing can be changed for now."
            self._banner.post(problem, "error", key=OPENING, buttons=remedies)
        if audio.recording.warnings:
            self._banner.post(" ".join(audio.recording.warnings), "warning")
        self._document.load(audio.recording, audio.audio_sha256, review, problem)

    def _stored_review(self, store: ReviewStore, audio: Prepared) -> tuple[Review | None, str, Buttons]:
        """The saved review if there is one, why it may not be edited if so, and what the person can do about that."""
        locked = self._take_lock(store.beside)
        afresh: Buttons = {"Start a new review": partial(self._start_afresh, store)}
        remedies: Buttons = {}
        review, problem = None, ""
        try:
            review = store.load()
        except DamagedReview as error:
            problem, remedies = f"{error} A new review would keep it under another name.", afresh
        except PcgError as error:
            problem = str(error)
        if review and not _belongs(review, audio):
            problem = "The audio has changed since its review was saved. A new review would keep the old one as well."
            keep = {"Use the saved review": partial(self._accept_audio, store, review, audio)}
            remedies = {**keep, **afresh} if review.fits(audio.recording) else afresh
            review = None
        if not locked:
            problem, remedies = "This review is open in another window.", {"Try again": self._reopen}
        return review, problem, remedies

    def _take_lock(self, review_path: Path) -> bool:
        folder = platformdirs.user_cache_path("pcgviewer", appauthor=False) / "locks"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(folder / hashlib.sha256(os.fsencode(review_path.resolve())).hexdigest()[:32]))
        lock.setStaleLockTime(0)  # only the death of its owner frees a lock
        if lock.tryLock(0):
            self._lock = lock
        # Where no lock can be made, the store still refuses to write over a file that has changed.
        return lock.error() != QLockFile.LockError.LockFailedError

    def _start_afresh(self, store: ReviewStore) -> None:
        try:
            kept = store.set_aside()
        except PcgError as error:
            self._banner.post(str(error), "error")
            return
        self._reopen()
        if kept:
            self._banner.post(f"The old review is kept as {kept[0].name}.")

    def _accept_audio(self, store: ReviewStore, review: Review, audio: Prepared) -> None:
        duration_s = audio.recording.duration_s
        self._autosave.attach(store, stored=True)
        self._tasks.drop_document_tasks()
        fitted = replace(
            review,
            audio_sha256=audio.audio_sha256,
            proposal=Segmentation.from_intervals(review.proposal, duration_s),
            segmentation=Segmentation.from_intervals(review.segmentation, duration_s),
        )
        self._document.load(audio.recording, audio.audio_sha256, replace(fitted, audio_sha256=review.audio_sha256))
        self._document.apply(
            "Use the review with changed audio", lambda old: replace(old, audio_sha256=fitted.audio_sha256)
        )


def _belongs(review: Review, audio: Prepared) -> bool:
    return review.audio_sha256 == audio.audio_sha256 and review.fits(audio.recording)


def prepare(path: Path, progress: Progress = no_progress) -> Prepared:
    """Read a recording as the window shows it. Safe on a worker thread."""
    from pcgviewer.io.audio_file import read_recording

    recording = read_recording(path, progress=progress)
    if recording.ecg is None and path.with_suffix(".hea").exists():
        from pcgviewer.io.wfdb_record import ecg_beside

        recording = replace(recording, ecg=ecg_beside(path))
    return Prepared(recording, audio_sha256(path))


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "Reviewer"
