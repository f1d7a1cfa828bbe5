"""The reviewer's name: asked once, before the first signature. Until then, work is saved under the login name."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.widgets.dialogs import CheckedForm
from pcgviewer.store.review_names import review_path, reviewer_key
from pcgviewer.wording import counted

if TYPE_CHECKING:
    from pcgviewer.gui.core.workspace import Workspace

MAX_NAME_CHARACTERS = 80
_FORMER = "reviewer_before_naming"
_MESSAGE = "former name"


class Naming:
    def __init__(self, workspace: "Workspace") -> None:
        self._workspace, self._opener, self._settings = workspace, workspace.opener, workspace.settings

    @property
    def known(self) -> bool:
        return bool(self._settings.get("reviewer", ""))

    def ask(self, then: Callable[[], object] = lambda: None) -> None:
        workspace, login = self._workspace, self._opener.reviewer
        sentence = "Your name goes under what you sign, and into the report. You are asked only once."
        form = CheckedForm(workspace.window, "Your name", sentence, "Go on")
        field = form.add_text("Name", "As it should stand in a report", "", MAX_NAME_CHARACTERS)
        tip = "Carry over the reviews and conclusions of the listed recordings"
        mine = form.add_switch(f"The work saved so far as “{login.replace('&', '&&')}” is mine", tip, True)

        def name() -> None:
            if not (given := " ".join(field.text().split())):
                raise PcgError("Enter your name.")
            self._name(given, mine.isChecked())

        form.accepted.connect(then)
        form.attempt(name)

    def offer_earlier_work(self, paths: Sequence[Path]) -> None:
        """For a new list: another folder may hold reviews from before the name was given."""
        from pcgviewer.store.handover import left_under

        workspace, name = self._workspace, self._opener.reviewer
        workspace.banner.dismiss(_MESSAGE)

        def offer(found: list[Path]) -> None:
            text = f"Saved here as “{old}”, before you gave your name: {counted(len(found), 'review')}."
            if found and name == self._opener.reviewer:
                buttons = {"They are mine": partial(self._claim, found, old)}
                workspace.banner.post(text, key=_MESSAGE, buttons=buttons, per_document=False)

        match self._settings.get(_FORMER, list[str]()):
            case [str(old), str(new)] if new == name:
                workspace.tasks.start(_MESSAGE, lambda _: left_under(paths, old, name), offer, per_document=False)

    def _name(self, name: str, carry_over: bool) -> None:
        from pcgviewer.store.handover import left_under

        workspace, old = self._workspace, self._opener.reviewer
        if carry_over and reviewer_key(name) != reviewer_key(old):
            if workspace.viewing() and workspace.document.editable:
                workspace.document.note("Give the reviewer's name")  # so that even an unedited review is there to sign
            takes = workspace.patients.visit.takes if workspace.patients.visit else ()
            in_view = filter(None, [workspace.document.path, *(take.path for take in takes)])
            self._save()
            self._hand_over(left_under(dict.fromkeys([*in_view, *workspace.worklist.paths]), old, name), old, name)
            self._settings.set(_FORMER, [old, name])
        self._save()
        self._opener.set_reviewer(name)
        self._settings.set("reviewer", name)

    def _claim(self, paths: Sequence[Path], old: str) -> None:
        try:
            self._save()
            self._hand_over(paths, old, self._opener.reviewer)
        except PcgError as error:
            self._workspace.banner.post(str(error), "error", key=_MESSAGE, per_document=False)
        self._opener.read_reviews_again()

    def _save(self) -> None:
        if not self._workspace.autosave.flush():
            raise PcgError("The open review cannot be saved. Settle that first.")

    def _hand_over(self, paths: Sequence[Path], old: str, name: str) -> None:
        """What cannot be passed on stays as it is, and is offered again."""
        from pcgviewer.store.handover import hand_over_conclusions, hand_over_review

        workspace, faults = self._workspace, []
        for path in paths:
            lock = lock_review(review_path(path, old))
            try:
                if lock is None and path != workspace.document.path:
                    raise PcgError(f"The review of {path.name} is open in another window.")
                hand_over_review(path, old, name)
            except PcgError as error:
                faults.append(str(error))
        if workspace.patients.clinic.visits:
            workspace.patients.save("Give the reviewer's name", partial(hand_over_conclusions, old=old, new=name))
        if faults:
            text = f"Still under “{old}”: {counted(len(faults), 'review')}. {faults[0]}"
            workspace.banner.post(text, "warning", key="not handed over", per_document=False)
