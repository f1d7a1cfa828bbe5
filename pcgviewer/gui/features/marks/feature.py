"""Puts the person's marks in the window."""

from functools import partial

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.marks.lane import MarksLane
from pcgviewer.gui.features.marks.marks import Marks
from pcgviewer.gui.features.marks.study_labels import StudyLabels
from pcgviewer.gui.features.marks.table import MarksTab
from pcgviewer.model.assessment import ALTERED_SOUNDS
from pcgviewer.model.marks import MARK_KINDS
from pcgviewer.wording import capitalised

_MARK_KEYS = {"murmur": "Ctrl+U", "note": "Ctrl+N", "A2": "Shift+O", "P2": "Shift+P"}


class Marking(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.marks = Marks(workspace)
        self.labels = StudyLabels(workspace, self.marks)
        self._add_actions()
        self.lane = MarksLane(workspace, self.marks, self.labels).lane
        self.tab = MarksTab(workspace, self.marks)
        workspace.panes.add_tab("Marks", self.tab, 35)
        workspace.window.installEventFilter(self.marks)

    def _add_actions(self) -> None:
        workspace, marks = self._workspace, self.marks
        add = partial(workspace.actions.add, menu="Review", group=30, enabled=workspace.editing)
        for kind in (each for each in MARK_KINDS if each not in ALTERED_SOUNDS):
            tip = f"Mark the selection, or the place of the cursor: {kind}"
            name = f"marks.mark_{kind.lower().replace(' ', '_')}"
            add(
                name,
                capitalised(kind),
                partial(marks.add, kind),
                tip=tip,
                submenu="Add a mark",
                keys=_MARK_KEYS.get(kind, ()),
            )
        add(
            "marks.mark",
            "Mark a sound or a note…",
            self._offer_kinds,
            tip="Choose what to mark at the selection or the cursor",
            keys="Ctrl+Shift+N",
            icon="mdi6.marker",
            word="Mark",
            toolbar=70,
        )
        add(
            "marks.study",
            "The study's labels…",
            self._edit_study,
            tip="Name your own kinds of mark and questions for this folder, and write the study's protocol",
            submenu="Study",
            group=72,
            enabled=lambda: workspace.viewing() and workspace.actions.require(not self.labels.fault, self.labels.fault),
        )
        workspace.actions.repeat_menu(workspace.actions.menu("Review", "Add a mark"), "Segments", 90)  # right-click
        add = partial(add, enabled=marks.can_change, why_not="Choose a mark first.")
        tip = "Mark the same place in every other cycle"
        add("marks.repeat", "Repeat in every cycle", marks.repeat, tip=tip, keys="Ctrl+D")
        add("marks.delete", "Delete the mark", marks.delete, tip="Remove the chosen mark", keys="Shift+Del")
        add("marks.delete_kind", "Delete every such mark", marks.delete_kind, tip="Remove all of the chosen kind")
        add = partial(
            add,
            menu="Go",
            group=40,
            enabled=lambda: workspace.viewing() and bool(marks.all),
            why_not="This recording has no marks.",
        )
        for name, step, key in (("next", 1, "."), ("previous", -1, ",")):
            add(
                f"marks.{name}",
                f"{capitalised(name)} mark",
                partial(marks.step, step),
                tip=f"Go to the {name} mark",
                keys=key,
            )

    def _edit_study(self) -> None:
        from pcgviewer.gui.features.marks.study_dialog import StudyDialog

        StudyDialog(self._workspace.window, self.labels.study, partial(self.labels.save, path=self.labels.file))

    def _offer_kinds(self) -> None:
        lane, cursor_s = self._workspace.timeline.waveform, self._workspace.document.cursor_s
        place = lane.position(min(max(cursor_s, lane.axis.start_s), lane.axis.end_s), lane.high)
        self._workspace.actions.menu("Review", "Add a mark").popup(lane.mapToGlobal(place.toPoint()))


def install(workspace: Workspace) -> Marking:
    return Marking(workspace)
