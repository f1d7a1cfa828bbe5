"""The top of the patient view: who this is, their other visits, and what can be done with the visit as a whole."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import DropDown, ElidedLabel, action_button, described, plain_tip
from pcgviewer.visits.patient import Visit, age_text


class Header(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._visits: list[Visit] = []
        self.setObjectName("patient")
        self.name, self.facts = ElidedLabel("title"), ElidedLabel("muted")
        self.visit_box = described(DropDown(), "Visit", "This patient's visits")
        self.visit_box.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToContents)
        self.visit_box.activated.connect(self._go_to)
        self.buttons: dict[str, QPushButton] = {}
        row, words = QHBoxLayout(self), QVBoxLayout()
        words.addWidget(self.name)
        words.addWidget(self.facts)
        words.setSpacing(0)
        row.setContentsMargins(12, 3, 8, 3)
        row.addLayout(words, 1)
        row.addWidget(self.visit_box)
        offered = (command for command in workspace.actions if command.visit_button)
        for command in sorted(offered, key=lambda each: each.owner != "patient"):
            button = self.buttons[command.name] = action_button(command.action, command.visit_button)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button)

    def show_visit(self, visit: Visit, *, hidden: bool, nameless: bool) -> None:
        """A quiz has an audience, and so is ``nameless``. A history could give a ``hidden`` answer away."""
        patient = visit.patient
        self.name.set_text("Quiz" if nameless else patient.name or f"Patient {patient.id or 'with no ID'}")
        facts = [age_text(visit), patient.sex]
        if not nameless:
            number = patient.name and patient.id and f"ID {patient.id}"
            facts = [number, *facts, visit.date and f"visit {visit.date}"]
        facts += [] if hidden else [visit.history]
        self.facts.set_text("  ·  ".join(filter(None, facts)) or "No details")
        self.facts.setToolTip("" if hidden else plain_tip(visit.history))
        self._visits = self._workspace.visits.clinic.visits_of(patient)
        self.visit_box.clear()
        self.visit_box.addItems([f"Visit {n}: {each.date or 'no date'}" for n, each in enumerate(self._visits, 1)])
        self.visit_box.setCurrentIndex(self._visits.index(visit))
        self.visit_box.setVisible(len(self._visits) > 1 and not nameless)

    def _go_to(self, place: int) -> None:
        self._workspace.navigator.show_visit(self._visits[place].takes[0].path)
