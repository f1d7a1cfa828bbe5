"""The tab that shows the average beat of the open recording."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.beat_plots import EnvelopePlot, SpectrogramPlot
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.measure.average_beat import AverageBeat, average_beat
from pcgviewer.model.segmentation import State
from pcgviewer.wording import counted

AVERAGING = "average beat"
_ALIGNMENTS = {"On S1": State.S1, "On S2": State.S2}
_SCALE_SETTING = "measure/beat_scale"


class BeatTab(QWidget):
    """It is worked out only while it is on screen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._stale = True
        self.envelope = EnvelopePlot(workspace.theme, "", y_scale=True)
        self.spectrogram = SpectrogramPlot(workspace.theme)
        self.spectrogram.follow(self.envelope)
        self.count = label(role="muted")
        tip = "The sound that the cycles are aligned on. S2 keeps early diastole sharp."
        self.align = described(QComboBox(), "Alignment", tip)
        self.align.addItems(list(_ALIGNMENTS))
        tip = "Decibels lift a faint murmur into view. A linear scale keeps a loud one's shape."
        self.scale = described(QComboBox(), "Envelope scale", tip)
        self.scale.addItems(["Decibels", "Linear"])
        self.scale.setCurrentText(workspace.settings.get(_SCALE_SETTING, ""))
        controls = QVBoxLayout()
        for widget in (self.count, self.align, self.scale):
            controls.addWidget(widget)
        controls.addStretch(1)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 6, 0)
        row.addLayout(controls)
        row.addWidget(self.envelope, 1)
        row.addWidget(self.spectrogram, 1)

        for box in (self.align, self.scale):
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.align.currentIndexChanged.connect(self._follow)
        self.scale.currentIndexChanged.connect(self._rescale)
        workspace.document.analysis_changed.connect(self._follow)
        for plot in (self.envelope, self.spectrogram):
            workspace.document.opened.connect(plot.show_all)
        self._rescale()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._show(None, "")
            self._follow()

    def _rescale(self) -> None:
        self._workspace.settings.set(_SCALE_SETTING, self.scale.currentText())
        self.envelope.decibels = self.scale.currentText() == "Decibels"
        self.envelope.title = "Median envelope (dB)" if self.envelope.decibels else "Median envelope"
        self.envelope.set_beat(self.envelope.beat, self.envelope.message)

    def _follow(self) -> None:
        document, tasks = self._workspace.document, self._workspace.tasks
        self._stale = True
        tasks.cancel(AVERAGING)
        if not document.recording or not document.analysis:
            self._show(None, "")
        elif self.isVisible() and document.analysis_is_current:
            self._stale = False
            if not self.envelope.beat:
                self._show(None, "Averaging…")
            work = partial(
                average_beat, document.recording, document.analysis.cycles, _ALIGNMENTS[self.align.currentText()]
            )
            tasks.start(AVERAGING, work, self._show, can_wait=True)

    def _show(self, beat: AverageBeat | None, instead: str = "No included cycle to average") -> None:
        for plot in (self.envelope, self.spectrogram):
            plot.set_beat(beat, instead or " ")
        self.count.setText(counted(beat.cycle_count, "cycle") if beat else "")
