"""Puts the worklist in the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.gui.core.navigator import Role
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.browser import BY_PATIENT_SETTING, Browser
from pcgviewer.gui.features.worklist.filing import Filing
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.features.worklist.panel import WorklistPanel
from pcgviewer.model.status import set_flag
from pcgviewer.worklist.order import DIFFERING


class Worklist(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.listing = listing = Listing(workspace)
        self.browser = Browser(workspace, listing)
        self.panel = WorklistPanel(workspace, listing)
        workspace.panes.set_left(self.panel)
        self.panel.recording_chosen.connect(self.browser.open)
        self.panel.patient_chosen.connect(lambda index: workspace.navigator.show_visit(listing.entries[index].path))
        self.browser.listed.connect(self._show_list)
        workspace.navigator.provide(recordings=self)
        workspace.navigator.recording_signed.connect(self.browser.advance)
        self._add_status_actions()
        self._add_list_actions()
        self.filing = Filing(workspace, self.panel)
        self.browser.listed.connect(self.filing.offer_links)

    @property
    def paths(self) -> list[Path]:
        return [entry.path for entry in self.listing.entries]

    @property
    def count(self) -> int:
        return len(self.listing.entries)

    @property
    def busy(self) -> bool:
        return self.listing.busy

    def next_waiting_visit(self, path: Path) -> Path | None:
        return self.listing.other_visit(path, 1, waiting=True)

    def twins_of(self, path: Path) -> list[Path]:
        return self.listing.twins_of(path)

    def list_differing(self, only: bool) -> None:
        self.panel.filter.setCurrentText(DIFFERING if only else "All")

    def show_new(self, path: Path) -> None:
        self.browser.show_new(path)

    def _add_status_actions(self) -> None:
        sign = self._workspace.navigator.shared(Role.SIGN, "Sign off and go on")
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
            sign.run,
            tip="Finish this review, and open the next recording that needs one",
            keys=["Ctrl+Return", "Ctrl+Enter", "F12"],
            icon="mdi6.draw-pen",
            toolbar=75,
            word="Sign off",
            enabled=sign.enabled,
            label=sign.text,
        ).setAutoRepeat(False)

    def _add_list_actions(self) -> None:
        workspace, browser, panes = self._workspace, self.browser, self._workspace.panes
        add = partial(
            workspace.actions.add, menu="Go", group=50, enabled=self._is_a_list, why_not="Open a folder first."
        )
        for name, step, key in (("next", 1, "PgDown"), ("previous", -1, "PgUp")):
            tip = f"Open the {name} recording in the list. In the patient view, the {name} visit"
            add(f"worklist.{name}", f"{name.capitalize()} in the list", partial(browser.step, step), tip=tip, keys=key)
        tip = "Find by patient, date, file name, site, diagnosis or comment"
        add("worklist.search", "Search the list", self.panel.begin_search, tip=tip, keys="Ctrl+F")
        add = partial(add, menu="View", enabled=lambda: bool(self.listing.entries))
        add(
            "worklist.show",
            "List of visits",
            lambda: panes.show_left(not panes.left_wanted),
            tip="Show or hide the list at the left",
            keys="Ctrl+Shift+F",
            checked=lambda: panes.left_wanted,
        )
        add(
            "worklist.by_patient",
            "Open folders in the patient view",
            lambda: workspace.settings.set(BY_PATIENT_SETTING, not workspace.settings.get(BY_PATIENT_SETTING, True)),
            tip="In the clinical arrangement, begin with all of a patient's sites, and not with one recording",
            enabled=None,
            checked=lambda: workspace.settings.get(BY_PATIENT_SETTING, True),
        )
        tip = "Look again for recordings and reviews that have come or gone"
        add("worklist.refresh", "Refresh the list", browser.list_again, tip=tip, keys="F5")
        add(
            "worklist.analyse",
            "Analyse the list in the background",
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

    def _show_list(self) -> None:
        self._workspace.panes.show_left(self._is_a_list())
        self._workspace.actions.refresh()
        self.panel.view.reveal_current()


def install(workspace: Workspace) -> Worklist:
    return Worklist(workspace)
