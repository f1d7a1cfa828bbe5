"""Finding the stretches of an envelope that stand out."""

import numpy as np

from pcgviewer.model.types import Bools, Floats, Ints

BEAT_WINDOW_S = 1.5
WINDOWS_IN_MEDIAN = 7
_SILENCE_SHARE = 1e-3


def typical_peak(envelope: Floats, rate_hz: float) -> Floats:
    """For each sample, the height of a typical beat nearby: the running median of short windows' maxima.

    It stands in for the papers' "maximum of the signal", which one knock on the stethoscope would set.
    """
    from scipy import ndimage  # not above: the default engine uses ``runs``, and starts without scipy

    count = max(1, round(len(envelope) / rate_hz / BEAT_WINDOW_S))
    edges = np.linspace(0, len(envelope), count + 1).astype(int)
    maxima = np.maximum.reduceat(envelope, edges[:-1])
    typical = ndimage.median_filter(maxima, min(WINDOWS_IN_MEDIAN, count), mode="mirror")
    floor = _SILENCE_SHARE * maxima.max() or 1.0
    return np.asarray(np.interp(np.arange(len(envelope)), (edges[:-1] + edges[1:]) / 2, np.maximum(typical, floor)))


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each run of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]
