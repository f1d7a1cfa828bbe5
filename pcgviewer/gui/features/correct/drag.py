"""Dragging a boundary, or a whole sound. The rules of what may move are the model's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from pcgviewer.gui.core.document import Document
from pcgviewer.gui.drawing.bands import distinct_intervals
from pcgviewer.gui.drawing.canvas import Canvas, premultiplied
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.widgets.lane import DRAG_THRESHOLD_PX, GRIP_PX, Pointer, Tool
from pcgviewer.model import edits
from pcgviewer.model.review import Edit
from pcgviewer.model.segmentation import SOUNDS, Segmentation, State
from pcgviewer.wording.plain import clock

SNAP_PX = 5
MAX_SNAP_S = 0.020
RAIL_PX = 16


@dataclass(frozen=True)
class Grip:
    """The boundary at ``index``, or with ``whole`` the interval that starts there."""

    index: int
    whole: bool = False

    def time_s(self, segmentation: Segmentation) -> float:
        return float(segmentation.boundaries_s[self.index : self.index + 1 + self.whole].mean())

    def name(self, segmentation: Segmentation) -> str:
        before, after = (State(segmentation.states[index]) for index in (self.index - 1, self.index))
        if self.whole:
            return after.label
        ends = before in SOUNDS or after == State.UNLABELLED
        return f"the end of {before.label}" if ends else f"the start of {after.label}"

    def room_s(self, segmentation: Segmentation) -> tuple[float, float]:
        """How far back and how far on it is to the boundaries beside it."""
        times_s, last = segmentation.boundaries_s, self.index + self.whole
        return float(times_s[self.index] - times_s[self.index - 1]), float(times_s[last + 1] - times_s[last])

    def move(self, segmentation: Segmentation, time_s: float) -> Edit:
        if self.whole:
            return partial(edits.move_interval, index=self.index, by_s=time_s - self.time_s(segmentation))
        return partial(edits.move_boundary, index=self.index, time_s=time_s)


def grip_at(segmentation: Segmentation, time_s: float, reach_s: float) -> Grip | None:
    """The boundary within reach of a time, or else the sound that holds it."""
    index, times_s = segmentation.index_at(time_s), segmentation.boundaries_s
    is_sound = segmentation.states[index] in SOUNDS
    if is_sound:
        reach_s = min(reach_s, (times_s[index + 1] - times_s[index]) / 4)  # leave its middle to be grabbed
    nearest = index + int(np.argmin(np.abs(times_s[index : index + 2] - time_s)))
    if 0 < nearest < len(segmentation) and abs(times_s[nearest] - time_s) <= reach_s:
        return Grip(nearest)
    return Grip(index, whole=True) if is_sound and 0 < index < len(segmentation) - 1 else None


def draw_handle_rail(document: Document, canvas: Canvas) -> None:
    """The foot of the waveform, in which a drag moves. Each sound has a bar there to be taken by."""
    segmentation, rect = document.segmentation, canvas.rect
    if segmentation is None or not document.editable:
        return
    if shown := distinct_intervals(segmentation, canvas.start_s, canvas.end_s, rect.width()):
        top = rect.bottom() - RAIL_PX
        canvas.painter.fillRect(
            QRectF(rect.left(), top, rect.width(), RAIL_PX), translucent(canvas.colours.window, 0.8)
        )
        canvas.painter.fillRect(QRectF(rect.left(), top, rect.width(), 1), QColor(canvas.colours.border))
        at = np.searchsorted(segmentation.boundaries_s[shown.start + 1 : shown.stop], canvas.column_times_s)
        fills = premultiplied(translucent(canvas.colours.state(state), float(state in SOUNDS)) for state in State)
        bars = QRectF(rect.left(), rect.bottom() - 8, rect.width(), 4)
        canvas.stripes(fills[segmentation.states[shown.start + at]], bars)


class DragSegments(Tool):
    """Moves only what is taken by its handle: in the rail of a plot, or anywhere on a ``strip`` of segments.

    Nothing can pass its neighbour, so a drag that goes further is a selection. A click on a strip selects an interval.
    """

    def __init__(self, document: Document, snapping: Callable[[], bool], *, strip: bool = False) -> None:
        self._document, self._snapping, self._strip = document, snapping, strip
        self._grip: Grip | None = None
        self._pressed_s = 0.0
        self._dragging = False

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        if grip := self._grip_at(pointer):
            return Qt.CursorShape.OpenHandCursor if grip.whole else Qt.CursorShape.SplitHCursor
        return Qt.CursorShape.PointingHandCursor if self._strip else None

    def press(self, pointer: Pointer) -> bool:
        self._grip, self._pressed_s, self._dragging = self._grip_at(pointer), pointer.time_s, False
        return self._grip is not None or (self._strip and not pointer.modifiers)

    def drag(self, pointer: Pointer) -> None:
        self._dragging |= abs(pointer.time_s - self._pressed_s) > DRAG_THRESHOLD_PX * pointer.pixel_s
        document = self._document
        if not self._dragging or not document.review:
            return
        if grip := self._moved_grip(document.review.segmentation, pointer):
            if document.selection:
                document.set_cursor(self._pressed_s)
            document.preview(self._edit(grip, document.review.segmentation, pointer)(document.review).segmentation)
        else:
            document.preview(None)
            document.select(self._pressed_s, pointer.time_s)

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        document = self._document
        if not document.review:
            return
        before = document.review.segmentation
        if not self._dragging:
            self._click(before)
        elif grip := self._moved_grip(before, pointer):
            edit = self._edit(grip, before, pointer)
            from_s, to_s = grip.time_s(before), grip.time_s(edit(document.review).segmentation)
            document.preview(None)
            document.apply(f"Move {grip.name(before)} from {clock(from_s)} to {clock(to_s)}", edit)
            document.set_cursor(to_s)

    def double_click(self, pointer: Pointer) -> bool:
        review, time_s = self._document.review, pointer.time_s
        if not review:
            return False
        here = review.segmentation[review.segmentation.index_at(time_s)]
        if here.state == State.UNLABELLED or (here.state == State.UNUSABLE and not here.by_person):
            self._document.apply(f"Mark a sound at {clock(time_s)}", partial(edits.mark_sound, centre_s=time_s))
        else:
            self._select_interval(review.segmentation, time_s)
        return True

    def cancel(self) -> None:
        self._document.preview(None)

    def _click(self, segmentation: Segmentation) -> None:
        if self._grip and not self._grip.whole:
            self._document.set_cursor(self._grip.time_s(segmentation))
        elif self._strip:
            self._select_interval(segmentation, self._pressed_s)
        else:
            self._document.set_cursor(self._pressed_s)

    def _moved_grip(self, segmentation: Segmentation, pointer: Pointer) -> Grip | None:
        if not self._grip:
            return None
        back_s, on_s = self._grip.room_s(segmentation)
        return self._grip if -back_s < pointer.time_s - self._pressed_s < on_s else None

    def _select_interval(self, segmentation: Segmentation, time_s: float) -> None:
        interval = segmentation[segmentation.index_at(time_s)]
        self._document.select(interval.end_s, interval.start_s)

    def _grip_at(self, pointer: Pointer) -> Grip | None:
        review, lane = self._document.review, pointer.lane
        if not review or not self._document.editable or pointer.modifiers & Qt.KeyboardModifier.ShiftModifier:
            return None
        if not self._strip and (pointer.value - lane.low) / pointer.pixel_value > RAIL_PX:
            return None
        if not distinct_intervals(review.segmentation, *lane.shown_s, lane.plot_rect.width()):
            return None
        return grip_at(review.segmentation, pointer.time_s, GRIP_PX * pointer.pixel_s)

    def _edit(self, grip: Grip, segmentation: Segmentation, pointer: Pointer) -> Edit:
        time_s = grip.time_s(segmentation) + pointer.time_s - self._pressed_s
        overridden = pointer.modifiers & (Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier)
        before, after = (segmentation.states[index] in SOUNDS for index in (grip.index - 1, grip.index))
        if self._snapping() and not overridden and self._document.recording and (before or after):
            from pcgviewer.dsp.snap import Landmark, snap

            landmark: Landmark = "peak" if grip.whole else "onset" if after else "offset"
            time_s = snap(self._document.recording, time_s, landmark, min(SNAP_PX * pointer.pixel_s, MAX_SNAP_S))
        return grip.move(segmentation, time_s)
