"""The page that takes the review's place while the stethoscope is on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.listen.device_bar import DeviceBar
from pcgviewer.gui.listen.device_list import DeviceList
from pcgviewer.gui.listen.exam_panel import ExamPanel
from pcgviewer.gui.listen.live_plots import LivePlots
from pcgviewer.gui.listen.preferences import Preferences
from pcgviewer.gui.listen.readout import SignalReadout, VerdictReadout
from pcgviewer.gui.listen.record_bar import RecordBar
from pcgviewer.gui.listen.session import Session
from pcgviewer.gui.listen.takes import Takes
from pcgviewer.gui.widgets import label
from pcgviewer.gui.workspace import Workspace

SIDE_WIDTH = 300


class LivePage(QWidget):
    def __init__(
        self, workspace: Workspace, session: Session, takes: Takes, devices: DeviceList, preferences: Preferences
    ) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Live stethoscope")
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
        row.addWidget(_side({"Signal": self.signal, "Provisional verdict": self.verdict, "Guided exam": self.exam}))


def _side(sections: dict[str, QWidget]) -> QScrollArea:
    content = QWidget()
    content.setObjectName("side")
    stack = QVBoxLayout(content)
    stack.setContentsMargins(0, 0, 0, 0)
    stack.setSpacing(0)
    for title, widget in sections.items():
        section = QFrame()
        section.setObjectName("section")
        column = QVBoxLayout(section)
        column.setContentsMargins(12, 9, 12, 10)
        column.addWidget(label(title.upper(), "heading"))
        column.addWidget(widget)
        stack.addWidget(section)
    stack.addStretch(1)
    area = QScrollArea()
    area.setAccessibleName("Signal, verdict and exam")
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFixedWidth(SIDE_WIDTH)
    return area
