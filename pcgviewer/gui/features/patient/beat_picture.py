"""A site's median beat by band, beside its strip."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.band_beat import draw_band_beat
from pcgviewer.gui.drawing.bands import draw_strip, draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.strip import STATES_PX, small_font
from pcgviewer.gui.widgets.controls import described
from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.phonocardiogram import band_envelopes
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Course


class BeatPicture(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.beat: BandBeat | None = None
        self.courses: Sequence[Course] = ()
        self._envelopes: Floats | None = None
        tip = (
            "The median beat in a high, a medium and a low band, each at its own gain. "
            "The bracket runs from a murmur's start to its end, and the arrow marks its peak"
        )
        described(self, "Average beat", tip)

    def show_beat(self, beat: BandBeat | None, courses: Sequence[Course]) -> None:
        if beat is not self.beat:
            self._envelopes = band_envelopes(beat) if beat else None
        self.beat, self.courses = beat, courses
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, beat = self._theme.colours, self.beat
        plot = QRectF(self.rect()).adjusted(0, 0, -1, -STATES_PX - 1)
        states = QRectF(plot.left(), plot.bottom(), plot.width(), STATES_PX)
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            painter.fillRect(plot, QColor(colours.plot))
            length_s = float(beat.boundaries_s[-1]) if beat else 1.0
            canvas = Canvas(painter, plot, 0.0, length_s, -1, 1, colours)
            if beat:
                spans_s = zip(pairwise(beat.boundaries_s.tolist()), CYCLE_STATES, strict=True)
                parts = Segmentation.from_intervals([Interval(*span_s, state) for span_s, state in spans_s], length_s)
                draw_tint(canvas, parts)
                draw_band_beat(canvas, beat, self.courses, 1.0, self._envelopes)
                draw_strip(Canvas(painter, states, 0.0, length_s, 0, 1, colours), parts)
            else:
                canvas.text(plot, "No usable beat", colours.muted)
            painter.setPen(QColor(colours.border))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(plot.united(states))
