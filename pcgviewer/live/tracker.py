"""Runs the analysis for files over the newest seconds of a stream, again and again."""

import statistics
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from pcgviewer import analysis
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.stethoscope import CLIPPING_FROM
from pcgviewer.live.judge import Judge
from pcgviewer.live.reading import CYCLES_FOR_A_VERDICT, Quality, Reading
from pcgviewer.methods.common.signal_check import signal_fault
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.segmentation import CYCLE_STATES, DOUBTFUL_BELOW, Cycle, Interval, Segmentation
from pcgviewer.model.verdict import Verdict

# Short, so that the silence and the knock of putting the chestpiece down have left it within 4 s of contact.
SEARCH_WINDOW_S = 3.3
SHORTEST_WINDOW_S = 2.0
TRACKING_WINDOW_S = 6.0
VERDICT_WINDOW_S = 20.0
SHORTEST_VERDICT_S = 5.0
SETTLED_AFTER_S = 2.0
SHOWN_S = 30.0
# Shares of the window that sure cycles must cover for a heart to be found, and then not to be lost.
FOUND_FROM = 0.6
LOST_BELOW = 0.3
LOST_AFTER_S = 1.5
FADED_BELOW = 0.1
SURELY_FOUND_FROM = 0.85
EVEN_BEATS_RATIO = 1.25


class Tracker:
    """Searches for a heart, follows it while the chestpiece stays put, and forgets it when the chestpiece moves."""

    def __init__(self, engine: Engine, ring: Ring, rate_hz: int, judging: Executor) -> None:
        self._engine, self._ring, self._rate_hz = engine, ring, rate_hz
        self._intervals: tuple[Interval, ...] = ()
        self._contact_s: float | None = None
        self._judge = Judge(engine, judging)
        self._site: Site | None = None
        self._site_since_s = 0.0

    def step(self, gaps_s: Sequence[tuple[float, float]] = (), site: Site | None = None) -> Reading:
        """``gaps_s`` is lost input, which is never analysed across. A new ``site`` starts afresh."""
        now_s = self._ring.written / self._rate_hz
        if site != self._site:
            self._site, self._site_since_s = site, now_s
        whole_from_s = max(self._site_since_s, gaps_s[-1][1] if gaps_s else 0.0)
        if self._contact_s is not None and whole_from_s > self._contact_s:
            self._lose_contact()
        start_s = now_s - SEARCH_WINDOW_S
        if self._contact_s is not None:
            start_s = min(start_s, max(self._contact_s, now_s - TRACKING_WINDOW_S))
        start_s = max(start_s, whole_from_s)
        if now_s - start_s < SHORTEST_WINDOW_S:
            return Reading(now_s, "none", self._intervals)

        window = self._recording(start_s, now_s)
        segmentation = analysis.segment(window, self._engine)
        sure = [cycle for cycle in segmentation.cycles if not cycle.doubtful]
        rate_bpm, share = analysis.heart_rate_bpm(sure), _sure_share(segmentation)
        following = self._contact_s is not None
        beating = rate_bpm is not None and share >= LOST_BELOW and not self._has_stopped(window, sure)
        if not beating or not (following or _is_a_heart(sure, share, window.duration_s)):
            self._lose_contact()
            return Reading(now_s, "poor" if beating else "none", self._intervals)

        if self._contact_s is None:
            self._contact_s = start_s + sure[0].start_s
        self._extend(segmentation, start_s, now_s - SETTLED_AFTER_S if following else self._contact_s)
        good_cycles = self._good_cycles(self._contact_s, now_s)
        quality: Quality = "good" if share >= FOUND_FROM and not signal_fault(window) else "poor"
        verdict = self._verdict(max(self._contact_s, now_s - VERDICT_WINDOW_S), now_s, good_cycles)
        return Reading(now_s, quality, self._intervals, rate_bpm, good_cycles, verdict)

    def _recording(self, start_s: float, end_s: float) -> Recording:
        samples = self._ring.read(round(start_s * self._rate_hz), round(end_s * self._rate_hz))
        clipped_share = float(np.mean(np.abs(samples) >= CLIPPING_FROM))
        return Recording(samples, self._rate_hz, site=self._site, clipped_share=clipped_share)

    def _has_stopped(self, window: Recording, sure: Sequence[Cycle]) -> bool:
        """Whether the newest beats are missing, as when the chestpiece is lifted. A segmenter may invent them."""
        patience_s = LOST_AFTER_S + statistics.median_low(cycle.duration_s for cycle in sure)
        newest = window.samples[-round(patience_s * self._rate_hz) :]
        beats = (
            window.samples[round(each.start_s * self._rate_hz) : round(each.end_s * self._rate_hz)] for each in sure
        )
        return bool(
            window.duration_s - sure[-1].diastole_start_s > patience_s
            or np.ptp(newest) < FADED_BELOW * statistics.median_high(np.ptp(beat) for beat in beats)
            or signal_fault(Recording(newest, self._rate_hz))
        )

    def _extend(self, segmentation: Segmentation, offset_s: float, settled_s: float) -> None:
        """Bands before ``settled_s`` stay as they were drawn, so that the picture does not flicker."""
        kept = [each for each in self._intervals if settled_s - SHOWN_S < each.end_s <= settled_s]
        reached_s = max(kept[-1].end_s if kept else 0.0, self._contact_s or 0.0)
        for interval in segmentation:
            start_s, end_s = interval.start_s + offset_s, interval.end_s + offset_s
            if interval.state in CYCLE_STATES and (start_s + end_s) / 2 > reached_s:
                kept.append(interval._replace(start_s=max(start_s, reached_s), end_s=end_s))
        self._intervals = tuple(kept)

    def _good_cycles(self, contact_s: float, now_s: float) -> int:
        since_s = max(contact_s, now_s - VERDICT_WINDOW_S)
        recent = [each for each in self._intervals if each.start_s >= since_s]
        runs = zip(recent, recent[1:], recent[2:], recent[3:], strict=False)
        return sum(
            tuple(each.state for each in run) == CYCLE_STATES and min(each.confidence for each in run) >= DOUBTFUL_BELOW
            for run in runs
        )

    def _verdict(self, start_s: float, now_s: float, good_cycles: int) -> Verdict | None:
        if good_cycles < CYCLES_FOR_A_VERDICT or now_s - start_s < SHORTEST_VERDICT_S:
            self._judge.forget()
            return None
        return self._judge.verdict(now_s, lambda: self._recording(start_s, now_s))

    def _lose_contact(self) -> None:
        self._contact_s = None
        self._judge.forget()


def _sure_share(segmentation: Segmentation) -> float:
    sure = np.isin(segmentation.states, CYCLE_STATES) & (segmentation.confidence >= DOUBTFUL_BELOW)
    return float(np.diff(segmentation.boundaries_s)[sure].sum() / segmentation.duration_s)


def _is_a_heart(sure: Sequence[Cycle], share: float, window_s: float) -> bool:
    """A knock can pass for one beat. So it takes two even beats, or else a whole window that is sure."""
    lengths_s = [cycle.duration_s for cycle in sure if cycle.complete]
    even = len(lengths_s) >= 2 and max(lengths_s) < EVEN_BEATS_RATIO * min(lengths_s)
    return share >= FOUND_FROM if even else share >= SURELY_FOUND_FROM and window_s > SEARCH_WINDOW_S - 0.01
