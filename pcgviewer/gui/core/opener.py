"""Opens a recording with its saved review, and keeps a review that cannot be trusted from being overwritten."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner, Buttons
from pcgviewer.gui.core.open_work import HeldReview
from pcgviewer.gui.core.review_words import work_words
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.io.questions import Question
from pcgviewer.model.imports import fitted_to
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.cases import DivergedReviews, SavedReview, load_review, new_review
from pcgviewer.store.review_file import DamagedReview, read_review
from pcgviewer.store.sounds import Sound

if TYPE_CHECKING:
    from pcgviewer.store.signal_answers import SignalAnswers

OPENING, FILE_WARNINGS = "open", "file warnings"


@dataclass(frozen=True)
class Prepared:
    """A recording that was read ahead of time, and perhaps segmented. A saved review goes before ``proposal``.

    ``answered`` says that the file was ambiguous, and was read as a person had answered.
    """

    recording: Recording
    sound: Sound
    proposal: Segmentation | None = None
    segmenter: MethodVersion | None = None
    answered: bool = False


class Opener(QObject):
    started = Signal(Path)
    failed = Signal(Path, str)
    asked = Signal(Path, object, object)
    """A file is ambiguous: the ``Question``, and the ``SignalAnswers`` so far. ``open`` takes the next."""

    def __init__(
        self, document: Document, visits: VisitController, tasks: Tasks, autosave: Autosave, banner: Banner
    ) -> None:
        super().__init__(document)
        self._document, self._visits, self._tasks, self._autosave, self._banner = (
            document,
            visits,
            tasks,
            autosave,
            banner,
        )
        self._audio: Prepared | None = None
        self._to_save_at_once: Path | None = None
        self.failure = ""
        """Why nothing is open, if that is because a recording could not be read."""
        visits.reviewer_changed.connect(self._reopen)
        visits.open_sound_changed.connect(self.open)
        document.review_changed.connect(self._save_the_new_review, Qt.ConnectionType.QueuedConnection)

    @property
    def answered(self) -> bool:
        """As ``Prepared.answered``, of the open recording."""
        return self._audio is not None and self._audio.answered

    def open(
        self, path: Path, prepared: Prepared | None = None, answers: "SignalAnswers | None" = None, said: str = ""
    ) -> None:
        """Read a recording and search for its review. The present one stays until then, and ``said`` is shown after."""
        path, reviewer = path.absolute(), self._visits.reviewer
        self._autosave.flush()

        def read(progress: Progress) -> tuple[Prepared, SavedReview]:
            audio = prepared or prepare(path, progress, reviewer, answers)
            return audio, load_review(audio.sound, reviewer)

        done, failed = lambda found: self._show(found[0], found[1], said), partial(self._fail, path, answers)
        self._tasks.start(OPENING, read, done, failed=failed, label="Reading", per_document=False)
        if prepared:
            self._tasks.begin()  # no frame is worth waiting for
        self.started.emit(path)

    def close(self, then: Callable[[], object] | None = None) -> bool:
        """Say whether the recording could be closed. If not, ``then`` runs once the person has settled it."""
        if not self._autosave.may_leave(then or self.close):
            return False
        self._tasks.cancel(OPENING)
        self._leave(None)
        self._document.load(None)
        return True

    def new_review(self, proposal: Segmentation, segmenter: MethodVersion) -> Review:
        assert self._audio and self._document.recording
        return new_review(self._visits.reviewer, self._audio.sound, self._document.recording, proposal, segmenter)

    def _fail(self, path: Path, answers: "SignalAnswers | None", fault: Exception) -> None:
        if isinstance(fault, Question) and self.close():
            from pcgviewer.store.signal_answers import SignalAnswers, noted

            self.failed.emit(path, "")  # with no reason, so that a worklist waits for the answer
            self.asked.emit(path, fault, answers or noted(path) or SignalAnswers())
            return
        text = "" if isinstance(fault, Cancelled) else str(fault)
        # Leaving the last recording on screen would let its verdict pass for this one's.
        if text and self.close():
            self.failure = text
        elif text:
            self._banner.post(text, "error", key=OPENING)
        self.failed.emit(path, text)

    def _reopen(self, said: str = "") -> None:
        if self._audio:
            self.open(self._audio.sound.path, self._audio, said=said)

    def _leave(self, audio: Prepared | None) -> None:
        self.failure, self._audio = "", audio
        self._visits.open_path = audio.sound.path if audio else None
        self._tasks.drop_document_tasks()
        self._banner.drop_document_messages()

    def _show(self, audio: Prepared, saved: SavedReview, said: str = "") -> None:
        if not self._autosave.may_leave(partial(self._show, audio, saved, said)):
            return
        self._leave(audio)
        problem, remedies = self._problem(saved, audio)
        known = self._visits.held(saved.sound.path)
        if problem or (known and known.problem):
            self._visits.forget(saved.sound.path)
        held = self._visits.hold(saved)
        if not held.take_lock():
            problem, remedies = "This review is open in another window.", {"Try again": self._reopen}
        elif isinstance(saved.fault, DivergedReviews) and saved.found:
            self._ask_which(held, saved.found, [*filter(None, [saved.store.path]), *saved.store.rivals])
            return
        elif problem:
            held.review = None
        elif held.saved is saved:
            self._bring_home(held, audio)
        if held.review is None and audio.proposal is not None and audio.segmenter:
            review = new_review(self._visits.reviewer, audio.sound, audio.recording, audio.proposal, audio.segmenter)
            self._visits.begin(review, saved.sound.path)
        held.problem = problem and f"{problem} Nothing can be changed for now."
        if audio.recording.warnings:
            self._banner.post(" ".join(audio.recording.warnings), "warning", key=FILE_WARNINGS, of_the_plots=True)
        if said:
            self._banner.post(said)
        if problem:
            self._banner.post(held.problem, "error", key=OPENING, buttons=remedies, of_the_plots=True)
        self._document.load(audio.recording)

    def _problem(self, saved: SavedReview, audio: Prepared) -> tuple[str, Buttons]:
        """Return why the saved review may not be edited, if so, and what the person can do about that."""
        afresh: Buttons = {"Start a new review": partial(self._set_aside, saved)}
        review, fault = saved.found, saved.fault
        if isinstance(fault, DamagedReview):
            return f"{fault} A new review would keep it under another name.", afresh
        if review is None or isinstance(fault, DivergedReviews):
            return str(fault or ""), {}
        if not fault and _was_read_otherwise(review, audio):
            rate = f" at {review.given_rate_hz:g} Hz" if review.given_rate_hz else ""
            problem = f"Your review is of signal {review.channel + 1}{rate}. A new review would keep it as well."
            back = {"Go back to that": partial(self._open_as_reviewed, saved.sound.path, review)}
            stated_otherwise = review.given_rate_hz and not audio.recording.given_rate_hz
            return problem, afresh if stated_otherwise else {**back, **afresh}
        if not fault and review.fits(audio.recording):
            return "", {}
        keep: Buttons = {"Use the saved review": partial(self._accept_audio, review, audio)}
        problem = "The audio has changed since its review was saved. A new review would keep the old one as well."
        return problem, {**keep, **afresh} if review.fits(audio.recording) else afresh

    def _open_as_reviewed(self, path: Path, review: Review) -> None:
        from pcgviewer.store.signal_answers import SignalAnswers

        self.open(path, answers=SignalAnswers.of(review))

    def _bring_home(self, held: HeldReview, audio: Prepared) -> None:
        store, review = held.saved.store, held.saved.found
        if not review or store.path in (None, store.beside):
            return
        text = "Your review had been saved elsewhere, and goes back beside its recording when it can."
        if store.path and store.path.name != store.beside.name:
            text = f"Your review was found by its sound, in {store.path.name}. It takes this recording's name."
            if audio.recording.site not in (None, review.site):
                text += f" Its site is still {review.site or 'not given'}, though the name says {audio.recording.site}."
        self._banner.post(text, of_the_plots=True)
        if not held.saved.found_in:  # or else it shows the way to its visit, and goes once that is read
            self._autosave.write_back()

    def _ask_which(self, held: HeldReview, shown: Review, paths: list[Path]) -> None:
        """Show the first of ``paths``, which have diverged, and change nothing until the person has chosen."""
        store = held.saved.store

        def show_next() -> None:
            try:
                self._ask_which(held, read_review(paths[1]), [*paths[1:], paths[0]])
            except PcgError:
                self._reopen()

        def keep() -> None:
            self._settle(lambda: f"The other work is kept as {', '.join(map(str, store.choose(paths[0])))}.")

        held.review = shown
        held.problem = f"You have {len(paths)} reviews of this recording that were changed apart. Choose one to go on."
        both = " ".join(
            f"{title}: {work_words(path, store.beside.parent)}."
            for title, path in zip(("Shown", "Other"), paths, strict=False)
        )
        buttons = {"Go on with this one": keep, "Show the other": show_next}
        self._banner.post(
            f"{held.problem} {both} Both are kept.", "error", key=OPENING, buttons=buttons, of_the_plots=True
        )
        self._tasks.drop_document_tasks()
        self._document.load(self._audio.recording if self._audio else None)

    def _set_aside(self, saved: SavedReview) -> None:
        def begin_anew(said: str) -> None:
            # A search would find the old review of this same sound again, until one is saved that follows it.
            if self._audio:
                self._to_save_at_once = saved.sound.path
                self._show(self._audio, replace(saved, found=None), said)

        if path := saved.store.path:
            then = None if saved.fault else begin_anew
            self._settle(lambda: f"The old review is kept as {saved.store.set_aside(path).name}.", then)

    def _save_the_new_review(self) -> None:
        if (path := self._to_save_at_once) and path == self._document.path and self._document.review:
            self._to_save_at_once = None
            self._visits.note(path, "Start a new review")

    def _settle(self, change_files: Callable[[], str], then: Callable[[str], None] | None = None) -> None:
        """``change_files`` returns what to tell the person. ``then`` takes the place of opening the review again."""
        try:
            said = self._autosave.run_and_wait(change_files)
        except PcgError as error:
            said, then = str(error), None
        (then or self._reopen)(said)

    def _accept_audio(self, review: Review, audio: Prepared) -> None:
        if held := self._visits.held(path := audio.sound.path):
            accepted = replace(
                fitted_to(review, audio.recording.duration_s), given_rate_hz=audio.recording.given_rate_hz
            )
            held.review, held.problem = (
                replace(accepted, audio_sha256=audio.sound.file_sha256, audio=audio.sound.audio_file),
                "",
            )
            self._tasks.drop_document_tasks()
            self._visits.note(path, "Use the review with changed audio", reopen=True)
            self._document.load(audio.recording)


def _was_read_otherwise(review: Review, audio: Prepared) -> bool:
    other_signal = audio.answered and review.channel != audio.recording.channel
    # A rate that had to be given to an earlier release may now be read from the file.
    same_rate = review.given_rate_hz in (audio.recording.given_rate_hz, audio.recording.source_rate_hz)
    return other_signal or not same_rate


def prepare(
    path: Path, progress: Progress = no_progress, reviewer: str = "", answers: "SignalAnswers | None" = None
) -> Prepared:
    """Read a recording as the window shows it. Safe on a worker thread."""
    from pcgviewer.store.signal_answers import SignalAnswers, note, recall

    try:
        recording, sound = Sound.read(path, partial((answers or SignalAnswers()).read, path, progress))
    except Question:
        if answers:
            raise
        answers = recall(path, reviewer)
        recording, sound = Sound.read(path, partial(answers.read, path, progress))
    if answers:
        with suppress(PcgError):  # the person is then asked again next time
            note(path, answers)
    return Prepared(recording, sound, answered=answers is not None)
