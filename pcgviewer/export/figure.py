"""What a figure for a paper shows, and how large it is. No Qt is used here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.model.assessment import NO_ASSESSMENT, Assessment, Mark
from pcgviewer.model.findings import effective_verdict
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis, Finding, Span

FIGURE_FORMATS = {".pdf": "PDF", ".svg": "SVG drawing", ".png": "PNG picture"}
SIZE_RANGE_MM = (20, 1000)
DPI_RANGE = (50, 1200)
MAX_PIXELS = 100_000_000
USUAL_WIDTH_MM = 180.0
NARROWEST_MM = 50.0
SHORTEST_SPAN_S = 0.01
TOP_MM, GAP_MM, AXIS_MM = 1.5, 1.2, 8.5
MM_PER_INCH = 25.4


class RowKind(NamedTuple):
    """A row that ``stretches`` shares the figure's height with the others, in proportion to ``height_mm``."""

    title: str
    height_mm: float
    stretches: bool = True


ROWS = {
    "segments": RowKind("Segments", 3.6, stretches=False),
    "waveform": RowKind("Waveform", 26.0),
    "findings": RowKind("Findings", 4.0, stretches=False),
    "envelope": RowKind("Envelope", 15.0),
    "ecg": RowKind("ECG", 15.0),
    "evidence": RowKind("Murmur evidence", 12.0),
    "spectrogram": RowKind("Spectrogram", 26.0),
}
USUAL_ROWS = ("segments", "waveform", "findings", "ecg", "spectrogram")
_LOWEST_ROW_MM = 5.0


class FindingLine(NamedTuple):
    """One line of the row of findings: some of the machine's, a person's marks, or both."""

    findings: tuple[Finding, ...] = ()
    marks: tuple[Mark, ...] = ()


@dataclass(frozen=True)
class Figure:
    """``analysis`` has only the findings that may be shown. ``lines`` share the row of findings, from the top."""

    recording: Recording
    analysis: Analysis
    marks: tuple[Mark, ...]
    rows: tuple[str, ...]
    span_s: Span
    size_mm: tuple[float, float]
    dpi: float
    colour_bar: bool
    lines: tuple[FindingLine, ...]

    @staticmethod
    def planned(
        recording: Recording,
        analysis: Analysis,
        marks: Sequence[Mark],
        assessment: Assessment = NO_ASSESSMENT,
        *,
        rows: Sequence[str] | None = None,
        span_s: Span | None = None,
        size_mm: tuple[float, float] | None = None,
        dpi: float = 300,
        colour_bar: bool = True,
    ) -> "Figure":
        """Fills in what is not given, and refuses what cannot be drawn. What the person rejected is left out."""
        analysis = replace(analysis, verdict=effective_verdict(analysis.verdict, assessment))
        possible = possible_rows(recording, analysis, marks)
        chosen = tuple(dict.fromkeys((row for row in USUAL_ROWS if row in possible) if rows is None else rows))
        wrong = next((row for row in chosen if row not in possible), None)
        if wrong is not None or not chosen:
            fault = f"This result has nothing for the row '{wrong}'" if wrong in ROWS else f"There is no row '{wrong}'"
            raise PcgError(f"{fault if chosen else 'A figure needs a row'}. Choose from: {', '.join(possible)}.")
        start_s, end_s = span_s or (0.0, recording.duration_s)
        if (end_s := min(end_s, recording.duration_s)) - start_s < SHORTEST_SPAN_S:
            raise PcgError(f"The span must start before it ends, between 0 and {recording.duration_s:g} s.")
        lines = _finding_lines(analysis, tuple(marks), (start_s, end_s))
        size_mm = size_mm or (USUAL_WIDTH_MM, usual_height_mm(chosen, len(lines)))
        # A low figure is still drawn: the findings share one line, or the machine's give way if nobody asked for them.
        if size_mm[1] < _least_height_mm(chosen, len(lines)):
            lines = (FindingLine(tuple(each for line in lines for each in line.findings), tuple(marks)),)
        if size_mm[1] < _least_height_mm(chosen, 1) and rows is None and not marks:
            chosen = tuple(row for row in chosen if row != "findings")
        figure = Figure(recording, analysis, tuple(marks), chosen, (start_s, end_s), size_mm, dpi, colour_bar, lines)
        figure._check_size()
        return figure

    @property
    def size_px(self) -> tuple[int, int]:
        width, height = (round(side_mm / MM_PER_INCH * self.dpi) for side_mm in self.size_mm)
        return width, height

    def heights_mm(self) -> list[float]:
        kinds = _kinds(self.rows, len(self.lines))
        stretching_mm = sum(kind.height_mm for kind in kinds if kind.stretches)
        scale = 1 + (self.size_mm[1] - usual_height_mm(self.rows, len(self.lines))) / (stretching_mm or 1.0)
        return [kind.height_mm * (scale if kind.stretches else 1) for kind in kinds]

    def _check_size(self) -> None:
        least_mm = _least_height_mm(self.rows, len(self.lines))
        if self.size_mm[0] < NARROWEST_MM or self.size_mm[1] < least_mm:
            raise PcgError(f"These rows need a figure of at least {NARROWEST_MM:.0f} × {least_mm + 0.5:.0f} mm.")
        width, height = self.size_px
        if width * height > MAX_PIXELS:
            raise PcgError(f"The figure would have {width:,} × {height:,} pixels. Lower the size or the dpi.")


def possible_rows(recording: Recording, analysis: Analysis, marks: Sequence[Mark]) -> list[str]:
    verdict = analysis.verdict
    has_findings = bool(marks) or any(finding.spans_s for finding in verdict.findings)
    lacking = {"ecg": recording.ecg is None, "evidence": verdict.evidence is None, "findings": not has_findings}
    return [row for row in ROWS if not lacking.get(row)]


def usual_height_mm(rows: Sequence[str], line_count: int) -> float:
    return TOP_MM + sum(kind.height_mm for kind in _kinds(rows, line_count)) + GAP_MM * (len(rows) - 1) + AXIS_MM


def _least_height_mm(rows: Sequence[str], line_count: int) -> float:
    stretching_mm = [ROWS[row].height_mm for row in rows if ROWS[row].stretches]
    spare_mm = sum(stretching_mm) * (1 - _LOWEST_ROW_MM / min(stretching_mm, default=1.0))
    return usual_height_mm(rows, line_count) - spare_mm


def _kinds(rows: Sequence[str], line_count: int) -> list[RowKind]:
    findings = ROWS["findings"]._replace(height_mm=line_count * ROWS["findings"].height_mm)
    return [findings if row == "findings" else ROWS[row] for row in rows]


def _finding_lines(analysis: Analysis, marks: tuple[Mark, ...], span_s: Span) -> tuple[FindingLine, ...]:
    """Each of the machine's findings in the span has a line, so that none hides another's name. The marks come last."""
    lines = [
        FindingLine((finding,))
        for finding in analysis.verdict.findings
        if any(start_s <= span_s[1] and span_s[0] <= end_s for start_s, end_s in finding.spans_s)
    ]
    return (*lines, FindingLine(marks=marks)) if marks or not lines else tuple(lines)


def figure_format(path: Path) -> str:
    if path.suffix.lower() not in FIGURE_FORMATS:
        raise UsageError(f"Cannot tell the format of {path.name}. End it in {', '.join(FIGURE_FORMATS)}.")
    return path.suffix.lower()
