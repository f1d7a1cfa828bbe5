"""The top of the patient view: who this is, their other visits, and what can be done with the visit as a whole."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import DropDown, ElidedLabel, action_button, described, plain_tip, set_tone
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.patient import Visit, age_text


class Header(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._controller = workspace, workspace.visits
        self._visits: list[Visit] = []
        self.setObjectName("patient")
        self.name, self.facts, self.notice = ElidedLabel("title"), ElidedLabel("muted"), ElidedLabel()
        set_tone(self.notice, "warning")
        self.visit_box = described(DropDown(), "Visit", "This patient's visits")
        self.visit_box.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToContents)
        self.visit_box.activated.connect(self._go_to)
        self.link = described(QPushButton("Same patient"), "Same patient", "Link these as one patient's visits")
        self.link.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.link.clicked.connect(self._link)
        self.buttons: dict[str, QPushButton] = {}
        self._row, words, below, column = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        words.addWidget(self.name)
        words.addWidget(self.facts)
        words.setSpacing(0)
        self._row.addLayout(words, 1)
        self._row.addWidget(self.visit_box)
        self._row.setSpacing(6)
        below.addWidget(self.notice)
        below.addWidget(self.link)
        below.addStretch(1)
        column.setContentsMargins(12, 5, 8, 5)
        column.setSpacing(2)
        column.addLayout(self._row)
        column.addLayout(below)

    def show_visit(self, visit: Visit, twins: Sequence[str]) -> None:
        patient, clinic = visit.patient, self._controller.clinic
        self.name.set_text(patient.name or f"Patient {patient.id or 'with no ID'}")
        facts = (patient.name and patient.id and f"ID {patient.id}", age_text(visit), patient.sex)
        facts = (*facts, visit.date and f"visit {visit.date}", visit.history)  # type: ignore[assignment]
        self.facts.set_text("  ·  ".join(filter(None, facts)) or "No details yet")
        self.facts.setToolTip(plain_tip(visit.history))
        self._visits = clinic.visits_of(patient)
        self.visit_box.clear()
        self.visit_box.addItems([f"Visit {n}: {each.date or 'no date'}" for n, each in enumerate(self._visits, 1)])
        self.visit_box.setCurrentIndex(self._visits.index(visit))
        self.visit_box.setVisible(len(self._visits) > 1)
        # What is offered to a visit has a message of its own.
        namesakes = [each for each in clinic.namesakes(visit) if not (each.offered_to or visit.offered_to)]
        gone = [
            f"{'Now other sound' if clinic.visit_of(t.path) else 'Not found any more'}: {t.path.name}"
            for t in visit.missing[:3]
        ]
        notices = [*gone, *twins, wording.colleagues_words(visit, self._controller.reviewer)]
        notices = list(filter(None, notices))
        if namesakes:
            where = wording.listed(each.date or f"undated, in {each.key.folder.name}" for each in namesakes[:3])
            notices.append(f"This ID also has {wording.counted(len(namesakes), 'other visit')}: {where}")
        self.notice.set_text(wording.sentences(*notices))
        self.notice.setVisible(bool(notices))
        self.link.setVisible(bool(namesakes))
        if not self.buttons:
            self._add_offered_buttons()

    def _add_offered_buttons(self) -> None:
        actions = self._workspace.actions
        for command in sorted(
            (each for each in actions if each.visit_button), key=lambda each: each.owner != "patient"
        ):
            if command.name not in self.buttons:
                button = self.buttons[command.name] = action_button(command.action, command.visit_button)
                button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
                self._row.addWidget(button)

    def _go_to(self, place: int) -> None:
        self._workspace.navigator.show_visit(self._visits[place].takes[0].path)

    def _link(self) -> None:
        if visit := self._controller.visit:
            keys = [visit.key, *(each.key for each in self._controller.clinic.namesakes(visit))]
            self._controller.file("Link visits as one patient's", partial(link_visits, keys=keys))
