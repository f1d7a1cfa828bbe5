"""What is to be played: a span of a trace, perhaps looped, perhaps with all but one phase silenced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgviewer.audio.fades import eased
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.types import Floats, Ints

EDGE_FADE_S = 0.008

_OFFSET_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Passage:
    """Times are on the recording's axis.

    A loop pauses for ``rest_s`` before it repeats. ``audible_s``, if given, holds sorted rows of start and end, and
    everything outside them is silent. ``pieces_s``, likewise, are the only parts that are played, one straight after
    another; they lie between ``start_s`` and ``end_s``.
    """

    trace: Trace
    start_s: float
    end_s: float
    loop: bool = False
    rest_s: float = 0.0
    audible_s: Floats | None = None
    pieces_s: Floats | None = None

    @property
    def length_s(self) -> float:
        return self._length / self.trace.rate_hz

    def time_s(self, elapsed_s: float) -> float:
        """Where in the recording the passage is, this long after its start at normal speed."""
        if self.loop:
            elapsed_s %= self._period / self.trace.rate_hz
        played = min(max(elapsed_s * self.trace.rate_hz, 0.0), self._length)
        piece = int(self._piece_at(np.array(played)))
        return float(self.trace.start_s + (self._pieces[piece, 0] + played - self._joins[piece]) / self.trace.rate_hz)

    def elapsed_s(self, time_s: float) -> float:
        """The reverse. A time between two pieces counts as the start of the second."""
        index = (time_s - self.trace.start_s) * self.trace.rate_hz
        return float(np.clip(index - self._pieces[:, 0], 0, np.diff(self._joins)).sum() / self.trace.rate_hz)

    def read(self, first: int, count: int) -> Floats:
        """Samples of the passage as it is heard, counted from its start, with loops unrolled and silence around."""
        unrolled = np.arange(first, first + count)
        within = np.where(unrolled >= 0, unrolled % self._period, -1) if self.loop else unrolled
        piece = self._piece_at(within)
        to_edge_s = np.minimum(within - self._joins[piece], self._joins[piece + 1] - 1 - within) / self.trace.rate_hz
        indices = self._pieces[piece, 0] + within - self._joins[piece]
        if self.audible_s is not None:
            to_edge_s = np.minimum(
                to_edge_s, depth_s(self.audible_s, self.trace.start_s + indices / self.trace.rate_hz)
            )
        values = self.trace.values
        to_edge_s = np.minimum(to_edge_s, np.minimum(indices, len(values) - 1 - indices) / self.trace.rate_hz)
        samples = (values.take(indices, mode="clip") - self._offset) * eased(to_edge_s / EDGE_FADE_S)
        return np.asarray(samples, np.float32)

    def _piece_at(self, played: Floats | Ints) -> Ints:
        return np.asarray(np.searchsorted(self._joins[1:-1], played, side="right"))

    @cached_property
    def _pieces(self) -> Ints:
        """Rows of first and last index into the trace."""
        pieces_s = np.array([[self.start_s, self.end_s]]) if self.pieces_s is None else self.pieces_s
        firsts = np.rint((pieces_s[:, 0] - self.trace.start_s) * self.trace.rate_hz)
        lengths = np.maximum(1, np.rint((pieces_s[:, 1] - pieces_s[:, 0]) * self.trace.rate_hz))
        return np.column_stack((firsts, firsts + lengths)).astype(np.int64)

    @cached_property
    def _joins(self) -> Ints:
        """How many samples have been played at the start of each piece, and at the end."""
        return np.concatenate(([0], np.cumsum(self._pieces[:, 1] - self._pieces[:, 0])))

    @cached_property
    def _length(self) -> int:
        return int(self._joins[-1])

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


def depth_s(spans_s: Floats, times_s: Floats) -> Floats:
    """How far each time lies inside a span; not above zero outside."""
    if not len(spans_s):
        return np.zeros(len(times_s))
    nearest = spans_s[np.maximum(np.searchsorted(spans_s[:, 0], times_s, side="right") - 1, 0)]
    return np.asarray(np.minimum(times_s - nearest[:, 0], nearest[:, 1] - times_s))
