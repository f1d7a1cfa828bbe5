"""The R peaks of the ECG that goes with a recording, and a person's corrections to them."""

import statistics
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.model.types import Bools, Floats, Ints

Span = tuple[float, float]

REFRACTORY_S = 0.2
LONGEST_INTERVAL_S = 2.5
# An interval this much longer than the usual one, beside a peak set by hand, may hold a beat that is still unmarked.
MAY_HIDE_A_BEAT_RATIO = 1.6
# S1 is marked as starting up to this long before and after its R peak, and at fast rates this share of the interval.
S1_EARLIEST_S, S1_LATEST_S = 0.12, 0.16
S1_EARLIEST_SHARE, S1_LATEST_SHARE = 0.25, 0.4


@dataclass(frozen=True)
class RPeaks:
    """``times_s`` rise. Within each span of ``readable_s`` no beat is missing; elsewhere some may be.

    ``fault`` says why the detector gave none. ``channel`` is the audio channel, from 0, that the person declared to be
    the ECG. ``corrected`` says that they have edited the peaks, and ``ignored`` that they do not want them used.
    """

    times_s: tuple[float, ...] = ()
    readable_s: tuple[Span, ...] = ()
    fault: str = ""
    channel: int | None = None
    corrected: bool = False
    ignored: bool = False

    def __post_init__(self) -> None:
        edges_s = [time_s for span_s in self.readable_s for time_s in span_s]
        if not all(earlier < later for times_s in (self.times_s, edges_s) for earlier, later in pairwise(times_s)):
            raise ValueError("R peaks and their readable spans must be in order")

    @property
    def usable(self) -> bool:
        return bool(self.times_s) and not self.ignored

    def readable_at(self, times_s: Floats) -> Bools:
        return np.asarray(np.searchsorted(np.ravel(self.readable_s), times_s) % 2 == 1)

    def intervals_s(self) -> list[Span]:
        """Each pair of neighbouring R peaks with no unreadable time between them."""
        times_s = np.array(self.times_s if self.usable else ())
        whole = self.readable_at((times_s[:-1] + times_s[1:]) / 2)
        return [pair for pair, kept in zip(pairwise(times_s.tolist()), whole, strict=True) if kept]

    def s1_windows_s(self) -> Floats:
        """``(peaks, 2)``: the earliest and the latest start of each peak's S1. No two overlap."""
        times_s = np.array(self.times_s)
        intervals_s = np.diff(times_s, prepend=-np.inf, append=np.inf)
        before_s = np.minimum(S1_EARLIEST_S, S1_EARLIEST_SHARE * intervals_s[:-1])
        after_s = np.minimum(S1_LATEST_S, S1_LATEST_SHARE * intervals_s[1:])
        return np.column_stack([times_s - before_s, times_s + after_s])

    def index_for(self, s1_starts_s: Floats) -> Ints:
        """The peak that an S1 with each start would belong to, or -1."""
        edge = np.searchsorted(self.s1_windows_s().ravel(), s1_starts_s)
        return np.asarray(np.where((edge % 2 == 1) & self.usable, edge // 2, -1))

    def within(self, start_s: float, end_s: float) -> "RPeaks":
        times_s = tuple(time_s for time_s in self.times_s if start_s <= time_s <= end_s)
        spans_s = [(max(a, times_s[0]), min(b, times_s[-1])) for a, b in self.readable_s] if times_s else []
        return replace(self, times_s=times_s, readable_s=tuple((a, b) for a, b in spans_s if a < b))

    def nearest_s(self, time_s: float) -> float | None:
        return min(self.times_s, key=lambda peak_s: abs(peak_s - time_s), default=None)

    def with_peak(self, time_s: float) -> "RPeaks":
        """It makes the ECG readable as far as each neighbour that is about one beat away."""
        time_s, nearest_s = round(time_s, 3), self.nearest_s(time_s)
        if nearest_s is not None and abs(nearest_s - time_s) < REFRACTORY_S:
            raise PcgError(f"There is an R peak at {nearest_s:.2f} s, and two cannot be closer than {REFRACTORY_S} s.")
        times_s = sorted([*self.times_s, time_s])
        usual_s = statistics.median_low(np.diff(times_s).tolist() or [0.0])
        reach_s = min(MAY_HIDE_A_BEAT_RATIO * usual_s, LONGEST_INTERVAL_S)
        vouched = [(a, b) for a, b in pairwise(times_s) if time_s in (a, b) and b - a <= reach_s]
        return replace(self, times_s=tuple(times_s), readable_s=joined([*self.readable_s, *vouched]), corrected=True)

    def without_peaks(self, start_s: float, end_s: float) -> "RPeaks":
        """A false peak leaves a readable interval. Where several go, the person has given up on that stretch."""
        kept_s = tuple(time_s for time_s in self.times_s if not start_s <= time_s <= end_s)
        if len(kept_s) == len(self.times_s):
            return self
        rest = replace(self, times_s=kept_s, corrected=True)
        several = len(self.times_s) - len(kept_s) > 1
        pairs = [(a, b) for a, b in rest.with_use(True).intervals_s() if not (several and a < start_s < b)]
        return replace(rest, readable_s=joined(pairs))

    def with_peak_moved(self, from_s: float, to_s: float) -> "RPeaks":
        return self.without_peaks(from_s, from_s).with_peak(to_s)

    def with_use(self, used: bool) -> "RPeaks":
        return replace(self, ignored=not used)


def joined(spans_s: list[Span]) -> tuple[Span, ...]:
    """In order, with those that touch or overlap made one."""
    merged: list[Span] = []
    for start_s, end_s in sorted(spans_s):
        if merged and start_s <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end_s, merged[-1][1])
        else:
            merged.append((start_s, end_s))
    return tuple(merged)
