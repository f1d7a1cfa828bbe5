"""The reviewer's name: asked once, before the first signature. Until then, work is saved under the login name."""

import getpass
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.autosave import Autosave
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.navigator import Navigator
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.gui.settings import Settings
from pcgviewer.gui.widgets.controls import plain_tip
from pcgviewer.gui.widgets.dialogs import CheckedForm, ask_text
from pcgviewer.model.review import CONSENSUS
from pcgviewer.store.review_names import review_path, reviewer_key
from pcgviewer.visits.clinic import hand_over_conclusions
from pcgviewer.visits.work import on_clinic
from pcgviewer.wording import counted

MAX_NAME_CHARACTERS = 80
_FORMER = "reviewer_before_naming"
_MESSAGE = "former name"


class Naming:
    def __init__(
        self,
        visits: VisitController,
        navigator: Navigator,
        autosave: Autosave,
        tasks: Tasks,
        banner: Banner,
        settings: Settings,
    ) -> None:
        self._visits, self._navigator, self._autosave = visits, navigator, autosave
        self._tasks, self._banner, self._settings = tasks, banner, settings

    @property
    def known(self) -> bool:
        return bool(self._settings.get("reviewer", ""))

    def ask(self, then: Callable[[], object] = lambda: None) -> None:
        sentence = "Your name goes under what you sign, and into the report. You are asked only once."
        form = CheckedForm(self._banner.window(), "Your name", sentence, "Go on")
        field = form.add_text("Name", "As it should stand in a report", "", MAX_NAME_CHARACTERS)
        tip = plain_tip(f"Carry over the listed reviews and conclusions that were saved as “{self._visits.reviewer}”")
        mine = form.add_switch("The work done so far on this computer is mine", tip, True)

        def name() -> None:
            if not (given := " ".join(field.text().split())):
                raise PcgError("Enter your name.")
            self._name(given, mine.isChecked())

        form.accepted.connect(then)
        form.attempt(name)

    def ask_for_another(self) -> None:
        if not self.known:
            self.ask()
            return
        question = "Your name. It is stored with your changes, and each name has its own reviews."
        ask_text(self._banner.window(), "Reviewer", question, self.person, MAX_NAME_CHARACTERS, self.work_as)

    def work_as(self, name: str) -> None:
        """Work as someone else from now on. What is in view opens again with that person's work."""
        name = " ".join(name.split())
        if name and name != self._visits.reviewer and self._autosave.may_leave(partial(self.work_as, name)):
            self._settings.set("reviewer", name)
            self._visits.set_reviewer(name)

    @property
    def person(self) -> str:
        """Who is at the window, also while they work on the consensus."""
        return reviewer_in(self._settings)

    def adjudicate(self, on: bool, then: Callable[[], object] = lambda: None) -> None:
        """Work on the study's consensus, or on one's own reviews again. The next launch starts with one's own."""
        if not self.known:
            self.ask(partial(self.adjudicate, on, then))
        elif self._autosave.may_leave(partial(self.adjudicate, on, then)):
            self._visits.set_reviewer(CONSENSUS if on else self.person)
            then()

    def offer_earlier_work(self, paths: Sequence[Path]) -> None:
        """For a new list: another folder may hold reviews from before the name was given."""
        from pcgviewer.store.handover import left_under

        name = self._visits.reviewer
        self._banner.dismiss(_MESSAGE)

        def offer(found: list[Path]) -> None:
            text = f"Saved here as “{old}”, before you gave your name: {counted(len(found), 'review')}."
            if found and name == self._visits.reviewer:
                buttons = {"They are mine": partial(self._claim, found, old)}
                self._banner.post(text, key=_MESSAGE, buttons=buttons, per_document=False)

        match self._settings.get(_FORMER, list[str]()):
            case [str(old), str(new)] if new == name:
                self._tasks.start(_MESSAGE, lambda _: left_under(paths, old, name), offer, per_document=False)

    def _name(self, name: str, carry_over: bool) -> None:
        from pcgviewer.store.handover import left_under

        visits, old, listed = self._visits, self._visits.reviewer, self._navigator.recordings
        if carry_over and reviewer_key(name) != reviewer_key(old):
            in_view = filter(
                None, [visits.open_path, *(take.path for take in (visits.visit.takes if visits.visit else ()))]
            )
            self._save()
            self._hand_over(
                left_under(dict.fromkeys([*in_view, *(listed.paths if listed else ())]), old, name), old, name
            )
            self._settings.set(_FORMER, [old, name])
        self._save()
        self.work_as(name)
        self._settings.set("reviewer", name)

    def _claim(self, paths: Sequence[Path], old: str) -> None:
        try:
            self._save()
            self._hand_over(paths, old, self._visits.reviewer)
        except PcgError as error:
            self._banner.post(str(error), "error", key=_MESSAGE, per_document=False)
        self._visits.set_reviewer(self._visits.reviewer)

    def _save(self) -> None:
        if not self._autosave.flush():
            raise PcgError("The open review cannot be saved. Settle that first.")

    def _hand_over(self, paths: Sequence[Path], old: str, name: str) -> None:
        """What cannot be passed on stays as it is, and is offered again."""
        from pcgviewer.store.handover import hand_over_review

        faults = []
        for path in paths:
            held = self._visits.held(path) if old == self._visits.reviewer else None
            lock = (held and held.lock) or lock_review(review_path(path, old))
            try:
                if lock is None:
                    raise PcgError(f"The review of {path.name} is open in another window.")
                self._autosave.run_and_wait(partial(hand_over_review, path, old, name))
            except PcgError as error:
                faults.append(str(error))
        edit = on_clinic(partial(hand_over_conclusions, old=old, new=name))
        self._visits.commit("Give the reviewer's name", edit, undoable=False)
        self._autosave.finish()
        if faults:
            text = f"Still under “{old}”: {counted(len(faults), 'review')}. {faults[0]}"
            self._banner.post(text, "warning", key="not handed over", per_document=False)


def reviewer_in(settings: Settings) -> str:
    try:
        return settings.get("reviewer", "") or getpass.getuser()
    except (OSError, KeyError):
        return "Reviewer"
