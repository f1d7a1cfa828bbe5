"""The visit in view, for both of its views: every edit comes here, and there is one history to undo them."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.blind import BlindMode
from pcgviewer.gui.core.gathering import GATHERING, Gathered, gather
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.open_work import HeldReview, OpenWork
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.model.recording import Site
from pcgviewer.model.review import Review
from pcgviewer.store.cases import SavedReview
from pcgviewer.store.review_names import is_consensus
from pcgviewer.store.sounds import file_stamp
from pcgviewer.visits.clinic import Clinic, ClinicEdit, change_takes
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.history import (
    History,
    Step,
    in_progress,
    noting_blindness,
    noting_influence,
    step_between,
    take_step,
)
from pcgviewer.visits.patient import Visit, VisitKey, resolved_site
from pcgviewer.visits.site_edits import join_marked_murmurs
from pcgviewer.visits.work import SIGNED, Work, WorkEdit, conclude, on_clinic

if TYPE_CHECKING:
    from pcgviewer.store.visit_repository import VisitRepository

MAX_HISTORIES = 20
WAIT = "Wait for the patient's record."
_MESSAGE = "visits"


class VisitController(QObject):
    """``apply`` changes the work at once, and saves it soon. ``commit`` changes it only once it is saved."""

    clinic_changed = Signal()
    reviews_changed = Signal(list)
    """The paths of the recordings whose reviews have changed."""
    gathered = Signal()
    """The visit in view and its reviews have been read."""
    edited = Signal()
    travelled = Signal(object, str)
    """This ``Step`` was undone or made again, as the words say."""
    refused = Signal(str)
    reviewer_changed = Signal()
    open_sound_changed = Signal(Path)

    def __init__(self, work: OpenWork, autosave: Autosave, blind: BlindMode, tasks: Tasks, banner: Banner) -> None:
        super().__init__(autosave)
        self._work, self._autosave, self._blind, self._tasks, self._banner = work, autosave, blind, tasks, banner
        self.path: Path | None = None
        """A recording of the visit in view."""
        self.open_path: Path | None = None
        """The recording whose plots are loaded. Its review is held whichever visit is in view."""
        self.ready = False
        """Whether the reviews of all of that visit's recordings are held."""
        self.history = History()
        self._histories: dict[VisitKey, History] = {}
        self._revision = 0
        self._started = False
        autosave.discarded.connect(self._follow_discard)

    @property
    def reviewer(self) -> str:
        return self._work.reviewer

    @property
    def clinic(self) -> Clinic:
        return self._work.clinic

    @property
    def work(self) -> Work:
        return self._work.value

    @property
    def visit(self) -> Visit | None:
        return self.visit_of(self.path)

    def visit_of(self, path: Path | None) -> Visit | None:
        return self.clinic.visit_of(path) if path else None

    def conclusion(self, path: Path | None) -> Conclusion:
        visit = self.visit_of(path)
        return visit.conclusion_by(self.reviewer) if visit else Conclusion(self.reviewer)

    def held(self, path: Path | None) -> HeldReview | None:
        return self._work.held.get(path) if path else None

    def review(self, path: Path | None) -> Review | None:
        return held.review if (held := self.held(path)) else None

    def read_only_reason(self, path: Path | None) -> str:
        if (held := self.held(path)) and held.problem:
            return held.problem
        return SIGNED if self.conclusion(path).signed else WAIT if path and not self.visit_of(path) else ""

    # What is in view

    def start(self) -> None:
        """Begin to read records, which the first frame does not wait for."""
        self._started = True
        self._gather()

    def use(self, repository: "VisitRepository", then: Callable[[], object] = lambda: None) -> None:
        """Take the visits of a new list, once what is unsaved of the old has been settled."""
        if self._autosave.may_leave(partial(self.use, repository, then)):
            self._take(repository)
            self._tasks.cancel(GATHERING)
            if self.visit:  # or else one of the new list is about to take its place
                self._gather()
            then()

    def focus(self, path: Path | None) -> None:
        """Put the visit of this recording in view, with its own history."""
        self._autosave.finish()
        self.path = path
        self._follow_visit()
        self._gather()

    def set_reviewer(self, name: str) -> None:
        """Work as someone else from now on, or read this person's reviews again. Save first."""
        self._work.reviewer, self.ready = name, False
        self._histories.clear()
        self.history = History()
        for path in list(self._work.held):
            self.forget(path)
        self.reviewer_changed.emit()
        self._gather()

    def hold(self, saved: SavedReview) -> HeldReview:
        """Take a review that was just read, unless what is in memory is newer."""
        path, held = saved.sound.path, self.held(saved.sound.path)
        if held and (held.lock or held.unsaved) and held.saved.sound.stamp == saved.sound.stamp:
            return held
        self.forget(path)
        review = None if saved.fault else saved.found
        if review:
            review = replace(review, audio_sha256=saved.sound.file_sha256, audio=saved.sound.audio_file)
        elif held and held.review and not held.edited and not held.saved.found and not saved.fault:
            review = held.review if held.saved.sound.stamp == saved.sound.stamp else None  # only the proposal
        self._work.held[path] = HeldReview(saved, review, str(saved.fault or ""))
        self._give_site(path)
        return self._work.held[path]

    def forget(self, path: Path) -> None:
        if held := self._work.held.pop(path, None):
            held.unlock()

    def close(self) -> None:
        for held in self._work.held.values():
            held.unlock()

    def release(self) -> None:
        """Let other windows edit what is saved and not open, and drop what is not in view."""
        shown = {take.path for take in self.visit.takes} if self.visit else set()
        for path, held in list(self._work.held.items()):
            if path != self.open_path and not held.unsaved:
                held.unlock() if path in shown else self.forget(path)

    # Changes

    def apply(
        self, description: str, edit: WorkEdit, gesture: Hashable = None, reopens: Iterable[Path] | None = None
    ) -> bool:
        """Make one undo step, and say whether it was made. A refusal is shown to the person.

        Edits in a row with one ``gesture`` share a step. Each changed review goes back in progress, or only those
        among ``reopens``. A description goes into the logs, so it must hold no name, ID or date.
        """
        try:
            if not (step := self._step(description, edit, reopens)):
                return False
            after = take_step(self.work, step, description, repeats=self.history.continues(gesture))
        except PcgError as error:
            self.refused.emit(str(error))
            return False
        self.history.push(step, gesture)
        self._put(after, step)
        return True

    def commit(
        self,
        description: str,
        edit: WorkEdit,
        then: Callable[[], object] = lambda: None,
        *,
        undoable: bool = True,
        check: Callable[[], object] | None = None,
    ) -> None:
        """Make a step that counts only once it is saved, and then run ``then``. Raises ``PcgError`` to refuse.

        One that is not ``undoable`` ends the history. ``check`` runs on the writer, and may raise to refuse too.
        """
        if not (step := self._step(description, edit, ())):
            then()
            return
        after = take_step(self.work, step, description)

        def done(fault: Exception | None) -> None:
            if fault:
                again = partial(self.try_to_commit, description, edit, then, undoable=undoable)
                buttons = {} if check else {"Try again": again}
                self._banner.post(
                    f"{description}: nothing was done. {fault}",
                    "error",
                    key=_MESSAGE,
                    buttons=buttons,
                    per_document=False,
                )
                self._gather()
                return
            self._banner.dismiss(_MESSAGE)
            shown = self.visit is not None and self.visit.key in step.visits
            self._put(after, step)
            if not undoable:
                for key in step.visits:
                    self._histories.pop(key, None)
                self.history = History() if shown else self.history
                self._keep_history()
            elif shown:
                self.history.push(step)
            else:
                for key in (key for key, (_, visit) in step.visits.items() if visit.takes):
                    self._histories.setdefault(key, History()).push(step)
            then()

        self._autosave.commit(after, done, check)

    def try_to_commit(
        self, description: str, edit: WorkEdit, then: Callable[[], object] = lambda: None, **how: Any
    ) -> None:
        """As ``commit``, but a refusal is shown to the person."""
        try:
            self.commit(description, edit, then, **how)
        except PcgError as error:
            self._banner.post(str(error), "error", key=_MESSAGE)

    def file(self, description: str, edit: ClinicEdit, then: Callable[[], object] = lambda: None) -> None:
        self.try_to_commit(description, on_clinic(edit), then)

    def set_aside(self, paths: Collection[Path], aside: bool, then: Callable[[], object] = lambda: None) -> None:
        description = "Set a recording aside" if aside else "Count a recording again"
        self.file(description, partial(change_takes, paths=paths, set_aside=aside), then)

    def conclude(self, description: str, gesture: Hashable = None, **changes: Any) -> bool:
        """Set fields of the conclusion on the visit in view."""
        if not self.path or not self.ready:
            self.refused.emit(WAIT)
            return False
        return self.apply(description, partial(conclude, path=self.path, **changes), gesture, reopens=())

    def undo(self) -> None:
        self._travel(self.history.done, self.history.undone, "Undo")

    def redo(self) -> None:
        self._travel(self.history.undone, self.history.done, "Redo")

    def note(self, path: Path, what: str, *, reopen: bool = False) -> None:
        """Log and save something that cannot be undone. With ``reopen``, a sign-off no longer stands."""
        self._autosave.finish()
        if (review := self.review(path)) and not self.read_only_reason(path):
            reopened = replace(review, status="in progress") if reopen and review.status == "signed off" else review
            step = Step(what, {path: (review, reopened)}, {})
            self.history.gesture = None
            self._put(take_step(self.work, step, what), step)

    def annotate(self, path: Path, **machine: Any) -> None:
        """Keep what the machine knows of a review up to date. That is no edit, and is saved only beside one."""
        if self._autosave.committing:
            self._autosave.finish()
        if (held := self.held(path)) and held.review:
            held.review = replace(held.review, **machine)
            self._autosave.schedule()

    def begin(self, review: Review, path: Path) -> None:
        """Give a recording the machine's first proposal."""
        if held := self.held(path):
            held.review = review
            self._give_site(path)

    def drop_proposals(self) -> None:
        """Forget the segments that nobody has worked on, but for the open recording's."""
        for path, held in self._work.held.items():
            if path != self.open_path and not held.edited and not held.saved.found:
                held.review = None

    def is_current(self) -> Callable[[], bool]:
        """Return a function, safe on any thread, that says whether the visit in view is still so on disk."""
        repository, visit = self._work.repository, self.visit
        sounds = [held.saved.sound for take in (visit.takes if visit else ()) if (held := self.held(take.path))]
        return lambda: (
            bool(repository and visit and repository.is_current(visit))
            and all(file_stamp(s.path) == s.stamp for s in sounds)
        )

    def _step(self, description: str, edit: WorkEdit, reopens: Iterable[Path] | None) -> Step | None:
        if self._autosave.committing:
            self._autosave.finish()
        before = self.work
        after = join_marked_murmurs(before, edit(before))
        after = in_progress(before, after, before.reviews if reopens is None else reopens)
        after = noting_blindness(before, after, partial(self._blind.is_unseen, before))
        step = step_between(description, before, noting_influence(before, after, self._blind.has_seen_others))
        self._claim(step.reviews if step else ())
        return step

    def _claim(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if (held := self.held(path)) is None or held.problem:
                raise PcgError(held.problem if held else WAIT)
            if is_consensus(self.reviewer) and held.review and not (held.review.adjudication or held.saved.found):
                raise PcgError(f"A consensus starts from the annotators' signed-off work. Open {path.name} first.")
            if held.lock is None and not held.take_lock():
                raise PcgError(f"The review of {path.name} is open in another window.")
            if not held.edited and not held.saved.store.is_current:
                self.forget(path)
                self.open_sound_changed.emit(path) if path == self.open_path else self._gather()
                raise PcgError(f"The review of {path.name} has changed meanwhile, so nothing was done.")

    def _travel(self, source: list[Step], destination: list[Step], verb: str) -> None:
        self._autosave.finish()
        if not source:
            return
        step = source[-1].reversed() if verb == "Undo" else source[-1]
        try:
            self._claim(step.reviews)
            after = take_step(self.work, step, f"{verb}: {step.description}")
        except PcgError as error:
            source.clear()  # it would refuse for ever, and those before it lead up to it
            self._banner.post(str(error), "error", key=_MESSAGE)
            return
        destination.append(source.pop())
        self.history.gesture = None
        self._put(after, step)
        self.travelled.emit(step, f"{verb}: {step.description}")

    def _put(self, work: Work, step: Step) -> None:
        self._revision += 1
        takes = self.visit and self.visit.takes
        self._work.clinic = work.clinic
        for path in step.reviews:
            if held := self.held(path):
                held.review, held.edited = work.reviews[path], True
        sites = {take.path: take.site for was, _ in step.visits.values() for take in was.takes}
        moved = [path for path in self._work.held if self._give_site(path, sites)]
        self._keep_history()
        self._autosave.schedule()
        if self.visit and {take.path for take in self.visit.takes} - {take.path for take in takes or ()}:
            self._gather()
        if step.visits:
            self.clinic_changed.emit()
        if step.reviews or moved:
            self.reviews_changed.emit(list({*step.reviews, *moved}))
        self.edited.emit()

    def _give_site(self, path: Path, earlier: Mapping[Path, Site | None] | None = None) -> bool:
        """Follow the visit's record. That is no edit of the review, so a sign-off stands.

        A review may have taken on the ``earlier`` site, and must let go of it when that is undone.
        """
        held, visit = self._work.held[path], self.visit_of(path)
        if not held.review or not visit:
            return False
        take = visit.take(path)
        changed = earlier is not None and earlier.get(path, take.site) != take.site
        site = take.site if changed else resolved_site(take, held.review.site)
        if site == held.review.site:
            return False
        held.review = replace(held.review, site=site, machine_verdict=None, classifier=None)
        held.edited |= changed and held.saved.found is not None and not held.problem and held.take_lock()
        return True

    def _follow_visit(self) -> None:
        known = self._histories.pop(self.visit.key, None) if self.visit else None
        self.history = known or History()
        self._keep_history()
        self._autosave.flush()
        self.release()
        self._autosave.show_state(self.held(self.path))

    def _keep_history(self) -> None:
        """A step may have moved the recording in view to another visit, and its history goes along."""
        others = {key: each for key, each in self._histories.items() if each is not self.history}
        self._histories = dict(list(others.items())[-MAX_HISTORIES:]) | (
            {self.visit.key: self.history} if self.visit else {}
        )

    def _follow_discard(self) -> None:
        self._histories.clear()
        self.history = History()
        self._keep_history()
        self.clinic_changed.emit()
        self.reviews_changed.emit(list(self._work.held))

    def _gather(self) -> None:
        self.ready = False
        self._tasks.cancel(GATHERING)
        if self.path and self._started:
            work = partial(gather, self._work.repository, self.clinic, self.path, self.reviewer)
            self._tasks.start(
                GATHERING, lambda _: work(), partial(self._take_gathered, self._revision), per_document=False
            )

    def _take_gathered(self, revision: int, found: Gathered) -> None:
        if found.repository and (revision != self._revision or self._autosave.committing or self._work.unsaved):
            if self._autosave.flush():  # or what was done meanwhile would be missing from it
                self._gather()
                return
        elif found.repository:
            self._take(found.repository)
            for warning in found.warnings[:1]:
                self._banner.post(warning, "warning", key="records", per_document=False)
        changed = []
        for saved in found.reviews:
            path, held = saved.sound.path, self.held(saved.sound.path)
            if held and path == self.open_path:
                if held.saved.sound.stamp != saved.sound.stamp:
                    self.open_sound_changed.emit(path)
            elif not (held and revision != self._revision) and self.hold(saved) is not held:
                changed.append(path)
        if any(each.found_in for each in found.reviews):
            self._autosave.write_back()
        self.ready = True
        self.reviews_changed.emit(changed)
        self.gathered.emit()

    def _take(self, repository: "VisitRepository") -> None:
        self._work.repository, self._work.clinic = repository, repository.clinic
        moved = [path for path in self._work.held if self._give_site(path)]
        known = self._histories.get(self.visit.key) if self.visit else None
        self.history = known or History()
        self._keep_history()
        if repository.away:
            self._autosave.write_back()
        self.clinic_changed.emit()
        self.reviews_changed.emit(moved)
