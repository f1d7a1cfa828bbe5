"""A quiz for a learner: the sounds and strips of a visit, with every answer hidden until it is revealed."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from pcgviewer.gui.core.actions import Command
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import action_button, described, label

# Any other command could show an answer, or change one that cannot be seen.
_ALLOWED = (
    *("listen.", "help.", "view.theme", "file.quit", "worklist.next", "worklist.previous"),
    *("patient.quiz", "patient.play", "patient.view.", "patient.next_site", "patient.previous_site"),
)
_TASK = "Listen to each site. What do you hear?\n\nThe name, the history and all findings are hidden, yours too."


class Quiz(QWidget):
    """It lasts while the patient view shows, and each visit comes up hidden. Nothing of it is saved.

    Revealing shows the answers and the history. Who the patient is stays hidden for as long as it is ``on``.
    """

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.on = self.hidden = False
        self.task = label(_TASK, wrap=True)
        self.reveal = described(QPushButton(), "Reveal", "Show or hide the answers")
        self.reveal.setProperty("role", "primary")
        self.reveal.clicked.connect(lambda: self._set(on=True, hidden=not self.hidden))
        self.end = action_button(workspace.actions["patient.quiz"], "End the quiz")
        buttons = [self.reveal, self.end]
        if "worklist.next" in workspace.actions:
            buttons.insert(1, action_button(workspace.actions["worklist.next"], "Next"))
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button)
        self.reveal.setFixedWidth(90)
        column.setContentsMargins(12, 8, 12, 4)
        column.addLayout(row)
        column.addWidget(self.task, 1, Qt.AlignmentFlag.AlignTop)
        self.hide()
        workspace.navigator.visit_changed.connect(self._follow_visit)

    def toggle(self) -> None:
        self._set(on=not self.on, hidden=not self.on)

    def _follow_visit(self) -> None:
        if self.on:
            stays = self._workspace.navigator.in_visit_view()
            self._set(on=stays, hidden=stays)

    def _set(self, *, on: bool, hidden: bool) -> None:
        workspace, self.on, self.hidden = self._workspace, on, hidden
        if workspace.navigator.in_visit_view():
            workspace.panes.set_whole_width(on)  # the list has each visit's answer
        workspace.banner.set_only_errors(on)  # other messages name patients and files
        workspace.status.clearMessage()
        workspace.actions.restrict(_why_not if hidden else None)
        self.setVisible(on)
        self.task.setVisible(hidden)
        self.reveal.setText("Reveal" if hidden else "Hide")
        self.changed.emit()


def _why_not(command: Command) -> str:
    return "" if command.name.startswith(_ALLOWED) else "Reveal the answers, or end the quiz, first."
