"""Puts marks, the person's call and blind mode in the window."""

from functools import partial

from PySide6.QtCore import QObject

from pcgviewer.gui.findings.blind import blind_mode
from pcgviewer.gui.findings.call_panel import ANSWERS, CallPanel
from pcgviewer.gui.findings.lane import FindingsLane
from pcgviewer.gui.findings.marks import Marks
from pcgviewer.gui.findings.table import FindingsTab
from pcgviewer.gui.words import capitalised
from pcgviewer.gui.workspace import Workspace
from pcgviewer.model.marks import MARK_KINDS

_MARK_KEYS = {"murmur": "M", "note": "N"}


class Findings(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.blind = blind_mode(workspace)
        self.marks = Marks(workspace)
        self.call = CallPanel(workspace)
        self.lane = FindingsLane(workspace, self.marks).lane
        self._add_call_actions()
        self._add_mark_actions()
        self.tab = FindingsTab(workspace, self.marks)
        workspace.panes.side.add_section("Your call", self.call, 10)
        workspace.panes.add_tab("Findings", self.tab, 40)
        workspace.window.installEventFilter(self.marks)

    def _add_call_actions(self) -> None:
        workspace, call = self._workspace, self.call
        add = partial(workspace.actions.add, menu="Review", group=20, enabled=workspace.editing)
        tip = "Make the machine's verdict your call"
        add("call.accept", "Accept the verdict", call.accept, tip=tip, keys="Shift+A", enabled=self._can_accept)
        if "worklist.sign_off" in workspace.actions:
            add(
                "call.accept_and_sign_off",
                "Accept, sign off and go on",
                self._accept_and_sign_off,
                tip=f"{tip}, finish this review, and open the next",
                keys=["Ctrl+Shift+Return", "Shift+F12"],
                group=10,
                enabled=lambda: self._can_accept() and workspace.actions["worklist.sign_off"].isEnabled(),
            ).setAutoRepeat(False)
        answers = [(question, answer) for question in ANSWERS for answer in ANSWERS[question]]
        for number, (question, answer) in enumerate(answers, 1):
            add(
                f"call.{answer}",
                f"{capitalised(question)} {answer}",
                partial(call.answer, question, answer),
                tip=f"Give your call: {question} {answer}",
                submenu="Your call",
                keys=f"Ctrl+{number}",
            )
        add(
            "review.blind",
            "Blind mode",
            lambda: self.blind.switch(not self.blind.on),
            tip="Hide the machine's verdict on each recording until you have given your call",
            group=60,
            keys="Ctrl+B",
            icon="mdi6.eye-off-outline",
            word="Blind",
            toolbar=72,
            enabled=None,
            checked=lambda: self.blind.on,
        ).setAutoRepeat(False)

    def _add_mark_actions(self) -> None:
        workspace, marks = self._workspace, self.marks
        add = partial(workspace.actions.add, menu="Review", group=30, enabled=workspace.editing)
        for kind in MARK_KINDS:
            tip = f"Mark the selection, or the place of the cursor: {kind}"
            name = f"findings.mark_{kind.lower().replace(' ', '_')}"
            add(
                name,
                capitalised(kind),
                partial(marks.add, kind),
                tip=tip,
                submenu="Mark a finding",
                keys=_MARK_KEYS.get(kind, ()),
            )
        add(
            "findings.mark",
            "Choose a mark…",
            self._offer_kinds,
            tip="Choose what to mark at the selection or the cursor",
            keys="Shift+M",
            icon="mdi6.marker",
            word="Mark",
            toolbar=70,
        )
        workspace.actions.menu("Segments").addSeparator()
        workspace.actions.menu("Segments").addMenu(
            workspace.actions.menu("Review", "Mark a finding")
        )  # the right-click menu
        add = partial(add, enabled=marks.can_change)
        tip = "Mark the same place in every other cycle"
        add("findings.repeat", "Repeat in every cycle", marks.repeat, tip=tip, keys="Shift+R")
        add("findings.delete", "Delete the mark", marks.delete, tip="Remove the chosen mark", keys="Shift+Del")
        add("findings.delete_kind", "Delete every such mark", marks.delete_kind, tip="Remove all of the chosen kind")
        add = partial(add, menu="Go", group=40, enabled=lambda: workspace.viewing() and bool(marks.findings))
        for name, step, key in (("next", 1, "."), ("previous", -1, ",")):
            add(
                f"findings.{name}",
                f"{capitalised(name)} mark",
                partial(marks.step, step),
                tip=f"Go to the {name} mark",
                keys=key,
            )

    def _can_accept(self) -> bool:
        return self._workspace.editing() and self.call.can_accept

    def _accept_and_sign_off(self) -> None:
        self.call.accept()
        self._workspace.actions["worklist.sign_off"].trigger()

    def _offer_kinds(self) -> None:
        lane, cursor_s = self._workspace.timeline.waveform, self._workspace.document.cursor_s
        place = lane.position(min(max(cursor_s, lane.axis.start_s), lane.axis.end_s), lane.high)
        self._workspace.actions.menu("Review", "Mark a finding").popup(lane.mapToGlobal(place.toPoint()))


def install(workspace: Workspace) -> Findings:
    return Findings(workspace)
