"""Other reviews of the open sound: says whose there are, offers the person's own, and restores one whole."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.navigator import Navigator
from pcgviewer.gui.core.review_words import work_words
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.io.own_files import is_review
from pcgviewer.model.imports import RESTORING, as_unsigned, has_work_beyond, restore
from pcgviewer.model.review import Review
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_headers import read_header
from pcgviewer.store.review_names import is_consensus, reviewer_key
from pcgviewer.store.review_store import ReviewStore

_SEARCH, _OFFER, _COLLEAGUES = "other reviews", "offer a review", "colleagues"


@dataclass(frozen=True)
class _Found:
    colleagues: list[str]
    own: list[tuple[Path, Review]]


class Restorer(QObject):
    def __init__(
        self,
        document: Document,
        visits: VisitController,
        navigator: Navigator,
        autosave: Autosave,
        tasks: Tasks,
        banner: Banner,
    ) -> None:
        super().__init__(document)
        self._document, self._visits, self._navigator = document, visits, navigator
        self._autosave, self._tasks, self._banner = autosave, tasks, banner
        self._searched = False
        self._opened_for: tuple[Path, Path] | None = None
        self._document.opened.connect(self._forget)
        self._document.review_changed.connect(self._search)

    def restore_file(self, path: Path) -> None:
        """Put a saved review in the open one's place, in one undo step. Whatever would be lost is asked about."""
        document = self._document
        if not document.review or not document.recording:
            return
        try:
            saved = read_review(path)
            if not saved.fits(document.recording):
                raise PcgError(f"{path.name} is the review of another recording{_named_audio(saved)}.")
        except PcgError as error:
            self._banner.post(str(error), "error")
            return
        concerns = []
        if not saved.sound.is_same(document.review.sound):
            concerns.append(f"{path.name} was made for other audio of the same length{_named_audio(saved)}.")
        if reviewer_key(saved.reviewer) != reviewer_key(document.review.reviewer):
            concerns.append(
                f"The segments, marks and assessment of {saved.reviewer} would become yours, not signed off."
            )
        if concerns:
            saved = as_unsigned(saved)
        if has_work_beyond(document.review, saved):
            concerns.append("It would take the place of your present work, which is then kept in another file.")
        take = partial(self._restore, path, saved)
        if concerns:
            self._navigator.confirm("Restore a review", " ".join(concerns), "Restore it", take)
        else:
            take()

    def _restore(self, path: Path, saved: Review) -> None:
        held, present = self._visits.held(self._document.path), self._document.review
        if not held or not present or not self._document.editable:
            self._document.refused.emit(self._document.read_only_reason)
            return
        self._autosave.flush()
        store, outcome = held.saved.store, f"The whole review is restored from {path.name}."
        if has_work_beyond(present, saved):
            try:
                kept = self._autosave.run_and_wait(partial(store.keep_copy, present))
                outcome += f" Your work until now is kept as {kept.name}."
            except PcgError as error:
                self._banner.post(f"Nothing was restored, as your present work cannot be kept. {error}", "error")
                return
        if reviewer_key(saved.reviewer) == reviewer_key(present.reviewer):
            store.take_over(path)
        if not self._document.apply(RESTORING + path.name, partial(restore, saved=saved)):
            outcome = f"The review has all that is in {path.name} already."
        self._banner.post(outcome, key=_OFFER)

    def _forget(self) -> None:
        self._searched = False

    def _search(self) -> None:
        audio, review = self._document.path, self._document.review
        if self._searched or not audio or not review or not self._document.visit:
            return
        self._searched = True
        opened_for, self._opened_for = self._opened_for, None
        chosen = opened_for[1] if opened_for and opened_for[0] == audio else None
        self._tasks.start(_SEARCH, lambda _: _find(audio, review), partial(self._tell, chosen))

    def _tell(self, chosen: Path | None, found: _Found) -> None:
        audio, review = self._document.path, self._document.review
        if not audio or not review:
            return
        if found.colleagues and not is_consensus(review.reviewer):  # an adjudicator has them all in view
            text = f"This recording also has a review by {' and one by '.join(found.colleagues)}."
            self._banner.post(text, key=_COLLEAGUES, of_the_plots=True)
        if self._document.editable:
            self._offer_own([path for path, saved in found.own if has_work_beyond(saved, review)], audio.parent)
        if chosen:
            self._offer_file(chosen)

    def _offer_own(self, paths: list[Path], folder: Path) -> None:
        if not paths:
            return
        buttons = {"Use that review": partial(self.restore_file, paths[0])}
        if len(paths) > 1:
            buttons[f"Next of {len(paths)}"] = partial(self._offer_own, [*paths[1:], paths[0]], folder)
        text = f"You have reviewed this same sound before: {work_words(paths[0], folder)}."
        self._banner.post(text, "warning", key=_OFFER, buttons=buttons, of_the_plots=True)

    def _offer_file(self, path: Path) -> None:
        held = self._visits.held(self._document.path)
        if held and not held.problem and path in (held.saved.store.path, held.saved.store.beside):
            return  # it is the open review
        buttons: dict[str, Callable[[], object]] = {"Restore it": partial(self.restore_file, path)}
        if comparer := self._navigator.comparer:
            buttons["Compare"] = partial(comparer.compare_with, path)
        self._banner.post(f"{path.name} is a saved review.", key=_OFFER, buttons=buttons)

    def take_review_file(self, paths: list[Path]) -> list[Path]:
        """A review that is opened or dropped by itself brings up its recording, or is offered for the open one."""
        from pcgviewer.io.labels.beside import recording_beside

        path, review = paths[0], self._document.review
        if len(paths) > 1 or not is_review_file(path):
            return paths
        saved, audio = read_review(path), recording_beside(path)
        if not audio and saved.audio and not (review and saved.sound.is_same(review.sound)):
            audio = next(filter(Path.is_file, [path.parent / Path(saved.audio.name).name]), None)
        if audio and audio != self._document.path:
            self._opened_for = audio, path
            return [audio]
        if not review:
            raise PcgError(f"{path.name} is a review{_named_audio(saved)}. To restore it, open its recording first.")
        self._offer_file(path)
        return []


def is_review_file(path: Path) -> bool:
    return is_review(path) and read_header(path) is not None


def _find(audio: Path, review: Review) -> _Found:
    """With a store of its own, since the window's may be saving."""
    store = ReviewStore(audio, review.reviewer, review.audio_sha256)
    found = _Found([], [])
    with suppress(PcgError):  # the opener has said what is wrong with it
        store.load()
    for path in store.colleagues:
        with suppress(PcgError):
            theirs = read_review(path)
            if theirs.sound.is_same(review.sound):
                found.colleagues.append(f"{theirs.reviewer} ({theirs.status})")
    for path in store.offers(review.sound) if review.audio else ():
        with suppress(PcgError):
            other = read_review(path)
            beside = path.with_name(Path(other.audio.name).name) if other.audio else path
            same_file = other.audio_sha256 == review.audio_sha256
            if same_file or not (_has_other_hearts(audio, review) or _has_other_hearts(beside, other)):
                found.own.append((path, other))
    return found


def _has_other_hearts(audio: Path, review: Review) -> bool:
    """Such a file is known by one of its signals, and its review may be of another."""
    from pcgviewer.store.signal_answers import SignalAnswers

    with suppress(PcgError):
        return bool(SignalAnswers.of(review).read(audio).other_hearts)
    return False


def _named_audio(review: Review) -> str:
    return f" ({review.audio.name})" if review.audio else ""
