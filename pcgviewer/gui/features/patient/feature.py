"""Puts the patient view, its keys and the patient's details in the window."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.visit_controller import WAIT
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.amending import ask_to_amend
from pcgviewer.gui.features.patient.colleagues import can_read_colleagues, show_colleagues
from pcgviewer.gui.features.patient.details import ask_for_details
from pcgviewer.visits.work import SIGNED

if TYPE_CHECKING:
    from pcgviewer.gui.features.patient.page import PatientPage
    from pcgviewer.gui.features.patient.strip import StripView

_VIEWS: dict["StripView", str] = {
    "waveform": "Draw each strip as one waveform",
    "bands": "Draw each strip as a classical phonocardiogram: a high, a medium and a low band, each at its own gain",
    "spectrogram": "Draw each strip as a spectrogram",
}


class PatientFeature(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._visits, self._navigator = workspace, workspace.visits, workspace.navigator
        self._navigator.provide(visit_view=self)
        self._add_visit_actions()
        self._add_page_actions()

    @cached_property
    def page(self) -> "PatientPage":
        from pcgviewer.gui.features.patient.page import PatientPage

        page = PatientPage(self._workspace)
        own, listening = partial(self._navigator.own, page), page.listening
        self._navigator.give_undo(page)
        own(Role.PLAY, PageAction(self._play_in_turn, self._can_play, lambda: "Play all sites"))
        own(
            Role.PLAY_PART, PageAction(lambda: page.play_or_stop(page.chosen), self._can_play, lambda: "Play this site")
        )
        hear_alone = lambda title: listening.hear_alone(title, page.chosen)  # noqa: E731
        own(Role.HEAR_ALONE, PageAction(hear_alone, self._can_play, checked=lambda title: listening.alone == title))
        own(Role.ANSWER, PageAction(page.answer, self._has_sound))
        own(Role.ACCEPT, PageAction(page.judging.accept_all, self._has_open_finding))
        own(Role.GRADE, PageAction(lambda grade: page.describe(page.murmurs.chosen, "grade", grade), self._has_murmur))
        own(Role.SIGN, PageAction(page.signing.sign, self._can_sign, lambda: "Sign the visit and go on"))
        return page

    def page_for(self, path: Path | None) -> "PatientPage":
        self.page.chosen = path
        return self.page

    def _add_visit_actions(self) -> None:
        workspace, visits, require = self._workspace, self._visits, self._workspace.actions.require

        def has_visit() -> bool:
            return self._navigator.in_visit_view() or (workspace.viewing() and require(visits.visit, WAIT))

        def is_signed() -> bool:
            return (
                has_visit()
                and require(visits.conclusion(visits.path).signed, "This visit is not signed.")
                and require(visits.ready, WAIT)
            )

        add = partial(workspace.actions.add, menu="Patient", group=10, enabled=has_visit)
        add(
            "patient.show",
            "Patient view",
            self._show,
            tip="Read all of this visit's sites together, and conclude",
            keys="P",
            icon="mdi6.account-heart-outline",
            word="Patient",
            toolbar=58,
        )
        tip = "Edit the ID, name, birth date or age and sex, and the visit's date, history and referrer"
        add("patient.details", "Patient's details…", self._edit_details, tip=tip, keys="F2", visit_button="Details…")
        tip = "Reopen a signed visit. Its letter is kept, and the next one says that it replaces it"
        add("patient.amend", "Amend…", partial(ask_to_amend, workspace), tip=tip, enabled=is_signed)
        read, tip = partial(show_colleagues, workspace), "Read what a colleague has concluded on this visit"
        enabled = lambda: has_visit() and can_read_colleagues(workspace)  # noqa: E731
        add("patient.colleagues", "Colleagues' conclusions…", read, tip=tip, enabled=enabled)
        tip = "Hide every answer, yours too, while a learner listens; then reveal them"
        add("patient.quiz", "Quiz", self._quiz, tip=tip, checked=lambda: self._on_page() and self.page.quiz.on)

    def _add_page_actions(self) -> None:
        add = partial(self._workspace.actions.add, menu="Patient", group=20, enabled=self._is_shown)
        tip = "Play the clearest seconds of each site in turn, or stop (Space)"
        add("patient.play", "Play all sites", self._play_in_turn, tip=tip, enabled=self._can_play)
        for name, by, key in (("next", 1, "Down"), ("previous", -1, "Up")):
            step = partial(lambda by: self.page.step(by), by)
            add(f"patient.{name}_site", f"{name.capitalize()} site", step, tip=f"Choose the {name} recording", keys=key)
        tip = "Open the chosen recording, to correct or mark it. P comes back"
        add("patient.open", "Open this site", self._open, tip=tip, keys=["Return", "Enter"]).setAutoRepeat(False)
        for view, tip in _VIEWS.items():
            run = partial(lambda view: self.page.set_view(view), view)
            checked = partial(lambda view: self._on_page() and self.page.view == view, view)
            add(f"patient.view.{view}", view.capitalize(), run, tip=tip, submenu="Strips", checked=checked)
        add = partial(add, group=30)
        tip = "Let the conclusion and the recommendation follow the findings again. Your words stay"
        redraft = partial(self._visits.conclude, "Back to the draft", category=None, recommendations=())
        add("patient.redraft", "Back to the draft", redraft, tip=tip, enabled=self._is_editable)
        sign, tip = lambda: self.page.signing.sign(), "Sign the conclusion and its recordings, and show the next visit"
        add("patient.sign", "Sign the visit and go on", sign, tip=tip, enabled=self._can_sign)

    def _on_page(self) -> bool:
        return self._navigator.in_visit_view()

    def _has_sound(self) -> bool:
        site = self.page.open_visit.sites.get(self.page.chosen) if self.page.chosen else None
        unusable = "This recording is set aside or unreadable."
        return self._is_editable() and self._workspace.actions.require(site and site.review, unusable)

    def _has_open_finding(self) -> bool:
        waiting = any(site.undecided for site in self.page.open_visit.sites.values())
        return self._is_editable() and self._workspace.actions.require(waiting, "No finding is left to accept.")

    def _has_murmur(self) -> bool:
        return self._is_editable() and self._workspace.actions.require(self.page.judging.murmurs, wording.NO_MURMUR_YET)

    def _is_shown(self) -> bool:
        return self._workspace.actions.require(self._navigator.in_visit_view(), "Go to the patient view first.")

    def _is_read(self) -> bool:
        return self._is_shown() and self._workspace.actions.require(
            self.page.open_visit.draft, self.page.open_visit.fault or "Wait for the recordings."
        )

    def _is_editable(self) -> bool:
        return self._is_read() and self._workspace.actions.require(
            not self._visits.conclusion(self._visits.path).signed, SIGNED
        )

    def _can_play(self) -> bool:
        return self._is_read() and self._workspace.actions.require(
            self._workspace.sound.player, "Playback is not available."
        )

    def _can_sign(self) -> bool:
        if self._on_page() and self.page.quiz.on:
            return self._workspace.actions.require(False, "End the quiz first, to see whose visit you sign.")
        draft = self.page.open_visit.draft if self._is_read() else None
        why_not = wording.obstacle(draft) if draft and not draft.own.signed else ""
        return draft is not None and self._workspace.actions.require(not why_not, why_not)

    def _show(self) -> None:
        if not self._on_page() and (path := self._workspace.document.path):
            self._navigator.show_visit(path)

    def _open(self) -> None:
        if chosen := self.page.chosen or self._navigator.visit_path:
            self.page.step_into(chosen)

    def _quiz(self) -> None:
        self._show()
        self.page.quiz.toggle()

    def _edit_details(self) -> None:
        if visit := self._visits.visit:
            ask_for_details(self._workspace, visit)

    def _play_in_turn(self) -> None:
        listening = self.page.listening
        listening.stop() if listening.busy else listening.play_in_turn(self.page.chosen)


def install(workspace: Workspace) -> PatientFeature:
    return PatientFeature(workspace)
