"""Another person's marks, and the bars over what differs."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.model.assessment import Mark

BAR_PX = 4


def draw_difference(canvas: Canvas, start_s: float, end_s: float, settled: bool) -> None:
    if canvas.shows(start_s, end_s):
        box, colour = canvas.box(start_s, end_s), canvas.colours.muted if settled else canvas.colours.danger
        canvas.painter.fillRect(QRectF(box.left(), box.top(), max(box.width(), 2), BAR_PX), QColor(colour))


def draw_their_marks(canvas: Canvas, marks: Iterable[Mark]) -> None:
    for mark in marks:
        if canvas.shows(mark.start_s, mark.end_s):
            box, colour = canvas.box(mark.start_s, mark.end_s), canvas.colours.muted
            canvas.painter.fillRect(QRectF(box.left(), box.bottom() - 3, box.width(), 3), QColor(colour))
            canvas.vline(mark.start_s, colour)
            width = canvas.painter.fontMetrics().horizontalAdvance(mark.name) + 6
            canvas.text(QRectF(box.left(), box.top(), width, box.height() - 3), mark.name, canvas.colours.text)
