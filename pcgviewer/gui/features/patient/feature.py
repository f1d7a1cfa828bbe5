"""Puts the patient view, its keys and the patient's details in the window."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.gui.core.actions import Override
from pcgviewer.gui.core.opener import Prepared
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.details import ask_for_details
from pcgviewer.model.murmurs import LEVINE_SCALE
from pcgviewer.visits.clinic import set_conclusion
from pcgviewer.visits.patient import Category, Conclusion
from pcgviewer.visits.signing import obstacle
from pcgviewer.visits.site_edits import SiteCall
from pcgviewer.worklist.cache import file_key

if TYPE_CHECKING:
    from pcgviewer.gui.features.patient.page import PatientPage

_CALL_KEYS: dict[SiteCall, str] = {"normal": "N", "murmur": "M", "cannot tell": "U"}


class PatientFeature(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._patients = workspace, workspace.patients
        self._arrive_at: tuple[Path, float] | None = None
        self._patients.show_exam = self.show_visit
        self._patients.travelled.connect(self._follow_undo)
        self._patients.changed.connect(self._leave_if_gone)
        workspace.panes.page_changed.connect(self._follow_page)
        workspace.document.opened.connect(self._arrive)
        self._add_ways_in()
        self._add_site_actions()
        self._add_conclusion_actions()

    @cached_property
    def page(self) -> "PatientPage":
        from pcgviewer.gui.features.patient.page import PatientPage

        page = PatientPage(self._workspace)
        page.opened.connect(self._step_into)
        return page

    def show_visit(self, path: Path) -> None:
        patients, page = self._patients, self.page
        if (visit := patients.visit_of(path)) is None:
            return
        self._workspace.autosave.flush()
        page.chosen = path if path == patients.stepped_into or self._workspace.viewing() else None
        patients.stepped_into = None
        self._workspace.panes.show_page(page)
        self._workspace.timeline.setFocusProxy(page)  # whatever hands the keys back to the plots hands them here
        page.setFocus()
        page.reading.load() if patients.in_exam() and patients.visit is visit else patients.set_exam_path(path)

    def _add_ways_in(self) -> None:
        workspace, patients, require = self._workspace, self._patients, self._workspace.actions.require

        def has_visit() -> bool:
            return patients.in_exam() or (
                workspace.viewing() and require(patients.visit, "Wait for the patient's record.")
            )

        add = partial(workspace.actions.add, menu="Patient", group=10, enabled=has_visit)
        tip = "Read all of this visit's sites together and conclude; or go to the chosen site's plots"
        add("exam.show", "Patient view", self._toggle, tip=tip, keys="P", checked=patients.in_exam)
        add(
            "patient.details",
            "Patient's details…",
            lambda: ask_for_details(workspace, patients.visit) if patients.visit else None,
            tip="Edit the ID, name, birth date or age, sex and history, and the date of the visit",
            keys="F2",
        )
        patients.offer("patient.details", "Details…")

    def _add_site_actions(self) -> None:
        workspace, require = self._workspace, self._workspace.actions.require

        def can_play() -> bool:
            return self._is_read() and require(workspace.sound.player, "Playback is not available.")

        def has_sound() -> bool:
            site = self.page.reading.sites.get(self.page.chosen) if self._is_read() and self.page.chosen else None
            return self._is_read() and require(site and site.review, "This recording is set aside or unreadable.")

        add = partial(workspace.actions.add, menu="Patient", group=20, page="patient", enabled=self._is_shown)
        tip = "Play the clearest seconds of each site in turn, or stop. Space does this in the patient view"
        add("patient.play", "Play all sites", self._play_in_turn, tip=tip, enabled=can_play)
        self._patients.offer("patient.play", "Play all")
        self._take_over("listen.play", "patient.play", can_play)
        tip = "Play the whole of the chosen recording, or stop"
        play = lambda: self.page.play_or_stop(self.page.chosen)  # noqa: E731
        add("patient.play_site", "Play this site", play, tip=tip, keys="Shift+Space", enabled=can_play)
        for name, by, key in (("next", 1, "Down"), ("previous", -1, "Up")):
            step = partial(lambda by: self.page.step(by), by)
            add(f"patient.{name}_site", f"{name.capitalize()} site", step, tip=f"Choose the {name} recording", keys=key)
        tip = "Open the chosen recording, to correct or mark it"
        add("patient.open", "Open this site", self._toggle, tip=tip, keys=["Return", "Enter"]).setAutoRepeat(False)
        for answer, key in _CALL_KEYS.items():
            run = partial(lambda answer: self.page.judging.give_call(self.page.chosen, answer), answer)  # type: ignore[arg-type]
            tip = f"Your call on the chosen recording: {answer}"
            add(
                f"patient.call.{answer}",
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
            return self._is_read() and require(
                any(site.undecided for site in self.page.reading.sites.values()), "No finding waits for your word."
            )

        def signable() -> bool:
            conclusion = self.page.reading.conclusion if self._is_read() else None
            why_not = obstacle(conclusion) if conclusion and not conclusion.signed_at else ""
            return conclusion is not None and require(not why_not, why_not)

        def has_murmur() -> bool:
            return self._is_read() and require(self.page.judging.murmurs, "Accept or call a murmur first.")

        add = partial(workspace.actions.add, menu="Patient", group=30, page="patient", enabled=self._is_read)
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
            run, tip = partial(self._conclude, category), f"Conclude that this visit is: {category}"
            add(f"patient.conclude.{category}", name, run, tip=tip, submenu="Conclusion", keys=f"Ctrl+{key}")
        tip = "Clear your own words and choices, and any signature"
        add("patient.redraft", "Back to the draft", self._redraft, tip=tip, submenu="Conclusion")
        tip = "Sign the conclusion and its recordings, and show the next visit. So do the keys for signing off"
        add("patient.sign", "Sign the visit and go on", self._sign, tip=tip, enabled=signable)
        self._take_over("worklist.sign_off", "patient.sign", signable)

    def _take_over(self, name: str, own: str, enabled: Callable[[], bool]) -> None:
        """In the patient view, a button of the toolbar and its keys act on the visit."""
        action = self._workspace.actions[own]
        self._workspace.actions.override(name, Override(self._patients.in_exam, action.trigger, action.text, enabled))

    def _is_shown(self) -> bool:
        return self._workspace.actions.require(self._patients.in_exam(), "Go to the patient view first.")

    def _is_read(self) -> bool:
        return self._is_shown() and self._workspace.actions.require(
            self.page.reading.conclusion, self.page.reading.fault or "Wait for the recordings."
        )

    def _toggle(self) -> None:
        path = self._workspace.document.path
        if not self._patients.in_exam() and path:
            self.show_visit(path)
        elif chosen := self.page.chosen or self._patients.exam_path:
            self._step_into(chosen, None)

    def _step_into(self, path: Path, time_s: float | None) -> None:
        workspace, site = self._workspace, self.page.reading.loaded_site(path)
        self._arrive_at = None if time_s is None else (path, time_s)
        self._patients.stepped_into = path
        if path == workspace.document.path:
            workspace.panes.show_page()
            self._arrive()
        elif site and not workspace.analyst.choice.proposals and site.conditions[0] == file_key(path):
            review = site.review
            workspace.open(path, Prepared(site.recording, review.audio_sha256, review.proposal, review.segmenter))
        else:
            workspace.open(path)

    def _arrive(self) -> None:
        arrival, self._arrive_at, document = self._arrive_at, None, self._workspace.document
        if document.path != self._patients.stepped_into:
            self._patients.stepped_into = None
        if arrival and arrival[0] == document.path:
            self._workspace.timeline.go_to(arrival[1], arrival[1])

    def _follow_page(self) -> None:
        panes = self._workspace.panes
        if self._patients.in_exam() and panes.page is not self.page:
            self._workspace.timeline.setFocusProxy(None)  # type: ignore[arg-type]
            self._patients.set_exam_path(None)
            (self._workspace.timeline if panes.page is panes.review_page else panes.page).setFocus()

    def _follow_undo(self, path: Path) -> None:
        if self._patients.in_exam() and self._patients.visit_of(path) is not self._patients.visit:
            self.show_visit(path)

    def _leave_if_gone(self) -> None:
        if self._patients.in_exam() and self._patients.visit is None:
            self._workspace.panes.show_page()

    def _play_in_turn(self) -> None:
        listening = self.page.listening
        listening.stop() if listening.busy else listening.play_in_turn(self.page.chosen)

    def _grade(self, grade: int) -> None:
        self.page.describe(self.page.murmurs.chosen, "grade", grade)

    def _conclude(self, category: Category) -> None:
        if self.page.conclusion.save_typing() and (visit := self._patients.visit):
            self.page.reading.conclude(f"Conclude: {category}", visit.key, category=category)

    def _redraft(self) -> None:
        if self.page.conclusion.save_typing() and (visit := self._patients.visit):
            blank = Conclusion(self._workspace.opener.reviewer)
            self._patients.apply("Back to the draft", partial(set_conclusion, key=visit.key, conclusion=blank))

    def _sign(self) -> None:
        if self.page.conclusion.save_typing():
            self.page.signing.sign()


def install(workspace: Workspace) -> PatientFeature:
    return PatientFeature(workspace)
