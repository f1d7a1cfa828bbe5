"""A result as a figure. Qt is imported only when one is drawn, and needs no display."""

from collections.abc import Iterable, Sequence
from typing import Any

from pcgviewer.api.arguments import PathLike, as_number, as_path, wrong_type
from pcgviewer.api.drawing import drawn
from pcgviewer.api.results import FailedResult, Result
from pcgviewer.errors import PcgError
from pcgviewer.export.figure import DPI_RANGE, SIZE_RANGE_MM, Figure, figure_format
from pcgviewer.io.atomic import write_atomically


def save_figure(
    result: Result,
    path: PathLike,
    *,
    rows: Sequence[str] | None = None,
    span_s: tuple[float, float] | None = None,
    size_mm: tuple[float, float] | None = None,
    dpi: float = 300,
    colour_bar: bool = True,
) -> None:
    """Draw a result for a paper: on white, over one time axis, with lines and text as vectors in PDF and SVG.

    Args:
        result: What ``analyze`` returned.
        path: Ends in ``.pdf``, ``.svg`` or ``.png``.
        rows: From the top, any of ``"segments"``, ``"waveform"``, ``"findings"``, ``"envelope"``, ``"ecg"``,
            ``"evidence"`` and ``"spectrogram"``. By default the segments, the waveform, the findings and the ECG
            if there are any, and the spectrogram. The findings are the machine's, without those that a review
            rejects, and under them the review's marks.
        span_s: The start and the end in seconds. By default, the whole recording.
        size_mm: The width and the height. By default 180 mm wide, and as high as the rows need.
        dpi: The resolution of a PNG, and of the spectrogram in a PDF or SVG.
        colour_bar: Whether the spectrogram has a scale in dB beside it.

    Raises:
        PcgError: A value is out of range, a row has nothing to show, or the file cannot be written.
        TypeError: An argument is of the wrong kind.
    """
    if isinstance(result, FailedResult):
        raise PcgError(f"There is nothing to draw of {result.outcome.path}: {result.error}")
    if not isinstance(result, Result):
        raise wrong_type("result", "what pcgviewer.analyze returns", result)
    if rows is not None and not isinstance(rows, Iterable):
        raise wrong_type("rows", "a list of names such as ['waveform', 'spectrogram']", rows)
    out = as_path(path)
    figure = Figure.planned(
        result.recording,
        result,
        result.marks,
        result.assessment,
        rows=None if rows is None else [rows] if isinstance(rows, str) else list(map(str, rows)),
        span_s=_pair(span_s, "span_s", "(start, end) in seconds", 0, 1e9),
        size_mm=_pair(size_mm, "size_mm", "(width, height) in millimetres", *SIZE_RANGE_MM),
        dpi=as_number(dpi, "dpi", "dots to an inch", *DPI_RANGE),
        colour_bar=bool(colour_bar),
    )
    write_atomically(out, drawn(figure, figure_format(out)))


def _pair(value: Any, name: str, wanted: str, low: float, high: float) -> tuple[float, float] | None:
    if value is None:
        return None
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 2:
        raise wrong_type(name, f"two numbers, {wanted}", value)
    first, second = (as_number(each, name, wanted, low, high) for each in value)
    return first, second
