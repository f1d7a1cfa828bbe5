"""Painting a spectrogram on a time axis."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.theme import DARK

if TYPE_CHECKING:
    from pcgviewer.dsp.display import Spectrogram


def draw_spectrogram(canvas: Canvas, spectrogram: "Spectrogram") -> None:
    """The canvas's values are in hertz."""
    hops_per_pixel = 1 / (canvas.pixels_per_s * spectrogram.hop_s)
    level = min(max(round(math.log2(hops_per_pixel)), 0), len(spectrogram.levels) - 1)
    hop_s, bin_hz = spectrogram.hop_s * 2**level, spectrogram.bin_hz
    rows = spectrogram.levels[level][:, : int(canvas.high / bin_hz) + 2]
    first, last = max(0, int(canvas.start_s / hop_s) - 1), min(len(rows), int(canvas.end_s / hop_s) + 3)
    if last <= first:
        return
    pixels = colour_ramp(canvas.colours is DARK).take(rows[first:last, ::-1].T)
    start_s = first * hop_s - spectrogram.hop_s / 2
    top_left = QPointF(canvas.x(start_s), canvas.y((rows.shape[1] - 0.5) * bin_hz))
    bottom_right = QPointF(canvas.x(start_s + (last - first) * hop_s), canvas.y(-0.5 * bin_hz))
    canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    canvas.image(pixels, QRectF(top_left, bottom_right))
