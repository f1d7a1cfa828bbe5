"""The spectrogram lane."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QPainter

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress

if TYPE_CHECKING:
    from pcgviewer.dsp.display import Spectrogram

TOP_HZ = 800.0
_SETTING = "plots/spectrogram"


class SpectrogramPlot(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._lane = workspace, workspace.timeline.spectrogram
        self._spectrogram: Spectrogram | None = None
        self.shown = workspace.settings.get(_SETTING, True)
        self._lane.setVisible(self.shown)
        self._lane.set_value_range(0.0, TOP_HZ)
        self._lane.add_layer(self._draw, 20)
        workspace.ready.connect(lambda: workspace.document.recording_changed.connect(self._compute))

    def toggle(self) -> None:
        self.shown = not self.shown
        self._workspace.settings.set(_SETTING, self.shown)
        self._lane.setVisible(self.shown)

    def _compute(self) -> None:
        self._take(None)
        if recording := self._workspace.document.recording:
            self._workspace.tasks.start("spectrogram", lambda progress: _spectrogram(recording, progress), self._take)

    def _take(self, spectrogram: "Spectrogram | None") -> None:
        self._spectrogram = spectrogram
        self._lane.refresh()

    def _draw(self, canvas: Canvas) -> None:
        if not (spectrogram := self._spectrogram):
            return
        hops_per_pixel = 1 / (canvas.pixels_per_s * spectrogram.hop_s)
        level = min(max(round(math.log2(hops_per_pixel)), 0), len(spectrogram.levels) - 1)
        rows, hop_s, bin_hz = spectrogram.levels[level], spectrogram.hop_s * 2**level, spectrogram.bin_hz
        first, last = max(0, int(canvas.start_s / hop_s) - 1), min(len(rows), int(canvas.end_s / hop_s) + 3)
        if last <= first:
            return
        pixels = colour_ramp(self._workspace.theme.dark).take(rows[first:last, ::-1].T)
        start_s = first * hop_s - spectrogram.hop_s / 2
        top_left = QPointF(canvas.x(start_s), canvas.y((rows.shape[1] - 0.5) * bin_hz))
        bottom_right = QPointF(canvas.x(start_s + (last - first) * hop_s), canvas.y(-0.5 * bin_hz))
        canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        canvas.image(pixels, QRectF(top_left, bottom_right))


def _spectrogram(recording: Recording, progress: Progress) -> "Spectrogram":
    from pcgviewer.dsp.display import display_spectrogram

    return display_spectrogram(recording, progress)
