"""The duration-aware (semi-Markov) Viterbi decoder that segmenters share.

It takes any log scores for each frame: columns for S1, systole, S2 and diastole, and optionally a fifth for unusable
time. Frame ``i`` covers ``i / rate_hz`` to ``(i + 1) / rate_hz``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.model.segmentation import CYCLE_STATES, TIME_EPSILON_S, Interval, State
from pcgviewer.model.types import Floats, Progress, no_progress

UNUSABLE_MIN_S = 0.5
UNUSABLE_SWITCH_COST = 8.0
# Beside a held interval any length must be possible, however odd.
ODD_LENGTH_LOG_PROBABILITY = -20.0
PIECE_S = 30.0
LOOK_AHEAD_S = 8.0

_UNUSABLE = 4
_STATE_OF_COLUMN = (*CYCLE_STATES, State.UNUSABLE)


@dataclass(frozen=True, eq=False)
class Durations:
    """``log_probability[column, n]`` is that of lasting ``n`` frames, and minus infinity outside one range of ``n``."""

    log_probability: Floats
    rate_hz: float

    @classmethod
    def from_log_density(
        cls, log_density: Callable[[Floats], Floats], shortest_s: Floats, longest_s: Floats, rate_hz: float
    ) -> Self:
        """``log_density`` maps a row of lengths in seconds to a row for each state. It need not be normalised."""
        shortest = np.maximum(1, np.round(shortest_s * rate_hz))[:, None]
        longest = np.maximum(shortest, np.round(longest_s * rate_hz)[:, None])
        frames = np.arange(longest.max() + 1)
        allowed = (frames >= shortest) & (frames <= longest)
        table = np.where(allowed, log_density(np.maximum(frames, 1) / rate_hz), -np.inf)
        return cls(table - np.logaddexp.reduce(table, axis=1, keepdims=True), rate_hz)

    @classmethod
    def gaussian(cls, means_s: Sequence[float], spreads_s: Sequence[float], rate_hz: float, reach: float = 3) -> Self:
        """Normal lengths, cut ``reach`` standard deviations from the mean."""
        mean, spread = np.array(means_s), np.array(spreads_s)
        return cls.from_log_density(
            lambda length_s: -0.5 * ((length_s - mean[:, None]) / spread[:, None]) ** 2,
            mean - reach * spread,
            mean + reach * spread,
            rate_hz,
        )


class Decoded(NamedTuple):
    intervals: list[Interval]
    log_likelihood: float


def decode(
    scores: Floats, durations: Durations, held: Sequence[Interval] = (), span_s: tuple[float, float] | None = None
) -> Decoded:
    """The best intervals over ``span_s`` (by default all frames), passing through each of ``held`` exactly.

    A held interval that only touches the span still decides which state lies next to it. At a free end, a state may be
    cut short. The likelihood leaves out the held time.
    """
    start_s, end_s = span_s or (0.0, len(scores) / durations.rate_hz)
    intervals: list[Interval] = []
    total = 0.0
    previous: State | None = None
    for fixed in [*(i for i in sorted(held) if i.end_s >= start_s and i.start_s <= end_s), None]:
        gap_end_s = fixed.start_s if fixed else end_s
        if gap_end_s - start_s > TIME_EPSILON_S:
            gap = _decode_gap(scores, durations, start_s, gap_end_s, previous, fixed.state if fixed else None)
            intervals += gap.intervals
            total += gap.log_likelihood
        if fixed:
            if min(fixed.end_s, end_s) > max(fixed.start_s, start_s):
                intervals.append(fixed)
            previous, start_s = fixed.state, max(start_s, fixed.end_s)
    return Decoded(intervals, total)


def decode_in_pieces(
    decode_piece: Callable[[tuple[float, float], Sequence[Interval]], list[Interval]],
    duration_s: float,
    held: Sequence[Interval] = (),
    progress: Progress = no_progress,
) -> list[Interval]:
    """Call ``decode_piece(span_s, held)`` along a recording, so that each piece can have its own heart rate.

    A piece looks ahead of what is kept of it, and the next one starts from the last interval that was kept.
    """
    kept: list[Interval] = []
    start_s = 0.0
    while duration_s - start_s > PIECE_S + LOOK_AHEAD_S:
        end_s = start_s + PIECE_S + LOOK_AHEAD_S
        piece = decode_piece((start_s, end_s), kept[-1:] + [i for i in held if start_s < i.end_s and i.start_s < end_s])
        kept += [interval for interval in piece if interval.start_s < start_s + PIECE_S]
        start_s = kept[-1].end_s
        progress(min(1.0, start_s / duration_s))
    return kept + decode_piece((start_s, duration_s), kept[-1:] + [i for i in held if start_s < i.end_s])


def _decode_gap(
    scores: Floats, durations: Durations, start_s: float, end_s: float, previous: State | None, following: State | None
) -> Decoded:
    rate_hz = durations.rate_hz
    first = (CYCLE_STATES.index(previous) + 1) % 4 if previous in CYCLE_STATES else None
    last = (CYCLE_STATES.index(following) - 1) % 4 if following in CYCLE_STATES else None
    offset = min(round(start_s * rate_hz), len(scores) - 1)
    frames = scores[offset : max(offset + 1, round(end_s * rate_hz))]
    runs, log_likelihood = _Trellis(frames, durations, first).best_runs(last)
    if not runs:  # too little room for the states between the two held ones
        runs, log_likelihood = _Trellis(frames, durations, None).best_runs(None)
    times = [start_s, *((offset + frame) / rate_hz for frame, _ in runs[1:]), end_s]
    states = [_STATE_OF_COLUMN[column] for _, column in runs]
    return Decoded(list(map(Interval, times, times[1:], states)), log_likelihood)


class _Trellis:
    """``ends[column, t]`` is the best score of frames before ``t``, given that a run of ``column`` ends there.

    With ``S[j, t]`` (``summed``) the sum of column ``j``'s scores before frame ``t``, ``P[j, d]`` (``table``) the log
    probability of lasting ``d`` frames, ``u`` the unusable column and ``c`` the cost of switching to or from it::

        entries[j, s] = max(ends[j - 1, s], ends[u, s] - c) - S[j, s]                 j - 1 is taken modulo 4
        ends[j, t]    = S[j, t] + max over d of (entries[j, t - d] + P[j, d])
        entries[u, s] = max over r <= s and j of (ends[j, r] - c - S[u, r])
        ends[u, t]    = S[u, t] + entries[u, t - unusable_min]

    ``opening[j, t]``, the score of one run from frame 0, competes with each ``ends[j, t]``. The first and the last run
    may be cut short, so they take the survival function of ``P``.

    A run lasts at least its state's shortest length, so that many frames are filled in by one array operation.
    """

    def __init__(self, scores: Floats, durations: Durations, first: int | None) -> None:
        self.count, columns = scores.shape
        self.has_unusable = columns > _UNUSABLE
        self.table = durations.log_probability
        self.first = first
        self.unusable_min = max(1, round(UNUSABLE_MIN_S * durations.rate_hz))
        self.summed = np.zeros((_UNUSABLE + 1, self.count + 1))
        np.cumsum(scores.T, axis=1, dtype=float, out=self.summed[:columns, 1:])
        self.ends = np.full_like(self.summed, -np.inf)
        self.pad = self.table.shape[1]
        # The score of entering a state at a frame, less its summed scores so far; padded to slide a window over.
        self.entries = np.full((_UNUSABLE + 1, self.pad + self.count + 1), -np.inf)
        self.opening = np.full_like(self.summed, -np.inf)
        reach = min(self.pad, self.count + 1)
        self.opening[:4, 1:reach] = (self._edge_table(first)[:, :reach] + self.summed[:4, :reach])[:, 1:]
        if self.has_unusable:
            self.opening[_UNUSABLE, 1:] = self.summed[_UNUSABLE, 1:] - UNUSABLE_SWITCH_COST
        self._fill()

    def _edge_table(self, required: int | None) -> Floats:
        """Log probabilities of the lengths of a run at an end: cut short if the end is free, whole if not."""
        if required is None:
            return np.asarray(np.logaddexp.accumulate(self.table[:, ::-1], axis=1)[:, ::-1])
        table = np.full_like(self.table, -np.inf)
        table[required] = np.maximum(self.table[required], ODD_LENGTH_LOG_PROBABILITY)
        return table

    def _fill(self) -> None:
        """The arrays of one step are so small that each call to numpy counts, so rows are looked up beforehand."""
        pad, stop = self.pad, self.count + 1
        self.ends[:] = self.opening
        plans = []
        for column in range(4):
            shortest, longest = np.flatnonzero(np.isfinite(self.table[column]))[[0, -1]].tolist()
            lengths = self.table[column, shortest : longest + 1][::-1].copy()
            windows = sliding_window_view(self.entries[column, pad - longest :], len(lengths))
            before = (column - 1) % 4
            rows = self.ends[before], self.ends[column], self.summed[column], self.entries[column, pad:]
            plans.append((column, before, shortest, windows, lengths, np.arange(stop) * len(lengths), rows))
        leaving = np.full(stop, -np.inf)
        entered = [0] * 5
        known = [shortest + 1 for _, _, shortest, *_ in plans] + [0 if self.has_unusable else stop]
        while min(entered[:4]) < stop:
            if self.has_unusable and known[_UNUSABLE] <= min(max(known[:4]), stop - 1):
                self._advance_unusable(entered, known, leaving)
            for column, before, shortest, windows, lengths, window_starts, (arrivals, ends, summed, entries) in plans:
                a, b = entered[column], min(known[before], known[_UNUSABLE], stop)
                if a >= b:
                    continue
                np.subtract(np.maximum(arrivals[a:b], leaving[a:b]), summed[a:b], out=entries[a:b])
                entered[column] = b
                a, b = known[column], min(b + shortest, stop)
                if a < b:
                    best = np.maximum.reduceat((windows[a:b] + lengths).ravel(), window_starts[: b - a])
                    np.add(best, summed[a:b], out=ends[a:b])
                    if a < pad:  # later, no opening run reaches this far
                        np.maximum(ends[a:b], self.opening[column, a:b], out=ends[a:b])
                    known[column] = b
        if self.has_unusable:
            self._advance_unusable(entered, known, leaving)

    def _advance_unusable(self, entered: list[int], known: list[int], leaving: Floats) -> None:
        """Unusable time has no longest length, so its entries are kept as a running maximum."""
        stop, entries, summed = self.count + 1, self.entries[_UNUSABLE], self.summed[_UNUSABLE]
        a, b = entered[_UNUSABLE], min(*known[:4], stop)
        entries[self.pad + a : self.pad + b] = self.ends[:4, a:b].max(axis=0) - summed[a:b] - UNUSABLE_SWITCH_COST
        running = entries[self.pad + a - 1 : self.pad + b]
        np.maximum.accumulate(running, out=running)
        entered[_UNUSABLE] = b
        ends = self.ends[_UNUSABLE, a + self.unusable_min : b + self.unusable_min]
        np.maximum(ends, running[1 : len(ends) + 1] + summed[a + self.unusable_min :][: len(ends)], out=ends)
        done = slice(known[_UNUSABLE], b + self.unusable_min)
        leaving[done] = self.ends[_UNUSABLE, done] - UNUSABLE_SWITCH_COST
        known[_UNUSABLE] = min(done.stop, stop)

    def best_runs(self, last: int | None) -> tuple[list[tuple[int, int]], float]:
        """The first frame and the column of each run, or no runs if no path exists."""
        start, column, score = self._last_run(last)
        if score == -np.inf:
            return [], score
        runs = [(start, column)]
        while start > 0:
            end = start
            if column == _UNUSABLE:
                column = int(self.ends[:4, end].argmax())
            elif self.ends[(column - 1) % 4, end] >= self.ends[_UNUSABLE, end] - UNUSABLE_SWITCH_COST:
                column = (column - 1) % 4
            else:
                column = _UNUSABLE
            if self.opening[column, end] >= self.ends[column, end]:
                start = 0
            elif column == _UNUSABLE:
                start = self._unusable_start(end - self.unusable_min)
            else:
                start = end - int((self._entries_before(end)[column] + self.table[column]).argmax())
            runs.append((start, column))
        return runs[::-1], score

    def _entries_before(self, end: int) -> Floats:
        """Column ``n`` is for a run of ``n`` frames that ends at ``end``."""
        return self.entries[:4, end + 1 : end + self.pad + 1][:, ::-1]

    def _unusable_start(self, latest: int) -> int:
        running = self.entries[_UNUSABLE, self.pad : self.pad + latest + 1]
        return int(np.searchsorted(running, running[-1]))

    def _last_run(self, last: int | None) -> tuple[int, int, float]:
        count, closing = self.count, self._edge_table(last)
        options = self._entries_before(count) + closing + self.summed[:4, count, None]
        options[:, 0] = -np.inf
        if count < self.pad:  # one run may cover everything
            lone = np.minimum(self._edge_table(self.first), closing)[:, count]
            options[:, count] = lone + self.summed[:4, count]
        column, length = divmod(int(options.argmax()), self.pad)
        best = (count - length, column, float(options[column, length]))
        if self.has_unusable:
            entering = self.entries[_UNUSABLE, self.pad + count - 1] + self.summed[_UNUSABLE, count]
            throughout = self.opening[_UNUSABLE, count]
            score = float(max(entering, throughout))
            if score > best[2]:
                best = (0 if throughout >= entering else self._unusable_start(count - 1), _UNUSABLE, score)
        return best
