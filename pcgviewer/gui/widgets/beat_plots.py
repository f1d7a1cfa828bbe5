"""The two pictures of an average beat."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.plot import Plot
from pcgviewer.measure.average_beat import AverageBeat
from pcgviewer.model.segmentation import CYCLE_STATES
from pcgviewer.model.types import Floats

ENVELOPE_FLOOR_DB = -60.0
SPECTROGRAM_RANGE_DB = 60.0


class _BeatPlot(Plot):
    def __init__(self, theme: Theme, title: str, name: str, tip: str) -> None:
        super().__init__(theme, title, name, tip)
        self.in_milliseconds = True
        self.set_beat(None)

    def set_beat(self, beat: AverageBeat | None, instead: str = "No included cycle") -> None:
        self.beat = beat if beat and len(beat.times_s) > 1 else None
        self.message = "" if self.beat else instead
        if self.beat:
            self.start_s, self.end_s = float(self.beat.times_s[0]), float(self.beat.times_s[-1])
            self.fit(self.beat)
        self.update()

    def fit(self, beat: AverageBeat) -> None:
        raise NotImplementedError


class EnvelopePlot(_BeatPlot):
    """In decibels a faint murmur rises clear of the noise. On a linear scale a loud one has its familiar shape."""

    def __init__(self, theme: Theme, title: str) -> None:
        super().__init__(theme, title, "Median envelope", "The median envelope of the cycles, between its quartiles")
        self.decibels = False

    def fit(self, beat: AverageBeat) -> None:
        lowest = float(np.min(self._level(beat.lower_quartile)))
        self.low, self.high = (min(lowest, -10) - 6, 3.0) if self.decibels else (-0.16, 1.12)

    def draw(self, canvas: Canvas) -> None:
        assert self.beat
        beat, painter = self.beat, canvas.painter
        for state, (start_s, end_s) in zip(CYCLE_STATES, pairwise(beat.boundaries_s), strict=True):
            self.draw_band(canvas, start_s, end_s, state)
        xs = canvas.x(np.r_[beat.times_s, beat.times_s[::-1]])
        ys = canvas.y(self._level(np.r_[beat.lower_quartile, beat.upper_quartile[::-1]]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(canvas.colours.signal, 0.18))
        painter.drawPolygon(list(map(QPointF, xs.tolist(), ys.tolist())))
        canvas.curve(beat.times_s, self._level(beat.envelope), canvas.colours.signal)

    def _level(self, envelope: Floats) -> Floats:
        return 20 * np.log10(np.maximum(envelope, 10 ** (ENVELOPE_FLOOR_DB / 20))) if self.decibels else envelope


class SpectrogramPlot(_BeatPlot):
    def __init__(self, theme: Theme) -> None:
        tip = "The mean level of the cycles at each time and frequency"
        super().__init__(theme, "Mean spectrogram (Hz)", "Mean spectrogram", tip)
        self.scaled = True

    def fit(self, beat: AverageBeat) -> None:
        self.low, self.high = 0.0, float(beat.frequencies_hz[-1])

    def draw(self, canvas: Canvas) -> None:
        assert self.beat
        levels = np.clip(1 + self.beat.spectrogram_db[::-1] / SPECTROGRAM_RANGE_DB, 0, 1)
        canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        canvas.image(colour_ramp(self._theme.dark)[(255 * levels).astype(np.uint8)], canvas.rect)
        for boundary_s in self.beat.boundaries_s[:4]:
            canvas.vline(boundary_s, translucent(canvas.colours.text, 0.6), dashed=True)
