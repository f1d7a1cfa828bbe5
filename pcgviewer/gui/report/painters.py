"""The parts that the report's drawings and the figure for a paper are made of."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPen

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.sheet import DOTS_PER_MM, SMALL, Surface
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import SOUNDS, State
from pcgviewer.model.verdict import JudgedCycle

_TINTS = ("#ffffff", "#dcebf5", "#f3f9fd", "#fbefd6", "#ffffff", "#e9ebed")
GRID, GRID_BOLD = "#dfe3e8", "#b9c1ca"


class NamedSpan(NamedTuple):
    start_s: float
    end_s: float
    name: str
    colour: str = LIGHT.person


def full_scale(judged_cycles: Sequence[JudgedCycle], sound: Trace, start_s: float, end_s: float) -> float:
    """Full scale of the drawing. It follows the beats, so that one knock on the chestpiece does not flatten them."""

    def peak(from_s: float, to_s: float) -> float:
        return float(np.abs(sound.values[round(from_s * sound.rate_hz) : round(to_s * sound.rate_hz)]).max(initial=0))

    cycles = [judged.cycle for judged in judged_cycles if start_s <= judged.cycle.start_s < end_s]
    usual = 1.6 * float(np.median([peak(cycle.start_s, cycle.end_s) for cycle in cycles])) if cycles else np.inf
    return max(1e-6, min(usual, 1.05 * peak(start_s, end_s)))


def draw_bands(sheet: Surface, canvas: Canvas, parts: Sequence[tuple[float, float, State]]) -> None:
    boxes = [
        (box, state) for *span_s, state in parts if state != State.UNLABELLED and (box := visible(canvas, *span_s))
    ]
    for box, state in boxes:
        canvas.painter.fillRect(box, QColor(LIGHT.state(state)))
    for box, state in boxes:
        ink = LIGHT.on_accent if state == State.S1 else LIGHT.text
        if label_in(sheet, state.label, box, ink):
            continue
        # A sound is never labelled by its number alone, so its name gets a tab that is wider than its band.
        widening = (canvas.painter.fontMetrics().horizontalAdvance(state.label) + 2 - box.width()) / 2
        tab = box.adjusted(-widening, 0, widening, 0)
        if state in SOUNDS and canvas.rect.contains(tab) and widening < box.width():
            canvas.painter.fillRect(tab, QColor(LIGHT.state(state)))
            label_in(sheet, state.label, tab, ink)
        elif state in (State.SYSTOLE, State.DIASTOLE):
            label_in(sheet, state.label[:3], box, ink)


def tint(canvas: Canvas, parts: Sequence[tuple[float, float, State]]) -> None:
    for start_s, end_s, state in parts:
        if box := visible(canvas, start_s, end_s):
            canvas.painter.fillRect(box, QColor(_TINTS[state]))


def draw_spans(sheet: Surface, canvas: Canvas, spans: Sequence[NamedSpan]) -> None:
    """A bar or a tick for each. A name is left off where it would run into another, but each kind gets its turn."""
    waiting = defaultdict[str, deque[NamedSpan]](deque)
    for mark in (mark for mark in sorted(spans) if canvas.shows(mark.start_s, mark.end_s)):
        waiting[mark.name].append(mark)
    counts, taken, rect = Counter[str](), list[QRectF](), canvas.rect
    canvas.painter.setFont(SMALL.font)
    while names := [name for name, marks in waiting.items() if marks]:
        mark = waiting[min(names, key=counts.__getitem__)].popleft()
        left, right = (min(max(canvas.x(t), rect.left()), rect.right()) for t in (mark.start_s, mark.end_s))
        is_point = mark.end_s == mark.start_s
        bar = QRectF(left - 2, rect.top() - 14, 4, 24) if is_point else QRectF(left, rect.top() + 3, right - left, 7)
        canvas.painter.fillRect(bar, QColor(mark.colour))
        width = canvas.painter.fontMetrics().horizontalAdvance(mark.name) + 8
        box = QRectF(
            min(max((left + right - width) / 2, rect.left()), rect.right() - width), rect.top() + 11, width, 28
        )
        if not any(map(box.intersects, taken)):
            label_in(sheet, mark.name, box, mark.colour)
            taken.append(box)
            counts[mark.name] += 1


def draw_ruler(sheet: Surface, canvas: Canvas, names: dict[float, str]) -> None:
    for time_s, name in names.items():
        width = QFontMetricsF(SMALL.font).horizontalAdvance(name) + 4
        left = min(max(canvas.x(time_s) - width / 2, canvas.rect.left()), canvas.rect.right() - width)
        box = QRectF(left, canvas.rect.bottom() + 3, width, 30)
        label_in(sheet, name, box, LIGHT.muted)


def label_in(sheet: Surface, text: str, box: QRectF, colour: str) -> bool:
    sheet.painter.setFont(SMALL.font)
    return sheet.canvas(box, (0, 1)).text(box, text, colour)


def visible(canvas: Canvas, start_s: float, end_s: float) -> QRectF | None:
    left, right = canvas.x(max(start_s, canvas.start_s)), canvas.x(min(end_s, canvas.end_s))
    return QRectF(left, canvas.rect.top(), right - left, canvas.rect.height()) if right > left else None


def points_of(canvas: Canvas, times_s: ArrayLike, values: ArrayLike) -> list[QPointF]:
    xs = canvas.x(np.clip(np.asarray(times_s, float), canvas.start_s, canvas.end_s))
    ys = canvas.y(np.clip(np.asarray(values, float), canvas.low, canvas.high))
    return list(map(QPointF, xs.round(1).tolist(), ys.round(1).tolist()))


def draw_line(
    canvas: Canvas, times_s: ArrayLike, values: ArrayLike, width_mm: float, colour: str = LIGHT.signal
) -> None:
    pen = QPen(QBrush(QColor(colour)), width_mm * DOTS_PER_MM)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    canvas.painter.setPen(pen)
    if points := points_of(canvas, times_s, values):
        canvas.painter.drawPolyline(points)


def frame(canvas: Canvas) -> None:
    canvas.painter.setPen(QPen(QColor(GRID_BOLD), 1.5))
    canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
    canvas.painter.drawRect(canvas.rect)
