"""Means of frame values between times."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats

# More than this is summed a column at a time, to save memory.
MOST_SUMMED_AT_ONCE = 500_000


def edges_of(cycles: Sequence[Cycle]) -> Floats:
    """Return ``(cycles, 5)``: the boundaries of each."""
    return np.fromiter(chain.from_iterable(cycles), float).reshape(-1, len(Cycle._fields))[:, :5]


def frames_of(edges_s: Floats, frame_count: int) -> slice:
    """The frames that hold all of these times."""
    first = min(max(0, int(edges_s.min() * FRAME_RATE_HZ)), frame_count - 1)
    return slice(first, int(edges_s.max() * FRAME_RATE_HZ) + 2)


def span_means(values: Floats, edges_s: Floats, first_frame: int = 0) -> Floats:
    """Means of the rows of ``(frames, columns)`` between neighbours on the last axis of ``edges_s``.

    ``values`` start at ``first_frame``. An empty span gives zeros.
    """
    edges_s = edges_s - first_frame / FRAME_RATE_HZ
    if values.size <= MOST_SUMMED_AT_ONCE:
        return means_between(running_sums(values), edges_s)
    return np.concatenate([means_between(running_sums(column[:, None]), edges_s) for column in values.T], axis=-1)


def running_sums(values: Floats) -> Floats:
    """Row ``i`` is the sum of the rows before ``i``."""
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, dtype=float, out=sums[1:])
    return sums


def means_between(sums: Floats, edges_s: Floats) -> Floats:
    position = np.clip(edges_s * FRAME_RATE_HZ, 0, len(sums) - 1)
    whole = np.minimum(position.astype(int), len(sums) - 2)
    before = sums.take(whole, axis=0)
    summed = before + (position - whole)[..., None] * (sums.take(whole + 1, axis=0) - before)
    return np.asarray(np.diff(summed, axis=-2) / np.maximum(np.diff(position, axis=-1), 1e-3)[..., None])
