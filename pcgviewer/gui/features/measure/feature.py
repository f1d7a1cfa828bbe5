"""Puts the calipers, the measurements and the average beat in the window."""

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.measure.beat_tab import BeatTab
from pcgviewer.gui.features.measure.calipers import Calipers
from pcgviewer.gui.features.measure.tables import MeasurementModel, MeasurementTable, Summary


class Measuring(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        timeline, panes = workspace.timeline, workspace.panes
        self.calipers = Calipers(workspace, [timeline.waveform, timeline.ecg, timeline.envelopes, timeline.spectrogram])
        self.model = MeasurementModel(workspace)
        self.summary, self.table = Summary(self.model), MeasurementTable(workspace, self.model)
        self.beat = BeatTab(workspace)
        panes.add_tab("Average beat", self.beat, 10)
        panes.add_tab("Measurements", self.summary, 32)
        panes.add_tab("Measurements by cycle", self.table, 45, research=True)
        workspace.actions.add(
            "measure.calipers",
            "Calipers",
            self.calipers.toggle,
            tip="Measure times and frequencies by dragging across a plot",
            menu="Review",
            group=40,
            keys="C",
            icon="mdi6.ruler",
            word="Calipers",
            toolbar=70,
            enabled=workspace.viewing,
            checked=lambda: self.calipers.on,
        )


def install(workspace: Workspace) -> Measuring:
    return Measuring(workspace)
