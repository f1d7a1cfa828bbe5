"""The report's drawings: the strip to scale, the overview that places it, and the average beat."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPen

from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.band_beat import band_lanes, draw_band_beat
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.painters import (
    GRID,
    GRID_BOLD,
    NamedSpan,
    draw_bands,
    draw_line,
    draw_ruler,
    draw_spans,
    frame,
    full_scale,
    label_in,
    tint,
    visible,
)
from pcgviewer.gui.report.sheet import DOTS_PER_MM, SMALL, WIDTH_MM, Sheet
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.clearest import GRID_S, clearest_start_s
from pcgviewer.measure.phonocardiogram import PITCH_BANDS, band_traces
from pcgviewer.model.assessment import Mark
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import CYCLE_STATES, Segmentation
from pcgviewer.model.verdict import Course
from pcgviewer.visits.letter import LetterRecording
from pcgviewer.wording.plain import clock

SPEED_MM_PER_S = 50.0
STRIP_S = WIDTH_MM / SPEED_MM_PER_S
SCALE = (
    f"Strips are at {SPEED_MM_PER_S:g} mm/s ({1000 * GRID_S:g} ms to a square) when printed at 100%. "
    "Each trace has its own gain. H is 220 to 680 Hz, M 100 to 220, L 30 to 100, and one with no letter 25 to 800."
)
RULER_MM = 4.0
BY_BAND_FROM_MM = 15.0

_BAND_MM, _ECG_MM, _MARKS_MM = 3.2, 12.0, 4.0
_BAND_NAMES_MM = 10.0


class Strips:
    """One recording at 50 mm/s. Under it lie the marks, and the machine's findings that were not rejected."""

    def __init__(self, shown: LetterRecording, recording: Recording) -> None:
        self.shown, self.recording, self.cycles = shown, recording, shown.cycles
        self._sound = Trace(heart_band(recording), RATE_HZ)
        self._marks = [Mark(span.kind, span.start_s, span.end_s) for span in shown.spans]
        self._spans = [
            NamedSpan(s.start_s, s.end_s, s.label, LIGHT.warning if s.open else LIGHT.person) for s in shown.spans
        ]

    @property
    def max_rows(self) -> int:
        """How many strips of the page's width the recording fills."""
        return max(1, round(self.recording.duration_s / STRIP_S + 0.2))

    def lanes_mm(self, *, with_ecg: bool) -> float:
        """The height of a strip, but for its waveform."""
        ecg = with_ecg and self.recording.ecg is not None
        return _BAND_MM + _ECG_MM * ecg + _MARKS_MM * bool(self._spans)

    def clearest_s(self, length_s: float) -> tuple[float, float]:
        start_s = clearest_start_s(self.recording, self.cycles, length_s, self._marks)
        return start_s, start_s + length_s

    def reach(self, shown_s: tuple[float, float]) -> float:
        return full_scale(self.cycles, self._sound, *shown_s)

    def draw_overview(self, sheet: Sheet, y: float, height_mm: float, shown_s: tuple[float, float] | None) -> None:
        """The whole recording, with a line under each mark and finding."""
        duration_s = self.recording.duration_s
        reach = self.reach((0, duration_s))
        canvas = sheet.canvas(sheet.box(0, y, WIDTH_MM, height_mm - 1), (0, duration_s), (-reach, reach))
        if shown_s:
            canvas.span(*shown_s, LIGHT.selected)
        draw_line(canvas, *outline(self._sound, 0, duration_s, 900), 0.1, LIGHT.muted)
        for span in self._spans:
            left, width = canvas.x(span.start_s), canvas.pixels_per_s * (span.end_s - span.start_s)
            canvas.painter.fillRect(QRectF(left, canvas.rect.bottom() + 2, max(width, 3), 6), QColor(span.colour))

    def draw(
        self,
        sheet: Sheet,
        corner: tuple[float, float],
        times_s: tuple[float, float],
        wave_mm: float,
        reach: float,
        *,
        with_ecg: bool = False,
    ) -> Canvas:
        """Returns its lowest lane."""
        (x, y), width = corner, SPEED_MM_PER_S * (times_s[1] - times_s[0])

        def lane(height_mm: float, values: tuple[float, float] = (0, 1)) -> Canvas:
            nonlocal y
            y += height_mm
            return sheet.canvas(sheet.box(x, y - height_mm, width, height_mm), times_s, values)

        segmentation = self.shown.segmentation or Segmentation.blank(self.recording.duration_s)
        shown = segmentation.intervals[segmentation.index_at(times_s[0]) : segmentation.index_at(times_s[1]) + 1]
        parts = [(interval.start_s, interval.end_s, interval.state) for interval in shown]
        draw_bands(sheet, lane(_BAND_MM), parts)
        canvas = lane(wave_mm, (-reach, reach))
        tint(canvas, parts)
        if wave_mm < BY_BAND_FROM_MM:
            _draw_on_grid(canvas, self._sound)
        else:
            _draw_on_grid(canvas, *band_traces(self.recording, *times_s))
            for band_lane, band in zip(band_lanes(canvas), PITCH_BANDS, strict=True):
                sheet.label(band.name[0].upper(), x - 3.6, band_lane.y(0.0) / DOTS_PER_MM - 1.4, 3, SMALL, "right")
        for judged in self.cycles:
            if not judged.included and (box := visible(canvas, judged.cycle.start_s, judged.cycle.end_s)):
                label_in(sheet, "left out", box.adjusted(0, box.height() - 3 * DOTS_PER_MM, 0, 0), LIGHT.muted)
        if with_ecg and (ecg := self.recording.ecg) is not None:
            values = outline(ecg, *times_s, 500)[1]
            low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
            margin = 0.05 * (high - low) or 1.0
            canvas = lane(_ECG_MM, (low - margin, high + margin))
            _draw_on_grid(canvas, ecg)
            sheet.label("ECG", x + 0.6, y - _ECG_MM + 0.3, 10, SMALL)
        if self._spans:
            canvas = lane(_MARKS_MM)
            draw_spans(sheet, canvas, self._spans)
        return canvas

    def draw_rows(self, sheet: Sheet, y: float, shown_s: tuple[float, float], wave_mm: float) -> None:
        """Strips of the page's width that follow one another, with one gain, any ECG and the times."""
        reach = self.reach(shown_s)
        for row in range(round((shown_s[1] - shown_s[0]) / STRIP_S)):
            start_s = shown_s[0] + row * STRIP_S
            canvas = self.draw(sheet, (0, y), (start_s, start_s + STRIP_S), wave_mm, reach, with_ecg=True)
            halves = range(int(np.ceil(2 * start_s - 1e-6)), int(2 * (start_s + STRIP_S)) + 1)
            draw_ruler(sheet, canvas, {half / 2: clock(half / 2, 1) for half in halves})
            y += self.lanes_mm(with_ecg=True) + wave_mm + RULER_MM


def draw_average_beat(
    sheet: Sheet, beat: BandBeat, courses: Sequence[Course], corner: tuple[float, float], size_mm: tuple[float, float]
) -> None:
    """The median beat by band, with each murmur's start, peak and end."""
    (x, y), (width, height), times_s = corner, size_mm, (0.0, float(beat.boundaries_s[-1]))
    x, width = x + _BAND_NAMES_MM, width - _BAND_NAMES_MM
    parts = list(zip(beat.boundaries_s.tolist(), beat.boundaries_s[1:].tolist(), CYCLE_STATES, strict=False))
    draw_bands(sheet, sheet.canvas(sheet.box(x, y, width, _BAND_MM), times_s), parts)
    canvas = sheet.canvas(sheet.box(x, y + _BAND_MM, width, height - _BAND_MM - RULER_MM), times_s)
    tint(canvas, parts)
    draw_band_beat(canvas, beat, courses, 0.2 * DOTS_PER_MM)
    frame(canvas)
    for lane, band in zip(band_lanes(canvas), PITCH_BANDS, strict=True):
        sheet.label(band.name, x - _BAND_NAMES_MM - 1, lane.y(0.0) / DOTS_PER_MM - 0.8, _BAND_NAMES_MM, SMALL, "right")
    draw_ruler(sheet, canvas, {t: f"{1000 * t:.0f} ms" for t in ticks(*times_s, width / 14)[0]})


def _draw_on_grid(canvas: Canvas, *traces: Trace) -> None:
    """Draw one trace, or one for each of ``PITCH_BANDS``."""
    rect, square = canvas.rect, GRID_S * canvas.pixels_per_s
    for step in range(round(canvas.start_s / GRID_S), int(canvas.end_s / GRID_S + 1e-6) + 1):
        canvas.painter.setPen(QPen(QColor(GRID if step % 5 else GRID_BOLD), 1))
        canvas.painter.drawLine(QLineF(canvas.x(step * GRID_S), rect.top(), canvas.x(step * GRID_S), rect.bottom()))
    canvas.painter.setPen(QPen(QColor(GRID), 1))
    for step in range(-int(rect.height() / 2 // square), int(rect.height() / 2 // square) + 1):
        y = rect.center().y() + step * square
        canvas.painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
    for lane, trace in zip(band_lanes(canvas) if len(traces) > 1 else [canvas], traces, strict=True):
        draw_line(lane, *outline(trace, canvas.start_s, canvas.end_s, 2 * canvas.columns), 0.14)
    frame(canvas)
