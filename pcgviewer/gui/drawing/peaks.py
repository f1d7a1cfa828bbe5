"""Cutting a long trace down to what a row of pixels can show, without losing a peak."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Floats

_BLOCK = 32
_summaries: WeakKeyDictionary[Trace, dict[int, tuple[Floats, Floats]]] = WeakKeyDictionary()
# An edit or a selection leaves the view as it is, in the lane and in the overview.
_VIEWS_KEPT = 2
_outlines: WeakKeyDictionary[Trace, dict[tuple[float, float, int], tuple[Floats, Floats]]] = WeakKeyDictionary()


def outline(trace: Trace, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
    """Times and values of a line through the visible samples, or through each column's lowest and highest."""
    known, view = _outlines.setdefault(trace, {}), (start_s, end_s, columns)
    known[view] = known.pop(view) if view in known else _outline(trace, *view)
    if len(known) > _VIEWS_KEPT:
        del known[next(iter(known))]
    return known[view]


def _outline(trace: Trace, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
    first = max(0, math.floor((start_s - trace.start_s) * trace.rate_hz))
    last = min(len(trace.values), math.ceil((end_s - trace.start_s) * trace.rate_hz) + 1)
    per_column = (end_s - start_s) * trace.rate_hz / columns
    if last <= first or per_column < 2:
        indices = np.arange(first, max(first, last))
        return trace.start_s + indices / trace.rate_hz, trace.values[indices]
    block = _BLOCK ** max(0, int(math.log(per_column / 4, _BLOCK)))
    lows, highs = _extremes(trace, block)
    # Columns lie on a grid fixed to the recording, so that the picture does not shimmer as it pans.
    grid = np.arange(int(first / per_column), math.ceil(last / per_column)) * per_column
    edges = np.minimum(grid // block, len(lows) - 1).astype(np.intp)
    shown = slice(edges[0], max(math.ceil(last / block), edges[-1] + 1))
    low, high = np.minimum.reduceat(lows[shown], edges - edges[0]), np.maximum.reduceat(highs[shown], edges - edges[0])
    # Each pair runs the way the signal does, which keeps a slope from being drawn as a saw.
    falling = np.gradient(low + high) < 0 if len(low) > 1 else np.zeros(len(low), dtype=bool)
    pairs = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
    times_s = trace.start_s + (grid[0] + per_column * np.arange(0.25, len(grid), 0.5)) / trace.rate_hz
    return times_s, pairs.ravel()


def _extremes(trace: Trace, block: int) -> tuple[Floats, Floats]:
    if block == 1:
        return trace.values, trace.values
    known = _summaries.setdefault(trace, {})
    if block not in known:
        lows, highs = _extremes(trace, block // _BLOCK)
        edges = np.arange(0, len(lows), _BLOCK)
        known[block] = np.minimum.reduceat(lows, edges), np.maximum.reduceat(highs, edges)
    return known[block]
