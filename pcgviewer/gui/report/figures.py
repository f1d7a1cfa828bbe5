"""The report's drawings: the strip to scale, the overview that places it, and the average beat."""

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPen

from pcgviewer.export.case import Case
from pcgviewer.gui.drawing.axis import clock, ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.clearest import GRID_S, clearest_start_s
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.painters import (
    GRID,
    GRID_BOLD,
    draw_bands,
    draw_line,
    draw_marks,
    draw_ruler,
    frame,
    full_scale,
    label_in,
    points_of,
    tint,
    visible,
)
from pcgviewer.gui.report.sheet import DOTS_PER_MM, SMALL, WIDTH_MM, Sheet
from pcgviewer.measure.average_beat import AverageBeat
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.recording import Trace
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import CYCLE_STATES

SPEED_MM_PER_S = 50.0
STRIP_S = WIDTH_MM / SPEED_MM_PER_S
BEAT_HEIGHT_MM = 33.0
SPECTRUM_RANGE_DB = 50.0

_BAND_MM, _WAVE_MM, _ECG_MM, _MARKS_MM, _RULER_MM, _OVERVIEW_MM = 3.6, 22.0, 12.0, 4.0, 4.0, 5.0


def strip_height_mm(case: Case) -> float:
    return (
        _BAND_MM + _WAVE_MM + _ECG_MM * (case.recording.ecg is not None) + _MARKS_MM * bool(_findings(case)) + _RULER_MM
    )


def draw_strips(sheet: Sheet, case: Case, rows: int) -> None:
    """Up to ``rows`` strips that follow one another, all with one gain, under an overview of the whole recording."""
    duration_s = case.recording.duration_s
    rows = min(rows, max(1, round(duration_s / STRIP_S + 0.3)))
    start_s = clearest_start_s(case.recording, case.analysis.cycles, rows * STRIP_S, _findings(case))
    end_s = min(start_s + rows * STRIP_S, duration_s)
    sound = Trace(heart_band(case.recording), RATE_HZ)
    reach = full_scale(case.analysis.cycles, sound, start_s, end_s)
    _draw_overview(sheet, sound, duration_s, (start_s, end_s), reach)
    for row in range(rows):
        sheet.need(strip_height_mm(case))
        _draw_strip(sheet, case, sound, start_s + row * STRIP_S, reach)


def draw_average_beat(sheet: Sheet, beat: AverageBeat, x: float, y: float, width: float) -> None:
    """The median envelope between its quartiles, over the mean spectrogram in grey, where dark is loud."""
    times_s = float(beat.times_s[0]), float(beat.times_s[-1])
    x, width, envelope_mm = x + 9, width - 9, 13.0
    spectrum_mm = BEAT_HEIGHT_MM - _BAND_MM - envelope_mm - _RULER_MM
    parts = list(zip(beat.boundaries_s, beat.boundaries_s[1:], CYCLE_STATES, strict=False))
    draw_bands(sheet, sheet.canvas(sheet.box(x, y, width, _BAND_MM), times_s), parts)
    top = max(1.05, min(1.5, float(beat.upper_quartile.max())))
    canvas = sheet.canvas(sheet.box(x, y + _BAND_MM, width, envelope_mm), times_s, (0, top))
    tint(canvas, parts)
    spread = points_of(
        canvas, np.r_[beat.times_s, beat.times_s[::-1]], np.r_[beat.upper_quartile, beat.lower_quartile[::-1]]
    )
    canvas.painter.setPen(Qt.PenStyle.NoPen)
    canvas.painter.setBrush(QColor(GRID_BOLD))
    canvas.painter.drawPolygon(spread)
    draw_line(canvas, beat.times_s, beat.envelope, 0.25)
    frame(canvas)

    high_hz = float(beat.frequencies_hz[-1])
    canvas = sheet.canvas(sheet.box(x, y + _BAND_MM + envelope_mm, width, spectrum_mm), times_s, (0, high_hz))
    grey = (255 * np.clip(-beat.spectrogram_db[::-1] / SPECTRUM_RANGE_DB, 0, 1)).astype(np.uint32)
    canvas.image((0xFF000000 + grey * 0x010101).astype(np.uint32), canvas.rect)
    frame(canvas)
    for hz in (200, 600):
        sheet.label(f"{hz} Hz", x - 10, canvas.y(float(hz)) / DOTS_PER_MM - 1.4, 9.3, SMALL, "right")
    draw_ruler(sheet, canvas, {t: f"{1000 * t:.0f} ms" for t in ticks(*times_s, width / 14)[0]})


def _findings(case: Case) -> tuple[Mark, ...]:
    return case.review.findings if case.review else ()


def _draw_overview(sheet: Sheet, sound: Trace, duration_s: float, shown_s: tuple[float, float], reach: float) -> None:
    canvas = sheet.canvas(sheet.box(0, sheet.y, WIDTH_MM, _OVERVIEW_MM), (0, duration_s), (-reach, reach))
    canvas.span(*shown_s, LIGHT.selected)
    draw_line(canvas, *outline(sound, 0, duration_s, 900), 0.1, LIGHT.muted)
    sheet.y += _OVERVIEW_MM + 0.3
    caption = (
        f"Above, the whole recording. Below, {clock(shown_s[0], 1)} to {clock(shown_s[1], 1)} "
        f"at {SPEED_MM_PER_S:g} mm/s ({1000 * GRID_S:g} ms to a square) when printed at 100%. "
        "25–800 Hz; amplitude not calibrated."
    )
    sheet.row([(caption, WIDTH_MM + 2, SMALL)])


def _draw_strip(sheet: Sheet, case: Case, sound: Trace, start_s: float, reach: float) -> None:
    times_s, segmentation = (start_s, start_s + STRIP_S), case.analysis.segmentation

    def lane(height_mm: float, values: tuple[float, float] = (0, 1)) -> Canvas:
        sheet.y += height_mm
        return sheet.canvas(sheet.box(0, sheet.y - height_mm, WIDTH_MM, height_mm), times_s, values)

    shown = segmentation.intervals[segmentation.index_at(times_s[0]) : segmentation.index_at(times_s[1]) + 1]
    parts = [(interval.start_s, interval.end_s, interval.state) for interval in shown]
    draw_bands(sheet, lane(_BAND_MM), parts)
    canvas = lane(_WAVE_MM, (-reach, reach))
    tint(canvas, parts)
    _draw_on_grid(canvas, sound)
    for judged in case.analysis.cycles:
        if not judged.included and (box := visible(canvas, judged.cycle.start_s, judged.cycle.end_s)):
            label_in(sheet, "left out", box.adjusted(0, box.height() - 3 * DOTS_PER_MM, 0, 0), LIGHT.muted)
    if (ecg := case.recording.ecg) is not None:
        values = outline(ecg, *times_s, 500)[1]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        margin = 0.05 * (high - low) or 1.0
        canvas = lane(_ECG_MM, (low - margin, high + margin))
        _draw_on_grid(canvas, ecg)
        sheet.label("ECG", 0.6, sheet.y - _ECG_MM + 0.3, 10, SMALL)
    if _findings(case):
        canvas = lane(_MARKS_MM)
        draw_marks(sheet, canvas, _findings(case))
    halves = range(int(np.ceil(2 * start_s - 1e-6)), int(2 * times_s[1]) + 1)
    draw_ruler(sheet, canvas, {half / 2: clock(half / 2, 1) for half in halves})
    sheet.y += _RULER_MM


def _draw_on_grid(canvas: Canvas, trace: Trace) -> None:
    rect, square = canvas.rect, GRID_S * canvas.pixels_per_s
    for step in range(round(canvas.start_s / GRID_S), round(canvas.end_s / GRID_S) + 1):
        canvas.painter.setPen(QPen(QColor(GRID if step % 5 else GRID_BOLD), 1))
        canvas.painter.drawLine(QLineF(canvas.x(step * GRID_S), rect.top(), canvas.x(step * GRID_S), rect.bottom()))
    canvas.painter.setPen(QPen(QColor(GRID), 1))
    for step in range(-int(rect.height() / 2 // square), int(rect.height() / 2 // square) + 1):
        y = rect.center().y() + step * square
        canvas.painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
    draw_line(canvas, *outline(trace, canvas.start_s, canvas.end_s, 2 * canvas.columns), 0.14)
    frame(canvas)
