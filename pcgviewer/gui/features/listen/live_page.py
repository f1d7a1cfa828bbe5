"""The page that takes the review's place while the stethoscope is on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.device_bar import DeviceBar
from pcgviewer.gui.features.listen.device_list import DeviceList
from pcgviewer.gui.features.listen.exam_panel import ExamPanel
from pcgviewer.gui.features.listen.exam_prompt import ExamPrompt, SignalWarnings
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.freeze_bar import FreezeBar
from pcgviewer.gui.features.listen.guided_exam import GuidedExam
from pcgviewer.gui.features.listen.live_plots import LivePlots
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.readout import SignalReadout, VerdictReadout
from pcgviewer.gui.features.listen.record_bar import RecordBar
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Takes
from pcgviewer.gui.widgets.side_panel import SidePanel

SIDE_WIDTH = 300


class LivePage(QWidget):
    def __init__(
        self,
        workspace: Workspace,
        session: Session,
        takes: Takes,
        guide: GuidedExam,
        freeze: Freeze,
        devices: DeviceList,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Live stethoscope")
        self.setWindowTitle("Live")
        self.devices = DeviceBar(workspace, session, devices, preferences)
        self.prompt = ExamPrompt(workspace, session, guide)
        self.warnings = SignalWarnings(session)
        self.plots = LivePlots(workspace, session, freeze)
        self.freeze_bar = FreezeBar(workspace, freeze, self.plots)
        self.bar = RecordBar(workspace, session, takes, freeze, preferences)
        self.signal = SignalReadout(session, freeze)
        self.verdict = VerdictReadout(workspace, session, freeze)
        self.exam = ExamPanel(workspace, session, takes, guide)

        holder, column = QWidget(), QVBoxLayout()  # the holder keeps the plots' place while a class has them
        inside = QVBoxLayout(holder)
        inside.setContentsMargins(0, 0, 0, 0)
        inside.addWidget(self.plots)
        column.addWidget(self.devices)
        column.addWidget(self.prompt)
        column.addWidget(self.warnings)
        column.addWidget(holder, 1)
        column.addWidget(self.freeze_bar)
        column.addWidget(self.bar)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addLayout(column, 1)
        side = SidePanel("Signal, verdict and exam")
        side.setFixedWidth(SIDE_WIDTH)
        side.add_section("Signal", self.signal, 10)
        side.add_section("Provisional verdict", self.verdict, 20)
        side.add_section("Patient and exam", self.exam, 30)
        row.addWidget(side)
