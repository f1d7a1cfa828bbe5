"""Opens a recording with its saved review, and keeps a review that cannot be trusted from being overwritten."""

import getpass
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner, Buttons
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.core.review_words import work_words
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.settings import Settings
from pcgviewer.io.questions import Question
from pcgviewer.model.imports import fitted_to
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import AudioFile, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.review_file import DamagedReview, audio_sha256, describe_audio, read_review
from pcgviewer.store.review_store import ReviewStore

if TYPE_CHECKING:
    from pcgviewer.store.signal_answers import SignalAnswers

OPENING = "open"


@dataclass(frozen=True)
class Prepared:
    """A recording that was read ahead of time, and perhaps segmented. A saved review goes before ``proposal``.

    ``answered`` says that the file was ambiguous, and was read as a person had answered.
    """

    recording: Recording
    audio_sha256: str
    proposal: Segmentation | None = None
    segmenter: MethodVersion | None = None
    answered: bool = False


class Opener(QObject):
    started = Signal(Path)
    failed = Signal(Path, str)
    asked = Signal(Path, object, object)
    """A file is ambiguous: the ``Question``, and the ``SignalAnswers`` so far. ``open`` takes the next."""
    reviewer_changed = Signal()

    def __init__(
        self, document: Document, tasks: Tasks, autosave: Autosave, banner: Banner, settings: Settings
    ) -> None:
        super().__init__(document)
        self._document, self._tasks, self._autosave = document, tasks, autosave
        self._banner, self._settings = banner, settings
        self._lock: QLockFile | None = None
        self._audio_file: AudioFile | None = None
        self.failure = ""
        """Why nothing is open, if that is because a recording could not be read."""
        self.answered = False
        """As ``Prepared.answered``, of the open recording."""
        self.reviewer = settings.get("reviewer", "") or _login_name()

    def set_reviewer(self, name: str) -> None:
        """Work as someone else from now on. The open recording opens again with that person's review."""
        name = " ".join(name.split())
        if not name or name == self.reviewer or not self._autosave.may_leave(partial(self.set_reviewer, name)):
            return
        self.reviewer = name
        self._settings.set("reviewer", name)
        self.read_reviews_again()

    def read_reviews_again(self) -> None:
        self.reviewer_changed.emit()
        self._reopen()

    def open(self, path: Path, prepared: Prepared | None = None, answers: "SignalAnswers | None" = None) -> None:
        """The present recording stays until this one has been read. One that is ``prepared`` opens at once."""
        self._tasks.cancel(OPENING)
        path = path.absolute()
        if prepared:
            self._show(path, prepared)
            return
        work = partial(prepare, path, reviewer=self.reviewer, answers=answers)
        done, failed = partial(self._show, path), partial(self._fail, path, answers)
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
        sound = audio.recording
        review = Review(self.reviewer, audio.audio_sha256, proposal, proposal, segmenter, sound.channel, sound.site)
        return replace(review, audio=self._audio_file, given_rate_hz=sound.given_rate_hz)

    def _fail(self, path: Path, answers: "SignalAnswers | None", fault: Exception) -> None:
        if isinstance(fault, Question) and self.close():
            from pcgviewer.store.signal_answers import recall

            self.failed.emit(path, "")  # with no reason, so that a worklist waits for the answer
            self.asked.emit(path, fault, answers or recall(path, self.reviewer))
            return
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
            self._show(document.path, Prepared(document.recording, document.audio_sha256), self._audio_file)

    def _leave(self) -> None:
        self.failure = ""
        self._tasks.drop_document_tasks()
        self._banner.drop_document_messages()
        self.release()

    def _show(self, path: Path, audio: Prepared, audio_file: AudioFile | None = None) -> None:
        if not self._autosave.may_leave(partial(self._show, path, audio, audio_file)):
            return
        self._leave()
        self.answered = audio.answered
        self._audio_file = audio_file or _audio_file(path, audio.recording)
        store = ReviewStore(path, self.reviewer, audio.audio_sha256)
        if audio.recording.warnings:
            self._banner.post(" ".join(audio.recording.warnings), "warning")
        self._load(store, audio, locked=self._take_lock(store.beside))

    def _load(self, store: ReviewStore, audio: Prepared, locked: bool = True) -> None:
        review, problem, remedies = self._stored_review(store, audio)
        if not locked:
            problem, remedies = "This review is open in another window.", {"Try again": self._reopen}
        elif review and store.rivals:
            self._ask_which(store, audio, review, [*filter(None, [store.path]), *store.rivals])
            return
        elif review:
            self._bring_home(store, review, audio)
        self._autosave.attach(None if problem else store, stored=review is not None)
        if review:
            review = replace(review, audio=self._audio_file)
        elif audio.proposal is not None and audio.segmenter:
            review = self._new_review(audio, audio.proposal, audio.segmenter)
        if problem:
            problem += " Nothing can be changed for now."
            self._banner.post(problem, "error", key=OPENING, buttons=remedies)
        self._tasks.drop_document_tasks()
        self._document.load(audio.recording, audio.audio_sha256, review, problem)

    def _stored_review(self, store: ReviewStore, audio: Prepared) -> tuple[Review | None, str, Buttons]:
        """The saved review if there is one, why it may not be edited if so, and what the person can do about that."""
        afresh: Buttons = {"Start a new review": partial(self._start_afresh, store, audio)}
        try:
            review = store.load()
        except DamagedReview as error:
            return None, f"{error} A new review would keep it under another name.", afresh
        except PcgError as error:
            return None, str(error), {}
        if not review or self._belongs(review, audio):
            return review, "", {}
        if review.audio_sha256 == audio.audio_sha256 and _was_read_otherwise(review, audio):
            rate = f" at {review.given_rate_hz:g} Hz" if review.given_rate_hz else ""
            problem = f"Your review is of signal {review.channel + 1}{rate}. A new review would keep it as well."
            return None, problem, {"Go back to that": partial(self._open_as_reviewed, audio, review), **afresh}
        problem = "The audio has changed since its review was saved"
        problem += ", though its sound is the same." if self._same_samples(review) else "."
        keep: Buttons = {"Use the saved review": partial(self._accept_audio, store, review, audio)}
        remedies = {**keep, **afresh} if review.fits(audio.recording) else afresh
        return None, f"{problem} A new review would keep the old one as well.", remedies

    def _belongs(self, review: Review, audio: Prepared) -> bool:
        # The checksum of a WFDB record is its header's, which need not change when its signal file does.
        by_header = review.audio and self._audio_file and review.audio.name.lower().endswith(".hea")
        as_reviewed = review.audio_sha256 == audio.audio_sha256 and not _was_read_otherwise(review, audio)
        return as_reviewed and review.fits(audio.recording) and (not by_header or self._same_samples(review))

    def _open_as_reviewed(self, audio: Prepared, review: Review) -> None:
        from pcgviewer.store.signal_answers import SignalAnswers

        if audio.recording.path:
            self.open(audio.recording.path, answers=SignalAnswers.of(review))

    def _same_samples(self, review: Review) -> bool:
        saved, found = review.audio, self._audio_file
        return saved is not None and found is not None and saved.samples_sha256 == found.samples_sha256

    def _bring_home(self, store: ReviewStore, review: Review, audio: Prepared) -> None:
        found_at = store.path
        moved = store.write_back()
        if found_at and found_at.name != store.beside.name:
            text = f"Your review was found by its sound, in {found_at.name}."
            text += " It now bears this recording's name." if moved else ""
            if audio.recording.site not in (None, review.site):
                text += f" Its site is still {review.site or 'not given'}, though the name says {audio.recording.site}."
            self._banner.post(text)
        elif moved:
            self._banner.post("Your review had been saved elsewhere, and is now beside its recording.")

    def _ask_which(self, store: ReviewStore, audio: Prepared, shown: Review, paths: list[Path]) -> None:
        """Show the first of ``paths``, which have diverged, and change nothing until the person has chosen."""

        def show_next() -> None:
            try:
                self._ask_which(store, audio, read_review(paths[1]), [*paths[1:], paths[0]])
            except PcgError:
                self._reopen()

        def keep() -> None:
            try:
                kept = store.choose(paths[0])
            except PcgError as error:
                self._reopen()
                self._banner.post(str(error), "error")
                return
            self._reopen()
            self._banner.post(f"The other work is kept as {', '.join(map(str, kept))}.")

        problem = f"You have {len(paths)} reviews of this recording that were changed apart. Choose one to go on."
        both = " ".join(
            f"{title}: {work_words(path, store.beside.parent)}."
            for title, path in zip(("Shown", "Other"), paths, strict=False)
        )
        buttons = {"Go on with this one": keep, "Show the other": show_next}
        self._banner.post(f"{problem} {both} Both are kept.", "error", key=OPENING, buttons=buttons)
        self._autosave.attach(None, stored=True)
        self._tasks.drop_document_tasks()
        self._document.load(audio.recording, audio.audio_sha256, shown, problem)

    def _take_lock(self, review_path: Path) -> bool:
        self._lock = lock_review(review_path)
        return self._lock is not None

    def _start_afresh(self, store: ReviewStore, audio: Prepared) -> None:
        try:
            kept = store.path and store.set_aside(store.path)
        except PcgError as error:
            self._banner.post(str(error), "error")
            return
        self._load(store, audio)
        if kept:
            self._banner.post(f"The old review is kept as {kept.name}.")

    def _accept_audio(self, store: ReviewStore, review: Review, audio: Prepared) -> None:
        self._autosave.attach(store, stored=True)
        self._tasks.drop_document_tasks()
        fitted = fitted_to(review, audio.recording.duration_s)
        accepted = replace(fitted, audio_sha256=audio.audio_sha256, audio=self._audio_file)
        accepted = replace(accepted, given_rate_hz=audio.recording.given_rate_hz)
        self._document.load(audio.recording, audio.audio_sha256, accepted)
        self._document.note("Use the review with changed audio", reopen=not self._same_samples(review))


def _was_read_otherwise(review: Review, audio: Prepared) -> bool:
    other_signal = audio.answered and review.channel != audio.recording.channel
    return other_signal or review.given_rate_hz != audio.recording.given_rate_hz


def _audio_file(path: Path, recording: Recording) -> AudioFile | None:
    with suppress(PcgError):  # it has gone since it was read
        return recording.derived(describe_audio, partial(describe_audio, path, recording))
    return None


def prepare(
    path: Path, progress: Progress = no_progress, reviewer: str = "", answers: "SignalAnswers | None" = None
) -> Prepared:
    """Read a recording as the window shows it. Safe on a worker thread."""
    from pcgviewer.store.signal_answers import SignalAnswers, note, recall

    try:
        recording = (answers or SignalAnswers()).read(path, progress)
    except Question:
        if answers:
            raise
        answers = recall(path, reviewer)
        recording = answers.read(path, progress)
    if answers:
        with suppress(PcgError):  # the person is then asked again next time
            note(path, answers)
    _audio_file(path, recording)
    return Prepared(recording, audio_sha256(path), answered=answers is not None)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "Reviewer"
