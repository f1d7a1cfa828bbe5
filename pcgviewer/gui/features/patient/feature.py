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
from pcgviewer.gui.features.patient.details import ask_for_details
from pcgviewer.model.assessment import LEVINE_SCALE
from pcgviewer.visits.site_edits import SiteAnswer
from pcgviewer.visits.work import SIGNED

if TYPE_CHECKING:
    from pcgviewer.gui.features.patient.page import PatientPage


BY_BAND_SETTING = "patient/by_band"
_ANSWER_KEYS: dict[SiteAnswer, str] = {"normal": "N", "murmur": "M", "cannot tell": "U"}


class PatientFeature(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._visits, self._navigator = workspace, workspace.visits, workspace.navigator
        self._by_band = workspace.settings.get(BY_BAND_SETTING, True)
        self._navigator.provide(visit_view=self)
        self._add_ways_in()
        self._add_site_actions()
        self._add_conclusion_actions()

    @cached_property
    def page(self) -> "PatientPage":
        from pcgviewer.gui.features.patient.page import PatientPage

        page = PatientPage(self._workspace, self._is_by_band())
        navigator = self._navigator
        navigator.give_undo(page)
        navigator.own(page, Role.PLAY, PageAction(self._play_in_turn, self._can_play, lambda: "Play all sites"))
        navigator.own(
            page, Role.SIGN, PageAction(page.signing.sign, self._can_sign, lambda: "Sign the visit and go on")
        )
        return page

    def page_for(self, path: Path | None) -> "PatientPage":
        self.page.chosen = path
        return self.page

    def _add_ways_in(self) -> None:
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
        tip = "Read all of this visit's sites together and conclude; or go to the chosen site's plots"
        add("patient.show", "Patient view", self._toggle, tip=tip, keys="P", checked=self._navigator.in_visit_view)
        tip = "Edit the ID, name, birth date or age and sex, and the date and the history of the visit"
        add("patient.details", "Patient's details…", self._edit_details, tip=tip, keys="F2", visit_button="Details…")
        tip = "Reopen a signed visit. Its letter is kept, and the next one says that it replaces it"
        add("patient.amend", "Amend…", partial(ask_to_amend, workspace), tip=tip, enabled=is_signed)

    def _add_site_actions(self) -> None:
        workspace, require = self._workspace, self._workspace.actions.require

        def has_sound() -> bool:
            site = self.page.open_visit.sites.get(self.page.chosen) if self._is_read() and self.page.chosen else None
            return self._is_editable() and require(site and site.review, "This recording is set aside or unreadable.")

        add = partial(workspace.actions.add, menu="Patient", group=20, page="patient", enabled=self._is_shown)
        tip = "Play the clearest seconds of each site in turn, or stop. Space does this in the patient view"
        add(
            "patient.play",
            "Play all sites",
            self._play_in_turn,
            tip=tip,
            enabled=self._can_play,
            visit_button="Play all",
        )
        tip = "Play the whole of the chosen recording, or stop"
        play = lambda: self.page.play_or_stop(self.page.chosen)  # noqa: E731
        add("patient.play_site", "Play this site", play, tip=tip, keys="Shift+Space", enabled=self._can_play)
        for name, by, key in (("next", 1, "Down"), ("previous", -1, "Up")):
            step = partial(lambda by: self.page.step(by), by)
            add(f"patient.{name}_site", f"{name.capitalize()} site", step, tip=f"Choose the {name} recording", keys=key)
        tip = "Draw each strip as a classical phonocardiogram: a high, a medium and a low band, each at its own gain"
        add(
            "patient.bands",
            "Strips by band",
            self._toggle_bands,
            tip=tip,
            checked=self._is_by_band,
            visit_button="Bands",
        )
        tip = "Open the chosen recording, to correct or mark it"
        add("patient.open", "Open this site", self._toggle, tip=tip, keys=["Return", "Enter"]).setAutoRepeat(False)
        for answer, key in _ANSWER_KEYS.items():
            run = partial(lambda answer: self.page.judging.give_answer(self.page.chosen, answer), answer)  # type: ignore[arg-type]
            tip = f"Your answer on the chosen recording: {answer}"
            add(
                f"patient.answer.{answer}",
                answer.capitalize(),
                run,
                tip=tip,
                submenu="This site",
                keys=key,
                enabled=has_sound,
            )

    def _add_conclusion_actions(self) -> None:
        workspace, require = self._workspace, self._workspace.actions.require

        def undecided() -> bool:
            return self._is_editable() and require(
                any(site.undecided for site in self.page.open_visit.sites.values()), "No finding waits for your word."
            )

        def has_murmur() -> bool:
            return self._is_editable() and require(self.page.judging.murmurs, "Accept or add a murmur first.")

        add = partial(workspace.actions.add, menu="Patient", group=30, page="patient", enabled=self._is_editable)
        accept = lambda: self.page.judging.accept_all()  # noqa: E731
        tip = "Accept what was found at every site"
        add("patient.accept", "Accept all findings", accept, tip=tip, keys="Shift+A", enabled=undecided)
        for grade in range(1, LEVINE_SCALE + 1):
            run, tip = partial(self._grade, grade), "Grade the murmur where it is loudest"
            add(
                f"patient.grade.{grade}",
                f"Grade {grade}",
                run,
                tip=tip,
                submenu="Murmur",
                keys=str(grade),
                enabled=has_murmur,
            )
        for key, (category, name) in enumerate(wording.CATEGORIES.items(), 1):
            conclude, tip = (
                partial(self._visits.conclude, f"Conclude: {category}", category=category),
                f"Conclude that this visit is: {category}",
            )
            add(f"patient.conclude.{category}", name, conclude, tip=tip, submenu="Conclusion", keys=f"Ctrl+{key}")
        tip = "Let the conclusion and the recommendation follow the findings again. Your words stay"
        redraft = partial(self._visits.conclude, "Back to the draft", category=None, recommendations=())
        add("patient.redraft", "Back to the draft", redraft, tip=tip, submenu="Conclusion")
        tip = "Sign the conclusion and its recordings, and show the next visit. So do the keys for signing off"
        add(
            "patient.sign",
            "Sign the visit and go on",
            lambda: self.page.signing.sign(),
            tip=tip,
            enabled=self._can_sign,
        )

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
        draft = self.page.open_visit.draft if self._is_read() else None
        why_not = wording.obstacle(draft) if draft and not draft.own.signed else ""
        return draft is not None and self._workspace.actions.require(not why_not, why_not)

    def _is_by_band(self) -> bool:
        return self._by_band

    def _toggle_bands(self) -> None:
        self._by_band = not self._by_band
        self._workspace.settings.set(BY_BAND_SETTING, self._by_band)
        self.page.show_by_band(self._by_band)

    def _toggle(self) -> None:
        path = self._workspace.document.path
        if not self._navigator.in_visit_view() and path:
            self._navigator.show_visit(path)
        elif chosen := self.page.chosen or self._navigator.visit_path:
            self.page.step_into(chosen)

    def _edit_details(self) -> None:
        if visit := self._visits.visit:
            ask_for_details(self._workspace, visit)

    def _play_in_turn(self) -> None:
        listening = self.page.listening
        listening.stop() if listening.busy else listening.play_in_turn(self.page.chosen)

    def _grade(self, grade: int) -> None:
        self.page.describe(self.page.murmurs.chosen, "grade", grade)


def install(workspace: Workspace) -> PatientFeature:
    return PatientFeature(workspace)
