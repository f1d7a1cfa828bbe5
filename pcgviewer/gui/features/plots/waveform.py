"""The waveform, in its lane and in the overview."""

import numpy as np
from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.model.recording import Recording, Trace

GAIN_STEP = 1.4
GAIN_RANGE = (1 / 16, 256.0)


class Waveform(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._timeline = workspace.document, workspace.timeline
        self._trace: Trace | None = None
        self._centre, self._reach, self._gain = 0.0, 1.0, 1.0
        self._timeline.waveform.add_layer(lambda canvas: self._draw(canvas, canvas.colours.signal), 20)
        self._timeline.overview.add_layer(lambda canvas: self._draw(canvas, canvas.colours.muted), 20)
        self._document.recording_changed.connect(self._load)

    def magnify(self, steps: int) -> None:
        self._gain = float(np.clip(self._gain * GAIN_STEP**steps, *GAIN_RANGE))
        reach = self._reach / self._gain
        self._timeline.waveform.set_value_range(self._centre - reach, self._centre + reach)

    def _load(self) -> None:
        recording = self._document.recording
        self._trace = Trace(recording.samples, recording.rate_hz) if recording else None
        self._centre, self._reach = _usual_range(recording) if recording else (0.0, 1.0)
        self._gain = 1.0
        self._timeline.overview.set_value_range(self._centre - 1.2 * self._reach, self._centre + 1.2 * self._reach)
        self.magnify(0)

    def _draw(self, canvas: Canvas, colour: str) -> None:
        if self._trace:
            canvas.trace(self._trace, colour)


def _usual_range(recording: Recording) -> tuple[float, float]:
    """The centre and half-height that suit the heart sounds, and let a knock run off the plot."""
    samples = recording.samples
    starts = np.arange(0, len(samples), round(recording.rate_hz))
    centre = float(np.median(samples[:: 1 + len(samples) // 20_000]))
    peaks = np.maximum(np.maximum.reduceat(samples, starts) - centre, centre - np.minimum.reduceat(samples, starts))
    usual = min(1.5 * float(np.percentile(peaks, 70)), 1.1 * float(peaks.max()))
    return centre, usual or 1.1 * float(peaks.max()) or 1.0
