"""Whose takes these are, and the controls of the guided exam."""

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from pcgviewer.audio.exam import MAX_PATIENT_ID_LENGTH
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.guided_exam import GuidedExam
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Takes
from pcgviewer.gui.widgets.chest import Chest
from pcgviewer.gui.widgets.controls import DropDown, action_button, described, label, plain_tip, set_enabled, set_tone
from pcgviewer.model.recording import POSTURES, SITE_NAMES, Site
from pcgviewer.wording import capitalised


class ExamPanel(QWidget):
    def __init__(self, workspace: Workspace, session: Session, takes: Takes, guide: GuidedExam) -> None:
        super().__init__()
        self._takes, self._guide = takes, guide
        actions = workspace.actions
        self.patient = described(QLineEdit(), "Patient ID", "Each take is filed in this patient's visit of today")
        self.patient.setPlaceholderText("Patient ID")
        self.patient.setMaxLength(2 * MAX_PATIENT_ID_LENGTH)
        self.again_button = described(QPushButton("Same patient"), "Same patient", "Go on with the last patient")
        self.site = described(DropDown(), "Site", "Where the chestpiece is")
        for site, words in [(None, "Site"), *SITE_NAMES.items()]:
            self.site.addItem(words, site)
        self.posture = described(DropDown(), "Posture", "The posture or manoeuvre of the next take")
        for posture in (None, *POSTURES):
            self.posture.addItem(capitalised(posture or "posture"), posture)
        self.fault = label(wrap=True)
        set_tone(self.fault, "danger")
        self.chest = Chest(workspace.theme)
        self.start_button = action_button(actions["listen.start_exam"], "Start the exam")
        self.hands_free = described(QCheckBox("Hands-free"), "Hands-free", actions["listen.hands_free"].toolTip())
        self.retake_button = action_button(actions["listen.retake"], "Retake")
        self.skip_button = action_button(actions["listen.skip"], "Skip")
        self.finish_button = action_button(actions["listen.finish_exam"], "Finish")

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(_row(self.patient, self.again_button))
        column.addWidget(self.fault)
        column.addLayout(_row(self.site, self.posture))
        column.addWidget(self.chest, 1)
        column.addLayout(_row(self.start_button, self.hands_free))
        column.addLayout(_row(self.retake_button, self.skip_button, self.finish_button))

        self.patient.textChanged.connect(lambda text: takes.describe(patient=text))
        self.patient.returnPressed.connect(self.start_button.click)
        self.again_button.clicked.connect(lambda: takes.describe(patient=takes.last_patient))
        self.site.activated.connect(lambda: self._choose_site(self.site.currentData()))
        self.posture.activated.connect(lambda: takes.describe(posture=self.posture.currentData()))
        self.chest.site_clicked.connect(self._choose_site)
        self.hands_free.clicked.connect(guide.set_hands_free)
        for signal in (takes.subject_changed, guide.changed, session.changed):
            signal.connect(self._show)
        self._show()

    def start(self) -> None:
        try:
            self._guide.begin()
        except PcgError as error:
            self.fault.setText(str(error))
            self.fault.show()
            self.patient.setFocus()

    def _choose_site(self, site: Site | None) -> None:
        if self._guide.exam:
            self._guide.go_to(site)
        elif self._takes.idle:
            self._takes.describe(site=site)

    def _show(self) -> None:
        exam, subject, idle = self._guide.exam, self._takes.subject, self._takes.idle
        self.chest.show_exam(exam)
        self.fault.hide()
        self.patient.setReadOnly(exam is not None or not idle)
        if self.patient.text() != subject.patient:
            self.patient.setText(subject.patient)
        self.again_button.setVisible(bool(self._takes.last_patient) and not subject.patient and idle)
        self.again_button.setToolTip(plain_tip(f"Go on with {self._takes.last_patient}"))
        self.site.setCurrentIndex(max(0, self.site.findData(subject.site)))
        busy = "" if idle else "Stop recording first."
        set_enabled(self.site, busy or ("The exam chooses the site. Click the chest to change it." if exam else ""))
        self.posture.setCurrentIndex(max(0, self.posture.findData(subject.posture)))
        set_enabled(self.posture, busy)
        self.hands_free.setChecked(self._guide.hands_free)


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
