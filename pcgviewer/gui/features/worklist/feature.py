"""Puts the worklist and the patient view in the window."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.features.worklist.navigator import Navigator
from pcgviewer.gui.features.worklist.panel import WorklistPanel
from pcgviewer.model.status import set_flag

if TYPE_CHECKING:
    from pcgviewer.gui.features.worklist.patient_page import PatientPage


class Worklist(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.listing = listing = Listing(workspace)
        self.navigator = Navigator(workspace, listing)
        self.panel = WorklistPanel(workspace, listing)
        workspace.panes.set_left(self.panel)
        self.panel.recording_chosen.connect(self.navigator.open)
        self.panel.patient_chosen.connect(lambda index: self.patient_page.show_patient_of(listing.entries[index].path))
        self.navigator.listed.connect(self._show_list)
        workspace.worklist = self
        workspace.patients.show_exam = lambda path: self.patient_page.show_patient_of(path)
        workspace.signed_off.connect(self.navigator.advance)
        self._add_status_actions()
        self._add_list_actions()

    @property
    def paths(self) -> list[Path]:
        return [entry.path for entry in self.listing.entries]

    @property
    def count(self) -> int:
        return len(self.listing.entries)

    @property
    def busy(self) -> bool:
        return self.listing.busy

    @cached_property
    def patient_page(self) -> "PatientPage":
        from pcgviewer.gui.features.worklist.patient_page import PatientPage

        page = PatientPage(self._workspace)
        page.recording_chosen.connect(self._open)
        return page

    def _add_status_actions(self) -> None:
        add = partial(self._workspace.actions.add, menu="Review", group=10, toolbar=80, enabled=self._workspace.editing)
        add(
            "worklist.flag",
            "Flag",
            self._toggle_flag,
            tip="Put this recording aside for another look",
            keys="F",
            icon="mdi6.flag-outline",
            word="Flag",
            checked=partial(self._has_status, "flagged"),
        ).setAutoRepeat(False)
        # A key held down must not sign off recordings that nobody has looked at.
        add(
            "worklist.sign_off",
            "Sign off and go on",
            self._workspace.sign_off,
            tip="Finish this review, and open the next recording that needs one",
            keys=["Ctrl+Return", "Ctrl+Enter", "F12"],
            icon="mdi6.check-circle-outline",
            word="Sign off",
        ).setAutoRepeat(False)

    def _add_list_actions(self) -> None:
        workspace, navigator, panes = self._workspace, self.navigator, self._workspace.panes
        add = partial(workspace.actions.add, menu="Go", group=50, enabled=self._is_a_list)
        for name, step, key in (("next", 1, "PgDown"), ("previous", -1, "PgUp")):
            tip = f"Open the {name} recording in the list"
            add(f"worklist.{name}", f"{name.capitalize()} recording", partial(navigator.step, step), tip=tip, keys=key)
        tip = "Find by file name, site, diagnosis or comment"
        add("worklist.search", "Search the worklist", self.panel.begin_search, tip=tip, keys="Ctrl+F")
        add(
            "worklist.patient",
            "Patient view",
            self._toggle_patient,
            tip="See all of this patient's sites together",
            keys="P",
            enabled=lambda: workspace.viewing() or self._shows_patient(),
            checked=self._shows_patient,
        )
        add = partial(add, menu="View", enabled=lambda: bool(self.listing.entries))
        add(
            "worklist.show",
            "Worklist",
            lambda: panes.show_left(not panes.left_wanted),
            tip="Show or hide the list of recordings",
            keys="Ctrl+Shift+F",
            checked=lambda: panes.left_wanted,
        )
        tip = "Look again for recordings and reviews that have come or gone"
        add("worklist.refresh", "Refresh the worklist", navigator.list_again, tip=tip, keys="F5")
        add(
            "worklist.analyse",
            "Analyse the worklist in the background",
            lambda: self.listing.set_paused(not self.listing.paused),
            tip="Stop or resume filling in the list's verdicts",
            menu="Analysis",
            enabled=self._is_a_list,
            checked=lambda: not self.listing.paused,
        )

    def _is_a_list(self) -> bool:
        return len(self.listing.entries) > 1

    def _has_status(self, status: str) -> bool:
        review = self._workspace.document.review
        return review is not None and review.status == status

    def _toggle_flag(self) -> None:
        flagged = not self._has_status("flagged")
        self._workspace.document.apply("Flag" if flagged else "Remove the flag", partial(set_flag, flagged=flagged))

    def _shows_patient(self) -> bool:
        return "patient_page" in vars(self) and self.patient_page.showing

    def _toggle_patient(self) -> None:
        if self._shows_patient():
            self._workspace.panes.show_page()
        elif path := self._workspace.document.path:
            self.patient_page.show_patient_of(path)

    def _open(self, path: Path) -> None:
        index = self.listing.index_of(path)
        self._workspace.open(path) if index is None else self.navigator.open(index)

    def _show_list(self) -> None:
        self._workspace.panes.show_left(self._is_a_list())
        self._workspace.actions.refresh()
        self.panel.reveal_current()


def install(workspace: Workspace) -> Worklist:
    return Worklist(workspace)
