"""Calipers: drag across a plot to measure a time, and on the spectrogram a band of frequencies as well."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.widgets.lane import GRIP_PX, Lane, Pointer, Tool
from pcgviewer.methods.protocols import MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM

MAX_CALIPERS = 8
MIN_MARCH_PX = 12


@dataclass(frozen=True)
class Caliper:
    """From where the drag began to where it ended, in the lane's own unit."""

    lane: Lane
    from_s: float
    from_value: float
    to_s: float
    to_value: float

    @property
    def length_s(self) -> float:
        return abs(self.to_s - self.from_s)

    @property
    def has_frequency(self) -> bool:
        return self.lane.unit == "Hz"

    @property
    def reading(self) -> str:
        """A length that could be one heartbeat is given as a rate too."""
        parts = [f"{1000 * self.length_s:.0f} ms" if self.length_s < 10 else f"{self.length_s:.2f} s"]
        if self.has_frequency:
            low_hz, high_hz = sorted((round(self.from_value), round(self.to_value)))
            parts.append(f"{low_hz}–{high_hz} Hz, Δ {high_hz - low_hz} Hz" if high_hz > low_hz else f"{low_hz} Hz")
        elif 60 / MAX_HEART_RATE_BPM <= self.length_s <= 60 / MIN_HEART_RATE_BPM:
            parts.append(f"{60 / self.length_s:.0f} bpm")
        return " · ".join(parts)


class Calipers(Tool):
    """While they are on, no drag on a plot can change the segments. They are not part of the review."""

    def __init__(self, workspace: Workspace, lanes: list[Lane]) -> None:
        self._workspace, self._lanes = workspace, lanes
        self.on = False
        self.placed: list[Caliper] = []
        self._before: list[Caliper] = []
        self._carried_from_s: float | None = None
        self._held: Caliper | None = None
        for lane in lanes:
            lane.add_tool(self, 90)
            lane.add_layer(partial(self._draw, lane), 85)
        workspace.document.opened.connect(self.clear)

    def toggle(self) -> None:
        """Switching on measures the selection, if there is one."""
        self.on = not self.on
        self.clear()
        if self.on:
            self._workspace.status.hint("Drag across a plot to measure. Double-click a caliper to remove it.")
            if selection := self._workspace.document.selection:
                lane = self._workspace.timeline.waveform
                level = lane.low + 0.8 * (lane.high - lane.low)
                self._set([Caliper(lane, selection.start_s, level, selection.end_s, level)])

    def clear(self) -> None:
        self._held = None
        self._set([])

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        if not self.on:
            return None
        if self._by_leg(pointer):
            return Qt.CursorShape.SizeHorCursor
        return Qt.CursorShape.SizeAllCursor if self._by_bar(pointer) else Qt.CursorShape.CrossCursor

    def press(self, pointer: Pointer) -> bool:
        if not self.on:
            return False
        self._before, self._carried_from_s = self.placed, None
        if taken := self._by_leg(pointer):
            self._held = taken
            if abs(pointer.time_s - taken.from_s) < abs(pointer.time_s - taken.to_s):
                self._held = Caliper(taken.lane, taken.to_s, taken.to_value, taken.from_s, taken.from_value)
        elif taken := self._by_bar(pointer):
            self._held, self._carried_from_s = taken, pointer.time_s
        else:
            self._held = Caliper(pointer.lane, pointer.time_s, pointer.value, pointer.time_s, pointer.value)
        self._set([*[each for each in self.placed if each is not taken][1 - MAX_CALIPERS :], self._held])
        return True

    def drag(self, pointer: Pointer) -> None:
        if (held := self._held) is None:
            return
        if self._carried_from_s is None:
            value = min(max(pointer.value, held.lane.low), held.lane.high) if held.has_frequency else held.to_value
            moved = replace(held, to_s=pointer.time_s, to_value=value)
        else:
            by_s = pointer.time_s - self._carried_from_s
            moved = replace(held, from_s=held.from_s + by_s, to_s=held.to_s + by_s)
        self._set([*self.placed[:-1], moved])

    def release(self, pointer: Pointer) -> None:
        if self._held is None:
            return
        self.drag(pointer)
        made, self._held = self.placed[-1], None
        if max(made.length_s / pointer.pixel_s, abs(made.to_value - made.from_value) / pointer.pixel_value) < 2:
            self._set(self.placed[:-1])  # a click, which puts the cursor as it does anywhere
            self._workspace.document.set_cursor(pointer.time_s)

    def cancel(self) -> None:
        self._held = None
        self._set(self._before)

    def double_click(self, pointer: Pointer) -> bool:
        taken = self._by_leg(pointer) or self._by_bar(pointer)
        self._set([each for each in self.placed if each is not taken])
        return self.on

    def _set(self, placed: list[Caliper]) -> None:
        self.placed = placed
        if placed:
            self._workspace.status.hint(placed[-1].reading)
        for lane in self._lanes:
            lane.refresh()

    def _by_leg(self, pointer: Pointer) -> Caliper | None:
        for each in reversed(self.placed):
            off_s = min(abs(pointer.time_s - each.from_s), abs(pointer.time_s - each.to_s))
            if each.lane is pointer.lane and off_s <= GRIP_PX * pointer.pixel_s:
                return each
        return None

    def _by_bar(self, pointer: Pointer) -> Caliper | None:
        for each in reversed(self.placed):
            between = min(each.from_s, each.to_s) <= pointer.time_s <= max(each.from_s, each.to_s)
            off = min(abs(pointer.value - each.from_value), abs(pointer.value - each.to_value))
            if each.lane is pointer.lane and between and off <= GRIP_PX * pointer.pixel_value:
                return each
        return None

    def _draw(self, lane: Lane, canvas: Canvas) -> None:
        colour = canvas.colours.accent
        for caliper in self.placed:
            start_s, end_s = sorted((caliper.from_s, caliper.to_s))
            for leg_s in (start_s, end_s):  # through every plot, to time a sound against the ECG
                canvas.vline(leg_s, colour, dashed=caliper.lane is not lane)
            if caliper.lane is not lane:
                continue
            if caliper is self.placed[-1] and not caliper.has_frequency:
                _draw_march(canvas, caliper)
            if canvas.shows(start_s, end_s):
                box = canvas.box(start_s, end_s)
                for value in (caliper.from_value, caliper.to_value):
                    bar = QRectF(box.left(), round(canvas.y(value)) - 1, box.width(), 2)
                    canvas.painter.fillRect(bar.adjusted(0, -1, 0, 1), canvas.colours.plot)  # clear of a loud sound
                    canvas.painter.fillRect(bar, colour)
                _draw_reading(canvas, caliper, box.center().x())


def _draw_march(canvas: Canvas, caliper: Caliper) -> None:
    """Ticks at the same interval along the plot, as one walks calipers across a rhythm strip."""
    if caliper.length_s * canvas.pixels_per_s >= MIN_MARCH_PX:
        y = canvas.y(caliper.from_value)
        time_s = canvas.start_s + (caliper.from_s - canvas.start_s) % caliper.length_s
        while time_s < canvas.end_s:
            canvas.painter.fillRect(QRectF(round(canvas.x(time_s)), y - 5, 1, 10), canvas.colours.accent)
            time_s += caliper.length_s


def _draw_reading(canvas: Canvas, caliper: Caliper, centre_x: float) -> None:
    metrics, rect = canvas.painter.fontMetrics(), canvas.rect
    width, height = metrics.horizontalAdvance(caliper.reading) + 10, metrics.height() + 3
    top = canvas.y(max(caliper.from_value, caliper.to_value)) - height - 3
    left = min(max(centre_x - width / 2, rect.left()), rect.right() - width)
    box = QRectF(left, top if top >= rect.top() else max(top + height + 6, rect.top()), width, height)
    canvas.painter.fillRect(box, translucent(canvas.colours.accent, 0.95))
    canvas.text(box, caliper.reading, QColor(canvas.colours.on_accent))
