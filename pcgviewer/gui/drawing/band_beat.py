"""The median beat by band, with each murmur's start, peak and end. It is drawn alike on screen and on paper."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.phonocardiogram import PITCH_BANDS, band_envelopes
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Course


def band_lanes(canvas: Canvas) -> list[Canvas]:
    """Share a lane among ``PITCH_BANDS``. Each part shows -1 to 1, with a little room."""
    rect, height = canvas.rect, canvas.rect.height() / len(PITCH_BANDS)
    boxes = (QRectF(rect.left(), rect.top() + row * height, rect.width(), height) for row in range(len(PITCH_BANDS)))
    return [replace(canvas, rect=box, low=-1.08, high=1.08) for box in boxes]


def draw_band_beat(
    canvas: Canvas, beat: BandBeat, courses: Sequence[Course], unit: float, envelopes: Floats | None = None
) -> None:
    """``unit`` is the width of a thin line. The top of the lane is kept for the murmurs' brackets."""
    painter, rect, top = canvas.painter, canvas.rect, canvas.rect.top()
    envelopes = band_envelopes(beat) if envelopes is None else envelopes
    xs = canvas.x(beat.times_s)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(translucent(canvas.colours.signal, 0.8))
    for lane, envelope in zip(
        band_lanes(replace(canvas, rect=rect.adjusted(0, 7 * unit, 0, 0))), envelopes, strict=True
    ):
        ys = lane.y(np.r_[envelope, -envelope[::-1]])
        painter.drawPolygon(QPolygonF(list(map(QPointF, np.r_[xs, xs[::-1]].round(1).tolist(), ys.round(1).tolist()))))
    colour = QColor(canvas.colours.danger)
    for course in courses:
        start, peak, end = canvas.x(beat.time_s(np.array(course))).tolist()
        painter.setPen(QPen(colour, unit, Qt.PenStyle.DotLine))
        painter.drawLines([QLineF(x, top + unit, x, rect.bottom()) for x in (start, end)])
        painter.setPen(QPen(colour, 1.5 * unit))
        painter.drawLine(QLineF(start, top + unit, end, top + unit))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        corners = ((-4, 1), (4, 1), (0, 7))
        painter.drawPolygon(QPolygonF([QPointF(peak + dx * unit, top + dy * unit) for dx, dy in corners]))
    painter.restore()
