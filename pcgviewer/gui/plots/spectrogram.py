"""The spectrogram lane."""

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from pcgviewer.gui.timeline.canvas import Canvas
from pcgviewer.gui.workspace import Workspace
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress

if TYPE_CHECKING:
    from pcgviewer.dsp.display import Spectrogram

TOP_HZ = 800.0
_SETTING = "plots/spectrogram"
# Lightness changes one way only along each ramp, so loudness reads the same without colour vision.
_LIGHT_RAMP = ("#ffffff", "#e6f0f5", "#a9d2dd", "#559fc2", "#2b5fa3", "#1d2a66", "#0b0c2a")
_DARK_RAMP = ("#12161b", "#1b2140", "#3f2a72", "#86367f", "#d0506b", "#f79659", "#fdf0b5")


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


@cache
def colour_ramp(dark: bool) -> NDArray[np.uint32]:
    """256 pixels, from quiet to loud."""
    stops = _DARK_RAMP if dark else _LIGHT_RAMP
    places, colours = np.linspace(0, 255, len(stops)), [QColor(stop) for stop in stops]
    red, green, blue = (
        np.interp(np.arange(256), places, [part(colour) for colour in colours]).astype(np.uint32)
        for part in (QColor.red, QColor.green, QColor.blue)
    )
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, dtype=np.uint32)


def _spectrogram(recording: Recording, progress: Progress) -> "Spectrogram":
    from pcgviewer.dsp.display import display_spectrogram

    return display_spectrogram(recording, progress)
