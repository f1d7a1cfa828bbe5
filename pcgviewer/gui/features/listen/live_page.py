"""The page that takes the review's place while the stethoscope is on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.device_bar import DeviceBar
from pcgviewer.gui.features.listen.device_list import DeviceList
from pcgviewer.gui.features.listen.exam_panel import ExamPanel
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
        self, workspace: Workspace, session: Session, takes: Takes, devices: DeviceList, preferences: Preferences
    ) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Live stethoscope")
        self.setWindowTitle("Live")
        self.devices = DeviceBar(workspace, session, devices, preferences)
        self.plots = LivePlots(session, workspace.theme)
        self.bar = RecordBar(workspace, session, preferences)
        self.signal = SignalReadout(session)
        self.verdict = VerdictReadout(workspace, session)
        self.exam = ExamPanel(workspace, takes)

        column = QVBoxLayout()
        column.addWidget(self.devices)
        column.addWidget(self.plots, 1)
        column.addWidget(self.bar)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addLayout(column, 1)
        side = SidePanel("Signal, verdict and exam")
        side.setFixedWidth(SIDE_WIDTH)
        side.add_section("Signal", self.signal)
        side.add_section("Provisional verdict", self.verdict)
        side.add_section("Guided exam", self.exam)
        row.addWidget(side)
