"""What a reader should know of the visit before its findings: missing or repeated sounds, colleagues and namesakes."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import action_button, described, label, set_tone
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.patient import Visit


class Notices(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._controller = workspace.visits
        self.words = label(role="small", wrap=True)
        set_tone(self.words, "warning")
        self.read = action_button(workspace.actions["patient.colleagues"], "Read their conclusion…")
        self.link = described(QPushButton("Same patient"), "Same patient", "Link these as one patient's visits")
        self.link.clicked.connect(self._link)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 6, 12, 0)
        column.setSpacing(3)
        column.addWidget(self.words)
        for button in (self.read, self.link):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            column.addWidget(button)

    def show_visit(self, visit: Visit, twins: Sequence[str]) -> None:
        clinic, colleagues = self._controller.clinic, wording.colleagues_words(visit, self._controller.reviewer)
        # What is offered to a visit has a message of its own.
        namesakes = [each for each in clinic.namesakes(visit) if not (each.offered_to or visit.offered_to)]
        gone = [
            f"{'Now other sound' if clinic.visit_of(t.path) else 'Not found any more'}: {t.path.name}"
            for t in visit.missing[:3]
        ]
        notices = [*gone, *twins, colleagues]
        if namesakes:
            where = wording.listed(each.date or f"undated, in {each.key.folder.name}" for each in namesakes[:3])
            notices.append(f"This ID also has {wording.counted(len(namesakes), 'other visit')}: {where}")
        self.words.setText(wording.sentences(*notices))
        self.read.setVisible(bool(colleagues))
        self.link.setVisible(bool(namesakes))
        self.setVisible(any(notices))

    def _link(self) -> None:
        if visit := self._controller.visit:
            keys = [visit.key, *(each.key for each in self._controller.clinic.namesakes(visit))]
            self._controller.file("Link visits as one patient's", partial(link_visits, keys=keys))
