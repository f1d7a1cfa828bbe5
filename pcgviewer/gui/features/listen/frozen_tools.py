"""The time axis and the calipers of a frozen trace."""

from PySide6.QtCore import QRectF, Qt

from pcgviewer.gui.core.document import Span
from pcgviewer.gui.drawing.axis import MIN_WIDTH_S, TimeAxis
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.widgets.lane import DRAG_THRESHOLD_PX, Pointer, Tool

# Only a span that could be one beat is also given as a rate.
BEAT_LENGTHS_S = (0.25, 2.0)


class RecentAxis(TimeAxis):
    """Runs from ``earliest_s`` to ``duration_s``."""

    earliest_s = 0.0

    def set_range(self, start_s: float, end_s: float) -> None:
        width_s = min(max(end_s - start_s, MIN_WIDTH_S), self.duration_s - self.earliest_s)
        self.start_s = min(max(start_s, self.earliest_s), self.duration_s - width_s)
        self.end_s = self.start_s + width_s
        self.changed.emit()


class Calipers(Tool):
    def __init__(self, freeze: Freeze) -> None:
        self._freeze = freeze
        self._from_s = 0.0

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        return Qt.CursorShape.IBeamCursor if self._freeze.frozen else None

    def press(self, pointer: Pointer) -> bool:
        self._from_s = pointer.time_s
        self.drag(pointer)
        return self._freeze.frozen is not None

    def drag(self, pointer: Pointer) -> None:
        if frozen := self._freeze.frozen:
            start_s, end_s = sorted(max(each_s, frozen.span.start_s) for each_s in (self._from_s, pointer.time_s))
            self._freeze.select(Span(start_s, end_s) if end_s - start_s > DRAG_THRESHOLD_PX * pointer.pixel_s else None)

    @property
    def words(self) -> str:
        if not (span := self._freeze.selection):
            return ""
        length_s = span.end_s - span.start_s
        rate = f", or {60 / length_s:.0f} a minute" if BEAT_LENGTHS_S[0] <= length_s <= BEAT_LENGTHS_S[1] else ""
        return f"{1000 * length_s:.0f} ms{rate}"

    def draw_span(self, canvas: Canvas) -> None:
        if span := self._freeze.selection:
            canvas.span(*span, translucent(canvas.colours.accent, 0.15))
            for time_s in span:
                canvas.vline(time_s, canvas.colours.accent)

    def draw_words(self, canvas: Canvas) -> None:
        if (span := self._freeze.selection) and canvas.shows(*span):
            width = canvas.text_width(self.words) + 12
            left = canvas.box(*span).center().x() - width / 2
            box = QRectF(min(max(left, canvas.rect.left()), canvas.rect.right() - width), 24, width, 20)
            canvas.painter.fillRect(box, canvas.colours.accent)
            canvas.text(box, self.words, canvas.colours.on_accent)
