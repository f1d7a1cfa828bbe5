"""Puts adjudication in the window."""

from functools import partial

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.second_opinion.accept_agreed import ask_to_accept_agreed
from pcgviewer.gui.features.second_opinion.adjudication_view import TAKE_KEYS, AnnotatorLanes, DifferencesTab
from pcgviewer.gui.features.second_opinion.adjudicator import Adjudicator

_BLIND = "Switch blind mode off first. What you see while adjudicating ends your independence as an annotator."


class Adjudication:
    def __init__(self, workspace: Workspace, adjudicator: Adjudicator) -> None:
        self._workspace, self._adjudicator = workspace, adjudicator
        self._add_actions()
        self.lanes = AnnotatorLanes(workspace, adjudicator)
        self.tab = DifferencesTab(workspace, adjudicator)
        workspace.panes.add_tab("Adjudicate", self.tab, 71)
        adjudicator.changed.connect(workspace.actions.refresh_soon)
        workspace.visits.reviewer_changed.connect(self._follow_mode)
        workspace.arrangement.changed.connect(self._leave_with_research)
        self._follow_mode()

    def _add_actions(self) -> None:
        workspace, adjudicator, require = self._workspace, self._adjudicator, self._workspace.actions.require
        add = partial(workspace.actions.add, menu="Review", submenu="Study", group=72)

        def adjudicating() -> bool:
            return require(adjudicator.on, "Choose Adjudicate first.")

        def can_take(place: int) -> bool:
            return (
                adjudicating()
                and workspace.editing()
                and require(place < len(adjudicator.annotations), "This recording has fewer annotators.")
                and require(adjudicator.current, "Choose a difference first.")
            )

        add(
            "study.adjudicate",
            "Adjudicate",
            lambda: adjudicator.switch(not adjudicator.on),
            tip="See all annotators at once, and settle their differences as the study's consensus",
            enabled=lambda: adjudicator.on or (has_recordings(workspace) and require(not workspace.blind.on, _BLIND)),
            checked=lambda: adjudicator.on,
        )
        for place, key in enumerate(TAKE_KEYS):
            add(
                f"study.take_{place + 1}",
                f"Take annotator {place + 1}",
                partial(adjudicator.take, place),
                tip="Settle the chosen difference as they have it, and go to the next",
                keys=key,
                enabled=partial(can_take, place),
            ).setAutoRepeat(False)
        add(
            "study.start_again",
            "Start this consensus again",
            adjudicator.start_again,
            tip="Go back to what the annotators now agree on",
            enabled=lambda: adjudicating() and workspace.editing() and bool(adjudicator.annotations),
        )
        add(
            "study.accept",
            "Accept the agreed recordings…",
            partial(ask_to_accept_agreed, workspace),
            tip="Make a signed-off consensus of every recording on which the annotators agree",
            enabled=adjudicating,
        )

    def _leave_with_research(self) -> None:
        """Clinical work must never go under the consensus's name."""
        if self._adjudicator.on and not self._workspace.arrangement.research:
            self._adjudicator.switch(False)

    def _follow_mode(self) -> None:
        panes, on = self._workspace.panes, self._adjudicator.on
        if not on and panes.tabs.currentWidget() is self.tab:
            panes.tabs.setCurrentIndex(0)  # Qt would choose its neighbour, which shows a second opinion
        panes.tabs.setTabVisible(panes.tabs.indexOf(self.tab), on)
        if on:
            panes.show_tab(self.tab)
