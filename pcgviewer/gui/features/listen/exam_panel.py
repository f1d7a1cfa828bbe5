"""The guided exam: the patient's ID, then each site in turn."""

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.takes import SITE_SECONDS, Takes
from pcgviewer.gui.widgets.chest import Chest
from pcgviewer.gui.widgets.controls import action_button, described, label, set_tone
from pcgviewer.model.recording import SITE_NAMES, Site

SITE_LANDMARKS: dict[Site, str] = {
    "AV": "second intercostal space, right of the sternum",
    "PV": "second intercostal space, left of the sternum",
    "TV": "fourth intercostal space, left of the sternum",
    "MV": "fifth intercostal space, in the left midclavicular line",
}


class ExamPanel(QWidget):
    def __init__(self, workspace: Workspace, takes: Takes) -> None:
        super().__init__()
        self._takes = takes
        actions = workspace.actions
        self.patient = described(QLineEdit(), "Patient ID", "Names the files: ID_AV, ID_PV, ID_TV and ID_MV")
        self.patient.setPlaceholderText("Patient ID")
        self.start_button = action_button(actions["listen.start_exam"], "Start")
        self.chest = Chest(workspace.theme)
        self.guidance = label(wrap=True)
        self.retake_button = action_button(actions["listen.retake"], "Retake")
        self.skip_button = action_button(actions["listen.skip"], "Skip")
        self.finish_button = action_button(actions["listen.finish_exam"], "Finish")

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(_row(self.patient, self.start_button))
        column.addWidget(self.chest, 1)
        column.addWidget(self.guidance)
        column.addLayout(_row(self.retake_button, self.skip_button, self.finish_button))

        self.patient.returnPressed.connect(self.start_button.click)
        self.chest.site_clicked.connect(takes.go_to)
        takes.exam_changed.connect(self._show)
        self._show()

    def start(self) -> None:
        try:
            self._takes.begin_exam(self.patient.text())
        except PcgError as error:
            self.guidance.setText(str(error))
            set_tone(self.guidance, "danger")
            self.patient.setFocus()

    def _show(self) -> None:
        exam = self._takes.exam
        self.chest.show_exam(exam)
        self.patient.setReadOnly(exam is not None)
        # Cleared afterwards, so that the next patient is not filed under this one.
        self.patient.setText(exam.patient if exam else "")
        set_tone(self.guidance, "")
        if exam is None:
            self.guidance.setText(f"Enter an ID to record four sites, {SITE_SECONDS} s each.")
        elif exam.site and not self._takes.idle:
            self.guidance.setText(f"{SITE_NAMES[exam.site]}: hold still. The recording stops after {SITE_SECONDS} s.")
        elif exam.site:
            self.guidance.setText(f"{SITE_NAMES[exam.site]}: {SITE_LANDMARKS[exam.site]}. Then press Record.")
        else:
            self.guidance.setText("Every site is done. Press Finish to review, or click a site to retake it.")


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
