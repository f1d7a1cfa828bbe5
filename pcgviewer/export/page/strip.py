"""Where each thing lies on a recording's strip. Places are in CSS pixels from the start of the excerpt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.phonocardiogram import PITCH_BANDS, band_traces
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import State
from pcgviewer.visits.letter import LetterRecording, LetterSpan
from pcgviewer.wording.plain import clock

# A phone then shows two seconds, which hold a whole beat at any usual rate.
PIXELS_PER_S = 150
STEPS_PER_HALF_LANE = 50

_LETTER_WIDTH = 6.5
_MAX_MARK_ROWS = 3


class Box(NamedTuple):
    x: float
    width: float
    name: str


class PlacedMark(NamedTuple):
    """``name_x`` is the middle of its name, or ``None`` where that would run into the one before."""

    box: Box
    row: int
    name_x: float | None
    open: bool


@dataclass(frozen=True)
class Strip:
    """``traces`` holds an SVG path by the letter of each band, and ``times`` a name by the place of each second."""

    width: int
    traces: dict[str, str]
    segments: list[Box]
    left_out: list[Box]
    marks: list[PlacedMark]
    times: dict[int, str]


def lay_out(shown: LetterRecording, recording: Recording, start_s: float, end_s: float) -> Strip:
    width = math.ceil((end_s - start_s) * PIXELS_PER_S)

    def box(from_s: float, to_s: float, name: str) -> Box:
        left, right = ((min(max(each, start_s), end_s) - start_s) * PIXELS_PER_S for each in (from_s, to_s))
        return Box(round(left, 1), round(right - left, 1), name)

    intervals = shown.segmentation.intervals if shown.segmentation else ()
    segments = (box(each.start_s, each.end_s, each.state.label) for each in intervals if each.state != State.UNLABELLED)
    left_out = (box(each.cycle.start_s, each.cycle.end_s, "left out") for each in shown.cycles if not each.included)
    spans = sorted(spans_within(shown, start_s, end_s), key=lambda span: span.start_s)
    traces = zip(PITCH_BANDS, band_traces(recording, start_s, end_s), strict=True)
    return Strip(
        width,
        {band.name[0].upper(): _path(trace, start_s, width) for band, trace in traces},
        [each for each in segments if each.width],
        [each for each in left_out if each.width],
        list(_placed(spans, [box(span.start_s, span.end_s, span.label) for span in spans], width)),
        {
            round((second - start_s) * PIXELS_PER_S): clock(second, 0, minutes=end_s > 60)
            for second in range(math.ceil(start_s), math.ceil(end_s - 0.25))
        },
    )


def spans_within(shown: LetterRecording, start_s: float, end_s: float) -> list[LetterSpan]:
    return [span for span in shown.spans if span.end_s >= start_s and span.start_s <= end_s]


def _path(trace: Trace, start_s: float, width: int) -> str:
    """Run through the lowest and the highest value of each pixel, so that no peak is lost. Two steps make a pixel."""
    times_s = start_s - trace.start_s + np.arange(width) / PIXELS_PER_S
    edges = np.rint(times_s * trace.rate_hz).astype(int).clip(0, len(trace.values) - 1)
    values = -STEPS_PER_HALF_LANE * trace.values[: edges[-1] + math.ceil(trace.rate_hz / PIXELS_PER_S)]
    low, high = np.minimum.reduceat(values, edges), np.maximum.reduceat(values, edges)
    # Each pair runs the way the signal does, which keeps a slope from being drawn as a saw.
    falling = np.diff(low + high, prepend=0) < 0
    points = np.rint(np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])).astype(int)
    return "M0 0l" + " ".join(f"1{step: d}" for step in np.diff(points.ravel(), prepend=0).tolist())


def _placed(spans: Sequence[LetterSpan], boxes: Sequence[Box], width: int) -> Iterator[PlacedMark]:
    """Each kind of mark has its own row while there are rows, so that a click is not hidden under a murmur."""
    names = list(dict.fromkeys(box.name for box in boxes))
    free_from = [0.0] * _MAX_MARK_ROWS
    for span, box in zip(spans, boxes, strict=True):
        row, half = names.index(box.name) % _MAX_MARK_ROWS, _LETTER_WIDTH * len(box.name) / 2
        middle = round(max(min(box.x + box.width / 2, width - half), half), 1)
        fits = round(middle - half) >= free_from[row]
        if fits:
            free_from[row] = middle + half + _LETTER_WIDTH
        yield PlacedMark(box, row, middle if fits else None, span.open)
