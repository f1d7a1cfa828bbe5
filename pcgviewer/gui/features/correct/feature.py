"""Offers the corrections in the menus, on the keys and under the mouse."""

import heapq
from functools import partial

from PySide6.QtCore import QObject, QPoint

from pcgviewer.gui.core.navigator import Role
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.correct.changes import ChangesShown
from pcgviewer.gui.features.correct.commands import Commands
from pcgviewer.gui.features.correct.drag import DragSegments, draw_handle_rail
from pcgviewer.gui.features.correct.log_dialog import show_log
from pcgviewer.gui.features.correct.navigation import Navigation
from pcgviewer.gui.features.correct.reveal import RevealEdits
from pcgviewer.gui.widgets.lane import Pointer
from pcgviewer.model.review import LogEntry
from pcgviewer.model.segmentation import CYCLE_STATES, State

NUDGE_S = 0.005
FINE_NUDGE_S = 0.001
_SNAP = "correct/snap"


class Correcting(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._commands = Commands(workspace.document)
        self._navigation = Navigation(workspace)
        self._snaps = workspace.settings.get(_SNAP, True)
        timeline = workspace.timeline
        self._reveal = RevealEdits(workspace)
        self.changes = ChangesShown(workspace)
        timeline.waveform.add_tool(DragSegments(workspace.document, lambda: self._snaps))
        timeline.waveform.add_layer(partial(draw_handle_rail, workspace.document), 29)
        timeline.segments.add_tool(DragSegments(workspace.document, lambda: self._snaps, strip=True))
        timeline.menu_requested.connect(self._show_menu)
        self._add_history()
        self._add_corrections()
        self._add_labels()
        # A key that is held a moment too long must not eat one beat after another, or swap back.
        for command in workspace.actions:
            if command.menu == "Segments":
                command.action.setAutoRepeat(False)
        self._add_nudges()

    def _add_history(self) -> None:
        visits = self._workspace.visits
        for verb, role, tip, keys in (
            ("undo", Role.UNDO, "Take back the last change to this visit", ["Ctrl+Z"]),
            ("redo", Role.REDO, "Make the change again", ["Ctrl+Shift+Z", "Ctrl+Y"]),
        ):
            shared = self._workspace.navigator.shared(role, verb.capitalize())
            self._workspace.actions.add(
                f"edit.{verb}",
                verb.capitalize(),
                shared.run,
                tip=tip,
                menu="Edit",
                group=10,
                keys=keys,
                icon=f"mdi6.{verb}",
                toolbar=50,
                enabled=shared.enabled,
                label=shared.text,
            )

        self._workspace.actions.add(
            "edit.log",
            "Log of changes…",
            lambda: show_log(self._workspace.window, self._log()),
            tip="See who changed what in this review and its visit, and when",
            menu="Edit",
            group=10,
            enabled=lambda: visits.path is not None,
            why_not="Open a recording first.",
        )

    def _log(self) -> tuple[LogEntry, ...]:
        visits, visit = self._workspace.visits, self._workspace.visits.visit
        paths = (
            [take.path for take in visit.takes]
            if visit and self._workspace.navigator.in_visit_view()
            else [visits.path]
        )
        logs = [review.log for path in paths if (review := visits.review(path))]
        logs += [visit.log, visit.conclusion_by(visits.reviewer).log] if visit else []
        return tuple(heapq.merge(*logs, key=lambda entry: entry.when))

    def _add_corrections(self) -> None:
        workspace, commands = self._workspace, self._commands
        add = partial(workspace.actions.add, menu="Segments", group=10, enabled=workspace.editing)
        tip = "Add a missed beat, with its S1 at the cursor"
        add("segments.insert_beat", "Insert a beat", commands.insert_beat, tip=tip, keys="B")
        tip = "Take the S2 out of the beat at the cursor. In a diastole, add an S1 that has none"
        add("segments.without_s2", "A beat with no S2", commands.without_s2, tip=tip, keys="Shift+B")
        tip = "Take out the false beat at the cursor, or those selected"
        add("segments.delete_beat", "Delete the beat", commands.delete_beats, tip=tip, keys=("Del", "Backspace"))
        tip = "Add an S1 or an S2, in turn, at the cursor"
        add("segments.mark_sound", "Mark the next sound", commands.mark_sound, tip=tip, keys="A")
        tip = "Swap them in the selected beats, or in this one"
        add("segments.swap", "Swap S1 and S2", commands.swap, tip=tip, keys="W")

        add = partial(add, group=30)
        tip = "Choose whether the cycle counts in the verdict"
        add("segments.toggle_cycle", "Exclude or include the cycle", commands.toggle_cycles, tip=tip, keys="X")
        tip = "Say that the selection, or this cycle, is right as it is"
        add("segments.confirm", "Confirm as correct", self._confirm, tip=tip, keys="Y")
        add(
            "segments.decode_rest",
            "Redo the automatic segments",
            partial(commands.decode_again, workspace.analyst.decode_rest),
            tip="Segment again around what you have set. A selection of more than that beat limits it",
            keys="Ctrl+R",
            group=50,
            icon="mdi6.auto-fix",
            toolbar=60,
        )

        add = partial(add, group=60)
        tip = "Go back to the automatic segments in the selection, or in this cycle"
        add("segments.revert_here", "Drop my corrections here", commands.revert_here, tip=tip, keys="Ctrl+Shift+R")
        tip = "Go back to the automatic segments everywhere"
        add("segments.revert_all", "Drop all my corrections", commands.revert_all, tip=tip)

    def _add_labels(self) -> None:
        add = partial(self._workspace.actions.add, menu="Segments", group=20, enabled=self._workspace.editing)
        for state in (*CYCLE_STATES, State.UNUSABLE, State.UNLABELLED):
            add(
                f"segments.label_{state.name.lower()}",
                f"Label as {state.label}",
                partial(self._commands.relabel, state),
                tip=f"Make the selection, or the interval at the cursor, {state.label}",
                keys="U" if state == State.UNUSABLE else str(state.value),
            )

    def _add_nudges(self) -> None:
        add = partial(self._workspace.actions.add, menu="Segments", group=40)
        for size_s, modifiers in ((NUDGE_S, "Ctrl"), (FINE_NUDGE_S, "Ctrl+Shift")):
            for way, sign, arrow in (("earlier", -1, "Left"), ("later", 1, "Right")):
                add(
                    f"segments.nudge_{1000 * size_s:g}_{way}",
                    f"{1000 * size_s:g} ms {way}",
                    partial(self._commands.nudge, sign * size_s),
                    tip=f"Move the boundary or the sound at the cursor {1000 * size_s:g} ms {way}",
                    submenu="Nudge",
                    keys=f"{modifiers}+{arrow}",
                    enabled=self._workspace.editing,
                )
        tip = "Draw a dragged boundary to the edge of a sound. Hold Alt or Ctrl to drag freely once"
        add("segments.snap", "Snap to the envelope", self._toggle_snap, tip=tip, checked=lambda: self._snaps)

    def _confirm(self) -> None:
        if remark := self._commands.confirm():
            self._workspace.status.hint(remark)

    def _toggle_snap(self) -> None:
        self._snaps = not self._snaps
        self._workspace.settings.set(_SNAP, self._snaps)
        self._workspace.status.hint(f"Snapping is {'on' if self._snaps else 'off'}.")

    def _show_menu(self, pointer: Pointer, place: QPoint) -> None:
        document = self._workspace.document
        if not document.selection or not document.selection.start_s <= pointer.time_s <= document.selection.end_s:
            document.set_cursor(pointer.time_s)
        self._workspace.actions.menu("Segments").popup(place)


def install(workspace: Workspace) -> Correcting:
    return Correcting(workspace)
