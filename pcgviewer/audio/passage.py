"""What is to be played: a span of a trace, perhaps looped, perhaps with all but one phase silenced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgviewer.audio.fades import eased
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.types import Floats

EDGE_FADE_S = 0.008

_OFFSET_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Passage:
    """Times are on the recording's axis.

    A loop pauses for ``rest_s`` before it repeats. ``audible_s``, if given, holds sorted rows of start and end, and
    everything outside them is silent.
    """

    trace: Trace
    start_s: float
    end_s: float
    loop: bool = False
    rest_s: float = 0.0
    audible_s: Floats | None = None

    @property
    def length_s(self) -> float:
        return self._length / self.trace.rate_hz

    def time_s(self, elapsed_s: float) -> float:
        """Where in the recording the passage is, this long after its start at normal speed."""
        if self.loop:
            elapsed_s %= self._period / self.trace.rate_hz
        return self.start_s + min(max(elapsed_s, 0.0), self.length_s)

    def read(self, first: int, count: int) -> Floats:
        """Samples of the passage as it is heard, counted from its start, with loops unrolled and silence around."""
        unrolled = np.arange(first, first + count)
        within = np.where(unrolled >= 0, unrolled % self._period, -1) if self.loop else unrolled
        to_edge_s = np.minimum(within, self._length - 1 - within) / self.trace.rate_hz
        indices = self._first + within
        if self.audible_s is not None:
            to_edge_s = np.minimum(
                to_edge_s, _depth_s(self.audible_s, self.trace.start_s + indices / self.trace.rate_hz)
            )
        values = self.trace.values
        to_edge_s = np.minimum(to_edge_s, np.minimum(indices, len(values) - 1 - indices) / self.trace.rate_hz)
        samples = (values.take(indices, mode="clip") - self._offset) * eased(to_edge_s / EDGE_FADE_S)
        return samples.astype(np.float32)

    @cached_property
    def _first(self) -> int:
        return round((self.start_s - self.trace.start_s) * self.trace.rate_hz)

    @cached_property
    def _length(self) -> int:
        return max(1, round((self.end_s - self.start_s) * self.trace.rate_hz))

    @cached_property
    def _period(self) -> int:
        return self._length + round(self.rest_s * self.trace.rate_hz)

    @cached_property
    def _offset(self) -> float:
        """A constant offset is silent until it is faded, and then it thumps."""
        return float(np.mean(self.trace.values[:: 1 + len(self.trace.values) // _OFFSET_SAMPLES]))


def spans_of(segmentation: Segmentation, state: State) -> Floats:
    """Rows of start and end for each run of ``state``."""
    edges = np.flatnonzero(np.diff(segmentation.states == state, prepend=False, append=False))
    return segmentation.boundaries_s[edges].reshape(-1, 2)


def _depth_s(spans_s: Floats, times_s: Floats) -> Floats:
    """How far each time lies inside a span; not above zero outside."""
    if not len(spans_s):
        return np.zeros(len(times_s))
    nearest = spans_s[np.maximum(np.searchsorted(spans_s[:, 0], times_s, side="right") - 1, 0)]
    return np.asarray(np.minimum(times_s - nearest[:, 0], nearest[:, 1] - times_s))
