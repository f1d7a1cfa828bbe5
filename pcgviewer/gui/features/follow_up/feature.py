"""Offers the follow-up for a patient with more than one visit."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.patient import Visit

if TYPE_CHECKING:
    from pcgviewer.gui.features.follow_up.page import FollowUpPage

ONE_VISIT = "This patient has only one visit in the open folders."


class FollowUp(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._visit_left: Path | None = None
        workspace.actions.add(
            "follow_up.show",
            "Follow-up",
            self._toggle,
            tip="Compare this visit with the patient's others; or go back",
            menu="Go",
            keys="Shift+F",
            enabled=lambda: self._showing() or self._can_follow(),
            checked=self._showing,
            visit_button="Follow-up",
        )
        workspace.actions.add(
            "follow_up.switch",
            "Switch between the visits",
            lambda: self.page.sound.switch(),
            tip="In the follow-up, hear the other visit from the same moment of the beat",
            menu="Listen",
            group=45,
            keys="N",
            enabled=self._can_switch,
        )

    @cached_property
    def page(self) -> "FollowUpPage":
        from pcgviewer.gui.features.follow_up.page import FollowUpPage

        page = FollowUpPage(self._workspace)
        page.left.connect(self._go_back)
        self._workspace.navigator.own(
            page, Role.PLAY, PageAction(page.sound.toggle, self._can_play, lambda: "Play or stop")
        )
        return page

    def _showing(self) -> bool:
        return "page" in vars(self) and self.page.showing

    def _can_follow(self) -> bool:
        workspace, visit, clinic = self._workspace, self._workspace.visits.visit, self._workspace.visits.clinic
        if not (workspace.navigator.in_visit_view() or workspace.viewing()):
            return False
        return workspace.actions.require(
            visit and (clinic.namesakes(visit) or clinic.has_other_visits(visit)), ONE_VISIT
        )

    def _can_play(self) -> bool:
        require = self._workspace.actions.require
        return (
            require(self._showing(), "Go to the follow-up first.")
            and require(self._workspace.sound.player, "Playback is not available.")
            and require(self.page.row, "Wait for the recordings.")
        )

    def _can_switch(self) -> bool:
        return self._can_play() and self._workspace.actions.require(
            self.page.sound.can_play(0) and self.page.sound.can_play(1), "Only one of the visits has this site."
        )

    def _toggle(self) -> None:
        controller, visit = self._workspace.visits, self._workspace.visits.visit
        if self._showing():
            self._go_back()
        elif visit and controller.clinic.has_other_visits(visit):
            self._visit_left = visit.takes[0].path if self._workspace.navigator.in_visit_view() else None
            self.page.show_visit(visit)
        elif visit:
            self._offer_to_link(visit)

    def _offer_to_link(self, visit: Visit) -> None:
        """One ID may be two people, so the person has to say."""
        controller = self._workspace.visits
        visits = sorted([visit, *controller.clinic.namesakes(visit)], key=lambda each: (each.date, each.key))
        lines = [
            ", ".join(filter(None, (each.date or "No date", each.patient.name, f"in {each.key.folder.name}")))
            for each in visits
        ]
        question = f"These visits all have the ID {visit.patient.id}. Are they one patient's?\n\n" + "\n".join(lines)

        def link() -> None:
            keys = list(dict.fromkeys([visit.key, *(each.key for each in visits)]))
            controller.file("Link visits", partial(link_visits, keys=keys), self._toggle)

        self._workspace.navigator.confirm("Follow-up", question, "Link and compare", link)

    def _go_back(self) -> None:
        workspace = self._workspace
        if self._visit_left:
            workspace.navigator.show_visit(self._visit_left)
        else:
            workspace.panes.show_page()
            workspace.timeline.setFocus()


def install(workspace: Workspace) -> FollowUp:
    return FollowUp(workspace)
