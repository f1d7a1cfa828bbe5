"""Puts the segmenters' working, the rhythm, the methods panel and teaching GAL in the window."""

from functools import partial

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.methods.methods_tab import MethodsTab
from pcgviewer.gui.features.methods.rhythm_tab import RhythmTab
from pcgviewer.gui.features.methods.teaching import Teaching
from pcgviewer.gui.features.methods.working_view import WorkingView


class Methods(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.working, self.teaching = WorkingView(workspace), Teaching(workspace)
        self.rhythm, self.table = RhythmTab(workspace), MethodsTab(workspace)
        workspace.panes.add_tab("Rhythm", self.rhythm, 30)
        workspace.panes.add_tab("Methods", self.table, 50, research=True)
        self._add_actions()
        for name in ("working", "automatic_threshold", "table", "teach", "save_gal"):
            workspace.arrangement.only_in_research(workspace.actions[f"methods.{name}"].setVisible)

    def _add_actions(self) -> None:
        workspace, working = self._workspace, self.working
        add = partial(workspace.actions.add, menu="Analysis", enabled=workspace.viewing)
        add(
            "methods.working",
            "Show the segmenter's working",
            working.toggle,
            tip="Plot the steps of a peak-picking segmenter, with its threshold to drag",
            group=40,
            keys="V",
            checked=lambda: working.on,
        )
        add(
            "methods.automatic_threshold",
            "Automatic threshold",
            lambda: workspace.analyst.set_settings({}),
            tip="Let the segmenter set its own threshold again",
            group=40,
            enabled=lambda: workspace.editing() and working.has_own_threshold,
            why_not="The threshold is automatic already.",
        )
        add(
            "methods.rhythm",
            "Rhythm",
            lambda: workspace.panes.show_tab(self.rhythm),
            tip="Show the lengths of cycle, systole and diastole over time",
            group=45,
            keys="Shift+V",
        )
        add(
            "methods.table",
            "Compare the classifiers",
            lambda: workspace.panes.show_tab(self.table),
            tip="List every classifier's verdict, with its measured accuracy",
            group=45,
            keys="Shift+C",
        )
        add(
            "methods.teach",
            "Teach GAL this recording",
            self.teaching.learn,
            tip="Grow and Learn takes these cycles as examples of your assessment",
            group=55,
            enabled=lambda: workspace.viewing() and workspace.document.review is not None,
            why_not="Wait for the segments.",
        )
        add(
            "methods.save_gal",
            "Save the GAL model…",
            self.teaching.ask_where_to_save,
            tip="Keep what Grow and Learn has been taught, as a model file",
            group=55,
            enabled=lambda: self.teaching.model is not None,
            why_not="Teach it a recording first.",
        )


def install(workspace: Workspace) -> Methods:
    return Methods(workspace)
