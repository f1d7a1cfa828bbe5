"""Segments as coloured bands. One call paints them all, so the cost does not grow with their number."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor

from pcgviewer.gui.drawing.canvas import Canvas, premultiplied
from pcgviewer.gui.drawing.theme import Colours, translucent
from pcgviewer.model.segmentation import SOUNDS, Segmentation, State

MIN_PIXELS_PER_INTERVAL = 6
"""Closer than this on average, intervals get no lines or labels, and cannot be dragged."""

_TINT = (0.0, 0.17, 0.22, 0.20, 0.0, 0.22)
_SOLID = (0.0, 1.0, 1.0, 1.0, 1.0, 0.45)
_SHORT_LABELS = {State.SYSTOLE: ("sys",), State.DIASTOLE: ("dia",)}
_LABELS = [(state.label, *_SHORT_LABELS.get(state, ())) for state in State]
_PERSON_BAR_PX = 4
MIN_LABELLED_SOUND_PX = 8


def distinct_intervals(segmentation: Segmentation, start_s: float, end_s: float, width_px: float) -> range:
    """The intervals in view, or none if they are too close to tell apart."""
    shown = range(segmentation.index_at(start_s), segmentation.index_at(end_s) + 1)
    return shown if len(shown) * MIN_PIXELS_PER_INTERVAL <= width_px else range(0)


def draw_tint(canvas: Canvas, segmentation: Segmentation) -> None:
    """Pale bands, to lie behind a signal."""
    canvas.stripes(_pixels(canvas.colours, _TINT)[segmentation.states[_column_intervals(canvas, segmentation)]])
    _hatch_unusable(canvas, segmentation)


def draw_strip(canvas: Canvas, segmentation: Segmentation) -> None:
    """Solid, labelled bands. A bar runs under those that a person set."""
    colours, columns = canvas.colours, _column_intervals(canvas, segmentation)
    canvas.stripes(_pixels(colours, _SOLID)[segmentation.states[columns]])
    _hatch_unusable(canvas, segmentation)
    draw_person_bar(canvas, segmentation)
    inks = (colours.muted, colours.on_accent, colours.text, "#1b2530", colours.text, colours.text)
    shown, rect, painter = _distinct(canvas, segmentation), canvas.rect, canvas.painter
    xs = np.clip(canvas.x(segmentation.boundaries_s[shown.start : shown.stop + 1]), rect.left(), rect.right())
    states, widths = segmentation.states[shown.start : shown.stop].tolist(), np.diff(xs).tolist()
    middle, pens = rect.center().y() - 1, [QColor(ink) for ink in inks]
    for state, left, room in zip(states, xs.tolist(), widths, strict=False):
        if state in SOUNDS and MIN_LABELLED_SOUND_PX <= room < (width := canvas.text_width(_LABELS[state][0])) + 2:
            # A sound is never labelled by its number alone, so its name gets a tab that is wider than its band.
            tab = QRectF(left + (room - width) / 2 - 1, middle - 7, width + 2, 14)
            painter.fillRect(tab, QColor(colours.state(State(state))))
            left, room = tab.left(), tab.width()
        for text in _LABELS[state]:
            if (width := canvas.text_width(text)) + (2 if state in SOUNDS else 8) <= room:
                painter.setPen(pens[state])
                canvas.write(left + (room - width) / 2, middle, text)
                break


def draw_person_bar(canvas: Canvas, segmentation: Segmentation) -> None:
    own = segmentation.by_person[_column_intervals(canvas, segmentation)]
    if own.any():
        rect = canvas.rect
        bar = QRectF(rect.left(), rect.bottom() - _PERSON_BAR_PX, rect.width(), _PERSON_BAR_PX)
        canvas.stripes(np.where(own, QColor(canvas.colours.person).rgba(), 0).astype(np.uint32), bar)


def draw_boundaries(canvas: Canvas, segmentation: Segmentation, *, handles: bool = False) -> None:
    """The machine's boundaries are faint. A person's are solid, in the person's colour, with a filled handle."""
    painter, rect, colours = canvas.painter, canvas.rect, canvas.colours
    faint, own, handle = translucent(colours.muted, 0.38), QColor(colours.person), QColor(colours.muted)
    hollow, shown = QColor(colours.plot), _distinct(canvas, segmentation)
    handles = handles and len(shown) * 3 * MIN_PIXELS_PER_INTERVAL <= rect.width()
    top, height = round(rect.top()), round(rect.height())
    xs = np.round(canvas.x(segmentation.boundaries_s[shown.start + 1 : shown.stop])).astype(int)
    near = slice(shown.start, shown.stop)
    theirs = segmentation.by_person[near] | (segmentation.states[near] == State.UNLABELLED)
    for x, by_person in zip(xs.tolist(), (theirs[:-1] & theirs[1:]).tolist(), strict=True):
        painter.fillRect(x, top, 1, height, own if by_person else faint)
        if handles:
            painter.fillRect(x - 2, top + height - 12, 5, 12, own if by_person else handle)
            if not by_person:
                painter.fillRect(x - 1, top + height - 11, 3, 10, hollow)


def _distinct(canvas: Canvas, segmentation: Segmentation) -> range:
    return distinct_intervals(segmentation, canvas.start_s, canvas.end_s, canvas.rect.width())


def _column_intervals(canvas: Canvas, segmentation: Segmentation) -> NDArray[np.intp]:
    return np.searchsorted(segmentation.boundaries_s[1:-1], canvas.column_times_s, side="right")


def _hatch_unusable(canvas: Canvas, segmentation: Segmentation) -> None:
    unusable = segmentation.states == int(State.UNUSABLE)
    if not unusable.any():
        return
    times_s = segmentation.boundaries_s
    wide = unusable & (np.diff(times_s) * canvas.pixels_per_s > 4)
    hatch = QBrush(translucent(canvas.colours.unusable, 0.55), Qt.BrushStyle.BDiagPattern)
    for index in np.flatnonzero(wide & (times_s[1:] > canvas.start_s) & (times_s[:-1] < canvas.end_s)):
        canvas.span(float(times_s[index]), float(times_s[index + 1]), hatch)


@cache
def _pixels(colours: Colours, opacities: tuple[float, ...]) -> NDArray[np.uint32]:
    return premultiplied(translucent(colours.state(state), opacities[state]) for state in State)
