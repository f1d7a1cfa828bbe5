"""The ECG of a record that has one, on the same time axis as the sound."""

import numpy as np

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.model.recording import Trace

_SETTING = "measure/ecg"
_SCALING_SAMPLES = 200_000


class EcgLane:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.wanted = workspace.settings.get(_SETTING, True)
        self.lane = workspace.timeline.add_lane("ECG", "The ECG that was recorded with the sound.", 40, unit="mV")
        self.lane.hide()
        self.lane.add_layer(self._draw, 20)
        workspace.document.recording_changed.connect(self._follow)

    @property
    def trace(self) -> Trace | None:
        recording = self._workspace.document.recording
        return recording.ecg if recording and recording.ecg and len(recording.ecg.values) else None

    def toggle(self) -> None:
        self.wanted = not self.wanted
        self._workspace.settings.set(_SETTING, self.wanted)
        self._follow()

    def _follow(self) -> None:
        self.lane.setVisible(self.wanted and self.trace is not None)
        if trace := self.trace:
            # A lead that comes loose for a moment must not flatten the rest.
            sampled = np.nan_to_num(trace.values[:: 1 + len(trace.values) // _SCALING_SAMPLES])
            low, high = np.percentile(sampled, [0.3, 99.7]).tolist()
            self.lane.set_value_range(low - 0.15 * (high - low), high + 0.15 * (high - low))

    def _draw(self, canvas: Canvas) -> None:
        if trace := self.trace:
            canvas.trace(trace, canvas.colours.signal)
