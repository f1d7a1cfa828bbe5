"""The row of marks under the segments. A mark can be clicked, moved, and stretched by its ends."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.features.marks.marks import Marks
from pcgviewer.gui.features.marks.study_labels import StudyLabels
from pcgviewer.gui.widgets.lane import DRAG_THRESHOLD_PX, GRIP_PX, Pointer, Tool
from pcgviewer.model.assessment import Mark
from pcgviewer.wording import capitalised

MAX_DRAWN_SINGLY = 150
_SHORT_NAMES = {"murmur": "M", "opening snap": "OS", "ectopic beat": "Ect", "artefact": "Art"}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


class MarksLane(Tool):
    def __init__(self, workspace: Workspace, marks: Marks, labels: StudyLabels) -> None:
        self._marks, self._labels = marks, labels
        self._shown: tuple[Mark, ...] = ()
        self._spans_s = np.empty((0, 2))
        self._held: tuple[Mark, float, tuple[bool, bool]] | None = None
        self._moved: Mark | None = None
        tip = "Your marks. Click one to choose it, drag it or its ends, or double-click to add a note."
        self.lane = workspace.timeline.add_lane("Marks", tip, 25, height=20)
        self.lane.hide()
        self.lane.add_layer(self._draw, 82)
        self.lane.add_tool(self)
        self._waveform = workspace.timeline.waveform
        self._waveform.add_layer(self._draw_on_waveform, 35)
        workspace.document.review_changed.connect(self._follow)
        marks.chosen_changed.connect(self.lane.refresh)
        labels.changed.connect(workspace.timeline.refresh)

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        mark = self._under(pointer)
        if mark is None:
            return None
        return Qt.CursorShape.OpenHandCursor if all(_gripped(mark, pointer)) else Qt.CursorShape.SizeHorCursor

    def press(self, pointer: Pointer) -> bool:
        if mark := self._under(pointer):
            self._held = mark, pointer.time_s, _gripped(mark, pointer)
            self._marks.choose(mark)
        return mark is not None

    def drag(self, pointer: Pointer) -> None:
        if self._held:
            mark, from_s, (start, end) = self._held
            by_s = pointer.time_s - from_s
            if self._moved or abs(by_s) > DRAG_THRESHOLD_PX * pointer.pixel_s:
                self._moved = replace(mark, start_s=mark.start_s + start * by_s, end_s=mark.end_s + end * by_s)
                self.lane.refresh()

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        held, moved = self._held, self._moved
        self.cancel()
        if held and moved:
            self._marks.change(held[0], moved)

    def cancel(self) -> None:
        self._held = self._moved = None
        self.lane.refresh()

    def double_click(self, pointer: Pointer) -> bool:
        if mark := self._under(pointer):
            self._marks.choose(mark)
            self._marks.text_wanted.emit()
        return mark is not None

    def _follow(self) -> None:
        if self._shown != self._marks.all:
            self._shown = self._marks.all
            self._spans_s = np.array([(each.start_s, each.end_s) for each in self._shown]).reshape(-1, 2)
            self.lane.setVisible(bool(self._shown))
            self.lane.refresh()
            self._waveform.refresh()

    def _within(self, start_s: float, end_s: float) -> list[int]:
        return np.flatnonzero((self._spans_s[:, 1] >= start_s) & (self._spans_s[:, 0] <= end_s)).tolist()  # type: ignore[no-any-return, unused-ignore]

    def _under(self, pointer: Pointer) -> Mark | None:
        """The shortest, or a point inside a span could never be reached."""
        reach_s = GRIP_PX * pointer.pixel_s
        near = [self._shown[index] for index in self._within(pointer.time_s - reach_s, pointer.time_s + reach_s)]
        return min(near, key=lambda mark: mark.end_s - mark.start_s, default=None)

    def _draw(self, canvas: Canvas) -> None:
        shown = self._within(canvas.start_s, canvas.end_s)
        if len(shown) > MAX_DRAWN_SINGLY:
            self._draw_crowd(canvas)
            return
        marks = [self._shown[index] for index in shown]
        if self._held and self._moved:
            marks = [self._moved if each == self._held[0] else each for each in marks]
        for mark, following in zip(marks, [*marks[1:], None], strict=False):
            room_px = (canvas.x(following.start_s) if following else canvas.rect.right()) - canvas.x(mark.end_s)
            _draw_mark(canvas, mark, self._colour(canvas, mark), mark in (self._marks.chosen, self._moved), room_px)

    def _draw_crowd(self, canvas: Canvas) -> None:
        times_s, half_s = canvas.column_times_s, 0.5 / canvas.pixels_per_s
        begun = np.searchsorted(self._spans_s[:, 0], times_s + half_s)
        ended = np.searchsorted(np.sort(self._spans_s[:, 1]), times_s - half_s)
        pixels = np.where(begun > ended, QColor(canvas.colours.person).rgba(), 0).astype(np.uint32)
        canvas.stripes(pixels, canvas.rect.adjusted(0, 3, 0, -3))

    def _draw_on_waveform(self, canvas: Canvas) -> None:
        shown = self._within(canvas.start_s, canvas.end_s)
        for index in shown if len(shown) <= MAX_DRAWN_SINGLY else ():
            mark = self._shown[index]
            if mark.start_s == mark.end_s:
                canvas.vline(mark.start_s, self._colour(canvas, mark), dashed=True)
            else:
                canvas.span(mark.start_s, mark.end_s, translucent(self._colour(canvas, mark), 0.1))

    def _colour(self, canvas: Canvas, mark: Mark) -> str:
        return self._labels.study.colour_of(mark) or canvas.colours.person


def _gripped(mark: Mark, pointer: Pointer) -> tuple[bool, bool]:
    """Whether a drag from here moves the start, and the end."""
    grip_s = min(GRIP_PX * pointer.pixel_s, (mark.end_s - mark.start_s) / 4)
    return (pointer.time_s < mark.end_s - grip_s, pointer.time_s > mark.start_s + grip_s) if grip_s else (True, True)


def _draw_mark(canvas: Canvas, mark: Mark, colour: str, chosen: bool, room_px: float) -> None:
    painter, colours = canvas.painter, canvas.colours
    words = mark.text if mark.name == "note" and mark.text else capitalised(mark.name)
    box = canvas.box(*sorted((mark.start_s, mark.end_s))).adjusted(0, 2, 0, -2)
    painter.setPen(QColor(colour))
    painter.setBrush(translucent(colour, 1.0 if chosen else 0.2))
    if mark.start_s == mark.end_s:
        x, y = canvas.x(mark.start_s), box.center().y()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.drawPolygon([QPointF(x - 5, y), QPointF(x, y - 6), QPointF(x + 5, y), QPointF(x, y + 6)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    else:
        painter.drawRect(box)
        ink = colours.on_accent if chosen else colour
        # Beside a span, its name would seem to label the phase that follows.
        if any(canvas.text(box, each, ink) for each in (words[:200], _SHORT_NAMES.get(mark.kind, words[:200]))):
            return
    beside = QRectF(box.right() + 6, box.top(), min(room_px - 12, 400), box.height())
    if beside.width() > 14:
        painter.setPen(QColor(colour))
        painter.drawText(
            beside, _LEFT, painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, int(beside.width()))
        )
