"""The figure for a paper: chosen rows over one time axis, with nothing of the window's handles, doubts or selection."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from pcgviewer import wording
from pcgviewer.dsp.display import display_envelopes, display_spectrogram
from pcgviewer.export.figure import AXIS_MM, GAP_MM, MM_PER_INCH, TOP_MM, Figure
from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.finding_marks import finding_colour
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.painters import NamedSpan, draw_bands, draw_line, draw_spans, frame, tint
from pcgviewer.gui.report.sheet import DOTS_PER_MM, SMALL, Style, Surface
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import State

_LEFT_MM, _RIGHT_MM, _COLOUR_BAR_MM, _TICK_MM = 13.0, 4.0, 15.0, 0.8
TOP_HZ, RANGE_DB = 800.0, 55.0
_LINE_MM = 0.14
_MARGIN_S = 0.5
_LONG_BEAT_S = 1.5
_TEXT = Style(7)
# By whether a line has findings, and whether it has marks. On a line with both, only the colours tell.
_OWNERS = {(True, False): "Machine", (False, True): "Reviewer"}


@dataclass(frozen=True)
class _Row:
    """One row's place, from which its painter makes a canvas in its own unit."""

    surface: Surface
    figure: Figure
    box: QRectF

    def canvas(self, low: float = 0.0, high: float = 1.0) -> Canvas:
        return self.surface.canvas(self.box, self.figure.span_s, (low, high))

    @property
    def columns(self) -> int:
        return math.ceil(self.box.width() / DOTS_PER_MM / MM_PER_INCH * self.figure.dpi)

    @property
    def parts(self) -> list[tuple[float, float, State]]:
        segmentation = self.figure.analysis.segmentation
        first, last = map(segmentation.index_at, self.figure.span_s)
        return [(each.start_s, each.end_s, each.state) for each in segmentation.intervals[first : last + 1]]

    def excerpt(self) -> tuple[Recording, float]:
        """The span with a margin, and where that starts, so that levels follow what is shown."""
        recording, (start_s, end_s) = self.figure.recording, self.figure.span_s
        first = max(0, round((start_s - _MARGIN_S) * recording.rate_hz))
        samples = recording.samples[first : round((end_s + _MARGIN_S) * recording.rate_hz)]
        return Recording(samples, recording.rate_hz), first / recording.rate_hz


def draw_figure(surface: Surface, figure: Figure) -> None:
    width_mm, height_mm = figure.size_mm
    surface.painter.fillRect(surface.box(0, 0, width_mm, height_mm), QColor("white"))
    width_mm -= _LEFT_MM + (_COLOUR_BAR_MM if figure.colour_bar and "spectrogram" in figure.rows else _RIGHT_MM)
    y = TOP_MM
    for name, row_mm in zip(figure.rows, figure.heights_mm(), strict=True):
        row = _Row(surface, figure, surface.box(_LEFT_MM, y, width_mm, row_mm))
        _PAINTERS[name](row)
        y += row_mm + GAP_MM
    _draw_time_axis(row)


def _draw_waveform(row: _Row) -> None:
    excerpt, start_s = row.excerpt()
    times_s, values = outline(Trace(heart_band(excerpt), RATE_HZ, start_s), *row.figure.span_s, row.columns)
    _draw_curve(row, row.canvas(-1.08, 1.08), times_s, values / (np.abs(values).max(initial=0) or 1.0), "PCG (a.u.)")


def _draw_findings(row: _Row) -> None:
    """The margin says whose each line is, for a print with no colour."""
    left, top, right, bottom = _sides_mm(row.box)
    line_mm, named = (bottom - top) / len(row.figure.lines), ""
    for place, line in enumerate(row.figure.lines):
        y = top + place * line_mm
        spans = [
            NamedSpan(*span_s, wording.span_label(finding, span_s), finding_colour(finding.kind, LIGHT))
            for finding in line.findings
            for span_s in finding.spans_s
        ]
        spans += [NamedSpan(mark.start_s, mark.end_s, mark.name) for mark in line.marks]
        canvas = replace(row, box=row.surface.box(left, y, right - left, line_mm)).canvas()
        row.surface.painter.save()
        if place:  # a point's tick would reach into the names above
            row.surface.painter.setClipRect(canvas.rect)
        draw_spans(row.surface, canvas, spans)
        row.surface.painter.restore()
        whose = _OWNERS.get((bool(line.findings), bool(line.marks)), "")
        if whose != named:
            style = replace(SMALL, colour=LIGHT.person if line.marks else LIGHT.text)
            row.surface.label(named := whose, 0, y, left - _TICK_MM, style, "right")


def _draw_envelope(row: _Row) -> None:
    excerpt, start_s = row.excerpt()
    envelope = display_envelopes(excerpt)["homomorphic"]
    times_s, values = outline(Trace(envelope.values, envelope.rate_hz, start_s), *row.figure.span_s, row.columns)
    _draw_curve(row, row.canvas(0, 1.08), times_s, values / (values.max(initial=0) or 1.0), "Envelope")


def _draw_ecg(row: _Row) -> None:
    assert row.figure.recording.ecg
    times_s, values = outline(row.figure.recording.ecg, *row.figure.span_s, row.columns)
    values = values - (np.median(values) if len(values) else 0)
    # A lead often starts with a step, or has a burst, beside which the beats would be flat.
    pieces = np.array_split(np.abs(values), max(1, int((row.figure.span_s[1] - row.figure.span_s[0]) / _LONG_BEAT_S)))
    peaks = [float(piece.max(initial=0)) for piece in pieces]
    values = np.clip(values / (min(max(peaks), 1.5 * float(np.median(peaks))) or 1.0), -1, 1)
    canvas = row.canvas(float(values.min(initial=0)) - 0.08, float(values.max(initial=0)) + 0.08)
    _draw_curve(row, canvas, times_s, values, "ECG (a.u.)")


def _draw_evidence(row: _Row) -> None:
    assert row.figure.analysis.verdict.evidence
    curve = outline(row.figure.analysis.verdict.evidence, *row.figure.span_s, row.columns)
    _draw_curve(row, row.canvas(-0.04, 1.08), *curve, "Murmur")


def _draw_curve(row: _Row, canvas: Canvas, times_s: np.ndarray, values: np.ndarray, title: str) -> None:
    if "segments" in row.figure.rows:
        tint(canvas, row.parts)
    draw_line(canvas, times_s, values, _LINE_MM)
    frame(canvas)
    _draw_scale(row.surface, canvas, [value for value in (-1, 0, 1) if canvas.low <= value <= canvas.high], title)


def _draw_spectrogram(row: _Row) -> None:
    excerpt, start_s = row.excerpt()
    spectrogram, canvas = display_spectrogram(excerpt, range_db=RANGE_DB), row.canvas(0, TOP_HZ)
    hops_in_a_column = (canvas.end_s - canvas.start_s) / spectrogram.hop_s / row.columns
    level = min(max(math.ceil(math.log2(hops_in_a_column)), 0), len(spectrogram.levels) - 1)
    levels, hop_s = spectrogram.levels[level], spectrogram.hop_s * 2**level
    # It is resampled here, since each reader of a PDF or an SVG would smooth it in its own way.
    height = math.ceil(row.columns * row.box.height() / row.box.width())
    times_s = canvas.start_s + (np.arange(row.columns) + 0.5) * (canvas.end_s - canvas.start_s) / row.columns
    by_time = _interpolated(levels, (times_s - start_s - (hop_s - spectrogram.hop_s) / 2) / hop_s)
    shown = _interpolated(by_time.T, (np.arange(height)[::-1] + 0.5) * TOP_HZ / height / spectrogram.bin_hz)
    row.surface.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    canvas.image(colour_ramp(False).take(shown.round().astype(np.uint8)), row.box)
    frame(canvas)
    tall_mm = row.box.height() / DOTS_PER_MM
    steps_hz = [hz for hz in ticks(0, TOP_HZ, tall_mm / 4)[0] if hz < TOP_HZ]
    _draw_scale(row.surface, canvas, steps_hz, "Frequency (Hz)" if tall_mm > 21 else "Hz")
    if row.figure.colour_bar:
        box = QRectF(row.box.right() + 1.5 * DOTS_PER_MM, row.box.top(), 2.2 * DOTS_PER_MM, row.box.height())
        bar = row.surface.canvas(box, (0, 1), (-RANGE_DB, 0))
        bar.image(np.repeat(colour_ramp(False)[::-1, None], 8, axis=1), box)
        frame(bar)
        title = "Level (dB)" if tall_mm > 15 else "dB"
        _draw_scale(row.surface, bar, ticks(-RANGE_DB, 0, tall_mm / 5)[0], title, on_the_right=True)


def _interpolated(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Along the first axis."""
    places = np.clip(places, 0, len(values) - 1)
    below = places.astype(int)
    share = (places - below).astype(np.float32)[:, None]
    return np.asarray(values[below] * (1 - share) + values[np.minimum(below + 1, len(values) - 1)] * share)


def _sides_mm(box: QRectF) -> list[float]:
    return [side / DOTS_PER_MM for side in (box.left(), box.top(), box.right(), box.bottom())]


def _draw_scale(surface: Surface, canvas: Canvas, values: list[float], title: str, on_the_right: bool = False) -> None:
    left, top, right, bottom = _sides_mm(canvas.rect)
    for value in values:
        y, text = canvas.y(float(value)) / DOTS_PER_MM, f"{value:g}".replace("-", "−")
        surface.rule(y - 0.1, right if on_the_right else left - _TICK_MM, _TICK_MM, LIGHT.muted)
        at = min(max(y - _TEXT.line_mm * 0.45, top - 0.9), bottom - _TEXT.line_mm + 1.1)
        surface.label(
            text, right + 1.2 if on_the_right else left - 9.3, at, 8, _TEXT, "left" if on_the_right else "right"
        )
    surface.painter.save()
    surface.painter.translate(DOTS_PER_MM * (right + 7.2 if on_the_right else 1.5), canvas.rect.center().y())
    surface.painter.rotate(-90)
    room_mm = bottom - top + 2 * GAP_MM
    surface.label(title if room_mm > 15 else title.partition(" ")[0], -room_mm / 2, 0, room_mm, _TEXT, "centre")
    surface.painter.restore()


def _draw_time_axis(row: _Row) -> None:
    surface, canvas = row.surface, row.canvas()
    left, _, right, bottom = _sides_mm(row.box)
    times_s, step_s = ticks(canvas.start_s, canvas.end_s, (right - left) / 11)
    decimals = max(0, -math.floor(math.log10(step_s) + 1e-9))
    for time_s in times_s:
        x = canvas.x(time_s) / DOTS_PER_MM
        surface.painter.fillRect(surface.box(x - 0.1, bottom, 0.2, _TICK_MM), QColor(LIGHT.muted))
        surface.label(f"{time_s:.{decimals}f}", x - 7, bottom + 1.1, 14, _TEXT, "centre")
    surface.label("Time (s)", left, bottom + AXIS_MM - 4.1, right - left, _TEXT, "centre")


_PAINTERS: dict[str, Callable[[_Row], None]] = {
    "segments": lambda row: draw_bands(row.surface, row.canvas(), row.parts),
    "waveform": _draw_waveform,
    "findings": _draw_findings,
    "envelope": _draw_envelope,
    "ecg": _draw_ecg,
    "evidence": _draw_evidence,
    "spectrogram": _draw_spectrogram,
}
