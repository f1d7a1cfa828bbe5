"""The machine's findings on a time axis: as labelled brackets over a signal, and as bars in the overview."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pcgviewer import wording
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Colours, translucent
from pcgviewer.model.verdict import Finding, FindingKind

_MIN_PX_PER_BEAT = 45
_MOST_ROWS, _ROW_PX, _BAR_PX = 3, 14, 3
_MIN_WIDTH_PX = 3


def finding_colour(kind: FindingKind, colours: Colours) -> str:
    return colours.danger if kind.endswith("murmur") else colours.series[2]


class DrawnFinding:
    """Keep it from frame to frame: an hour's spans are sorted only once."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding

    @cached_property
    def _edges_s(self) -> np.ndarray:
        return np.sort(np.array(self.finding.spans_s).reshape(-1, 2), axis=0).T

    def shown(self, canvas: Canvas) -> Sequence[tuple[float, float]]:
        starts_s, ends_s = self._edges_s
        return self.finding.spans_s[np.searchsorted(ends_s, canvas.start_s) : np.searchsorted(starts_s, canvas.end_s)]

    def draw_bar(self, canvas: Canvas, top: float) -> None:
        """In one call, so that the cost does not grow with the number of beats."""
        (starts_s, ends_s), times_s = self._edges_s, canvas.column_times_s
        reach_s = _MIN_WIDTH_PX / 2 / canvas.pixels_per_s
        covered = np.searchsorted(starts_s, times_s + reach_s) > np.searchsorted(ends_s, times_s - reach_s)
        pixels = np.where(covered, QColor(finding_colour(self.finding.kind, canvas.colours)).rgba(), 0)
        canvas.stripes(pixels.astype(np.uint32), QRectF(canvas.rect.left(), top, canvas.rect.width(), _BAR_PX))


def draw_brackets(canvas: Canvas, findings: Sequence[DrawnFinding], top: float) -> None:
    """A bar over each span, and its name in the first row that has room."""
    painter, rect = canvas.painter, canvas.rect
    labels: list[tuple[float, str, str]] = []
    for drawn in findings:
        spans_s, colour = drawn.shown(canvas), finding_colour(drawn.finding.kind, canvas.colours)
        crowded = len(spans_s) * _MIN_PX_PER_BEAT > rect.width()
        if crowded or drawn.finding.kind == "irregular rhythm":
            drawn.draw_bar(canvas, top)
            labels += [
                (canvas.box(*span_s).left(), wording.short_name(drawn.finding), colour) for span_s in spans_s[:1]
            ]
            top += (_BAR_PX + 1) * bool(spans_s)
            continue
        for span_s in spans_s:
            box = canvas.box(*span_s)
            widening = max(0.0, _MIN_WIDTH_PX - box.width()) / 2
            box.adjust(-widening, top - box.top(), widening, 0)
            painter.fillRect(box, translucent(colour, 0.10))
            painter.fillRect(QRectF(box.left(), top, box.width(), _BAR_PX), QColor(colour))
            labels.append((box.center().x(), wording.span_label(drawn.finding, span_s), colour))
    taken: list[QRectF] = []
    row_px = max(_ROW_PX, painter.fontMetrics().ascent())
    for centre, words, colour in labels:
        width = canvas.text_width(words) + 4
        left = min(max(centre - width / 2, rect.left()), rect.right() - width)
        places = (QRectF(left, top + _BAR_PX + row * row_px, width, row_px) for row in range(_MOST_ROWS))
        if place := next((each for each in places if not any(map(each.intersects, taken))), None):
            taken.append(place)
            painter.fillRect(place, translucent(canvas.colours.plot, 0.85))
            canvas.text(place, words, colour)


def draw_named_bars(canvas: Canvas, findings: Sequence[DrawnFinding]) -> None:
    """Fill a low lane above a signal: bars for every span, and each finding's name once, in the first free place."""
    rect, taken = canvas.rect, list[QRectF]()
    for drawn in sorted(findings, key=lambda each: len(each.shown(canvas))):
        drawn.draw_bar(canvas, rect.bottom() - _BAR_PX)
        name, spans_s = wording.short_name(drawn.finding), drawn.shown(canvas)
        width = canvas.text_width(name) + 6
        lefts = [canvas.box(*span_s).center().x() - width / 2 for span_s in spans_s]
        boxes = (
            QRectF(min(max(x, rect.left()), rect.right() - width), rect.top(), width, rect.height()) for x in lefts
        )
        if box := next((each for each in boxes if not any(map(each.intersects, taken))), None):
            taken.append(box)
            canvas.painter.setPen(QColor(finding_colour(drawn.finding.kind, canvas.colours)))
            canvas.write(box.left() + 3, rect.center().y() - _BAR_PX / 2, name)


def draw_overview_bars(canvas: Canvas, findings: Sequence[DrawnFinding]) -> None:
    for row, drawn in enumerate(findings, 1):
        drawn.draw_bar(canvas, canvas.rect.bottom() - 3 - row * (_BAR_PX + 1))
