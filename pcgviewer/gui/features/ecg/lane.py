"""The ECG's row: the lead over the segment bands, and a handle under each R peak."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.bands import draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.features.ecg.peaks import Peaks
from pcgviewer.gui.widgets.lane import DRAG_THRESHOLD_PX, GRIP_PX, Lane, Pointer, Tool
from pcgviewer.model.ecg_agreement import disagreements
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Trace

HANDLE_PX = 12
DISAGREEMENT_PX = 4
MIN_PIXELS_PER_PEAK = 10
_SETTING = "measure/ecg"
_SCALING_SAMPLES = 200_000
_FREELY = Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier


def fit_scale(lane: Lane, trace: Trace, tail_percent: float, footroom: float = 0.15) -> None:
    """A lead that comes loose for a moment, or a knock, must not flatten the rest."""
    sampled = np.nan_to_num(trace.values[:: 1 + len(trace.values) // _SCALING_SAMPLES])
    low, high = np.percentile(sampled, [tail_percent, 100 - tail_percent]).tolist()
    lane.set_value_range(low - footroom * (high - low), high + 0.15 * (high - low))


class EcgLane(Tool):
    def __init__(self, workspace: Workspace, peaks: Peaks) -> None:
        self._workspace, self._document, self._peaks = workspace, workspace.document, peaks
        self._held_s: float | None = None
        self._moved_s: float | None = None
        self._fitted_to_beats = False
        self.wanted = workspace.settings.get(_SETTING, True)
        self.lane = workspace.timeline.ecg
        self.lane.add_layer(self._draw_bands, 10)
        self.lane.add_layer(self._draw_lead, 20)
        self.lane.add_layer(self._draw_peaks, 30)
        self.lane.add_tool(self)
        self._document.recording_changed.connect(self._follow)
        self._document.analysis_changed.connect(self._name_the_state)

    def toggle(self) -> None:
        self.wanted = not self.wanted
        self._workspace.settings.set(_SETTING, self.wanted)
        self._follow()

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        return None if self._handle_under(pointer) is None else Qt.CursorShape.SizeHorCursor

    def press(self, pointer: Pointer) -> bool:
        self._held_s = self._handle_under(pointer)
        return self._held_s is not None

    def drag(self, pointer: Pointer) -> None:
        far = (
            self._held_s is not None
            and abs(pointer.time_s - self._held_s) > (GRIP_PX + DRAG_THRESHOLD_PX) * pointer.pixel_s
        )
        if far or self._moved_s is not None:
            self._moved_s = pointer.time_s if pointer.modifiers & _FREELY else self._peaks.snapped_s(pointer.time_s)
            self.lane.refresh()

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        held_s, moved_s = self._held_s, self._moved_s
        self.cancel()
        if held_s is not None and moved_s is not None:
            self._peaks.move(held_s, moved_s)
        elif held_s is not None:
            self._document.set_cursor(held_s)

    def cancel(self) -> None:
        self._held_s = self._moved_s = None
        self.lane.refresh()

    def double_click(self, pointer: Pointer) -> bool:
        self._peaks.toggle_at(pointer.time_s)
        return True

    def _handle_under(self, pointer: Pointer) -> float | None:
        r_peaks = self._peaks.current
        if (
            not r_peaks
            or not self._workspace.editing()
            or pointer.value > self.lane.low + HANDLE_PX * pointer.pixel_value
        ):
            return None
        nearest_s = r_peaks.nearest_s(pointer.time_s)
        near = nearest_s is not None and abs(nearest_s - pointer.time_s) <= GRIP_PX * pointer.pixel_s
        return nearest_s if near else None

    def _follow(self) -> None:
        self.lane.setVisible(self.wanted and self._peaks.trace is not None)
        if trace := self._peaks.trace:
            self._fit_scale(trace)

    def _fit_scale(self, trace: Trace) -> None:
        """To the readable stretches where they are known, since noise can be many times as large as the beats."""
        step, r_peaks = 1 + len(trace.values) // _SCALING_SAMPLES, self._peaks.current
        self._fitted_to_beats = bool(r_peaks and r_peaks.readable_s)
        values = trace.values[::step]
        if r_peaks and r_peaks.readable_s:
            readable = r_peaks.readable_at(trace.start_s + np.arange(len(values)) * step / trace.rate_hz)
            values = values[readable] if readable.any() else values
        fit_scale(self.lane, Trace(values, trace.rate_hz), 0.3, footroom=0.35)

    def _name_the_state(self) -> None:
        r_peaks = self._peaks.current
        if r_peaks and r_peaks.readable_s and not self._fitted_to_beats and (trace := self._peaks.trace):
            self._fit_scale(trace)
        self.lane.unit = "" if r_peaks and r_peaks.channel is not None else "mV"
        why = "" if not r_peaks or r_peaks.usable else "by your choice" if r_peaks.ignored else r_peaks.fault
        self.lane.legend = [(f"Not used: {why}", self._workspace.theme.colours.warning)] if why else []
        self.lane.refresh()

    def _draw_bands(self, canvas: Canvas) -> None:
        if segmentation := self._document.segmentation:
            draw_tint(canvas, segmentation)

    def _draw_lead(self, canvas: Canvas) -> None:
        if trace := self._peaks.trace:
            canvas.trace(trace, canvas.colours.signal)

    def _draw_peaks(self, canvas: Canvas) -> None:
        r_peaks, review = self._peaks.current, self._document.review
        if not r_peaks or not review:
            return
        if r_peaks.usable:
            _draw_unreadable(canvas, r_peaks)
        for start_s, end_s, _ in disagreements(review.segmentation, r_peaks):
            if canvas.shows(start_s, end_s):
                box = canvas.box(start_s, end_s)
                box.setHeight(DISAGREEMENT_PX)
                canvas.painter.fillRect(box, QColor(canvas.colours.danger))
        first, end = np.searchsorted(r_peaks.times_s, [canvas.start_s, canvas.end_s])
        if (end - first) * MIN_PIXELS_PER_PEAK > canvas.rect.width():
            return
        colours = canvas.colours
        colour = colours.disabled if r_peaks.ignored else colours.person if r_peaks.corrected else colours.muted
        for time_s in r_peaks.times_s[first:end]:
            moved_s = self._moved_s if time_s == self._held_s else None
            _draw_peak(canvas, time_s if moved_s is None else moved_s, colour)


def _draw_peak(canvas: Canvas, time_s: float, colour: str) -> None:
    painter, x, bottom = canvas.painter, round(canvas.x(time_s)), canvas.rect.bottom()
    canvas.vline(time_s, translucent(colour, 0.45))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon([QPointF(x - 4.5, bottom), QPointF(x + 5.5, bottom), QPointF(x + 0.5, bottom - HANDLE_PX + 2)])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _draw_unreadable(canvas: Canvas, r_peaks: RPeaks) -> None:
    """The time before the first peak and after the last is hatched only where it could hold a beat."""
    edges_s = [0.0, *np.ravel(r_peaks.readable_s).tolist(), np.inf]
    usual_s = (r_peaks.times_s[-1] - r_peaks.times_s[0]) / max(1, len(r_peaks.times_s) - 1)
    hatch = QBrush(translucent(canvas.colours.unusable, 0.55), Qt.BrushStyle.FDiagPattern)
    for start_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True):
        at_an_end = start_s == 0 or end_s == np.inf
        if not at_an_end or min(end_s, canvas.end_s) - start_s > 1.5 * usual_s:
            canvas.span(start_s, min(end_s, canvas.end_s), hatch)
