"""Runs the analysis for files over the newest seconds of a stream, again and again."""

import math
import statistics
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer import analysis
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.stethoscope import CLIPPING_FROM
from pcgviewer.live.judge import Judge
from pcgviewer.live.status import CYCLES_FOR_A_VERDICT, LiveStatus, Quality, count_good_cycles
from pcgviewer.methods.common.signal_check import NO_HEART, signal_fault
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.segmentation import CYCLE_STATES, DOUBTFUL_BELOW, Cycle, Interval, Segmentation
from pcgviewer.model.verdict import SignalWarning, Verdict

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
# Noise can hide the beats, but cannot make them quieter. So this share of their height tells a lift from a cry.
LIFTED_BELOW = 0.4
SURELY_FOUND_FROM = 0.85
EVEN_BEATS_RATIO = 1.25


class _Beat(NamedTuple):
    duration_s: float
    height: float


class Tracker:
    """Searches for a heart, follows it while the chestpiece stays put, and forgets it when the chestpiece moves."""

    def __init__(self, engine: Engine, ring: Ring, rate_hz: int, judging: Executor) -> None:
        self._engine, self._ring, self._rate_hz = engine, ring, rate_hz
        self._intervals: tuple[Interval, ...] = ()
        self._contact_s: float | None = None
        self._found_at_s = self._lost_at_s = self._lifted_at_s = -math.inf
        self._last_beat: _Beat | None = None
        self._warnings: tuple[SignalWarning, ...] = ()
        self._judge = Judge(engine, judging)
        self._site: Site | None = None
        self._site_since_s = 0.0

    def step(self, gaps_s: Sequence[tuple[float, float]] = (), site: Site | None = None) -> LiveStatus:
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
            return self._searching(now_s, "none")

        window = self._recording(start_s, now_s)
        segmentation = analysis.segment(window, self._engine)
        sure = [cycle for cycle in segmentation.cycles if not cycle.doubtful]
        rate_bpm, share = analysis.heart_rate_bpm(sure), _sure_share(segmentation)
        following = self._contact_s is not None
        beating = rate_bpm is not None and share >= LOST_BELOW and not self._has_stopped(window, sure)
        found = beating and not following and _is_a_heart(sure, share, window.duration_s)
        if found and not self._sounds_like_a_heart(window, sure):
            beating = False
        if not beating or not (following or found):
            self._lost_at_s = now_s if following else self._lost_at_s
            self._lose_contact()
            if self._last_beat and _has_a_quiet_beat(window, self._last_beat):
                self._lifted_at_s, self._last_beat = now_s, None
            return self._searching(now_s, "poor" if beating else "none")

        if self._contact_s is None:
            self._contact_s = self._found_at_s = start_s + sure[0].start_s
        self._last_beat = _typical_beat(window, sure)
        self._extend(segmentation, start_s, now_s - SETTLED_AFTER_S if following else self._contact_s)
        judged_from_s = max(self._contact_s, now_s - VERDICT_WINDOW_S)
        good_cycles = count_good_cycles(self._intervals, judged_from_s)
        quality: Quality = "good" if share >= FOUND_FROM and not signal_fault(window) else "poor"
        verdict = self._verdict(judged_from_s, now_s, good_cycles)
        if verdict and verdict.reason == NO_HEART:
            # It is still followed, so that the light does not blink between a short look's yes and a long one's no.
            return replace(self._searching(now_s, "none"), intervals=(), verdict=verdict)
        return replace(
            self._searching(now_s, quality),
            heart_rate_bpm=rate_bpm,
            good_cycles=good_cycles,
            verdict=verdict,
            contact_s=self._contact_s,
        )

    def _searching(self, now_s: float, quality: Quality) -> LiveStatus:
        return LiveStatus(
            now_s,
            quality,
            self._intervals,
            found_at_s=self._found_at_s,
            lost_at_s=self._lost_at_s,
            lifted_at_s=self._lifted_at_s,
            warnings=self._warnings,
        )

    def _recording(self, start_s: float, end_s: float) -> Recording:
        samples = self._ring.read(round(start_s * self._rate_hz), round(end_s * self._rate_hz))
        clipped_share = float(np.mean(np.abs(samples) >= CLIPPING_FROM))
        return Recording(samples, self._rate_hz, site=self._site, clipped_share=clipped_share)

    def _sounds_like_a_heart(self, window: Recording, sure: Sequence[Cycle]) -> bool:
        """The check that files get. A clock or a drum beats evenly too."""
        check = self._engine.sound_check
        return check is None or check.check(window, sure).has_heart

    def _has_stopped(self, window: Recording, sure: Sequence[Cycle]) -> bool:
        """Whether the newest beats are missing, as when the chestpiece is lifted. A segmenter may invent them."""
        beat = _typical_beat(window, sure)
        patience_s = LOST_AFTER_S + beat.duration_s
        newest = window.samples[-round(patience_s * self._rate_hz) :]
        return bool(
            window.duration_s - sure[-1].diastole_start_s > patience_s
            or np.ptp(newest) < FADED_BELOW * beat.height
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

    def _verdict(self, start_s: float, now_s: float, good_cycles: int) -> Verdict | None:
        if good_cycles < CYCLES_FOR_A_VERDICT or now_s - start_s < SHORTEST_VERDICT_S:
            self._judge.forget()
            return None
        verdict = self._judge.verdict(start_s, now_s, lambda: self._recording(start_s, now_s))
        if verdict and verdict.reason != NO_HEART:
            self._warnings = verdict.signal
        return verdict

    def _lose_contact(self) -> None:
        self._contact_s = None
        self._judge.forget()


def _typical_beat(window: Recording, sure: Sequence[Cycle]) -> _Beat:
    beats = (window.samples[round(each.start_s * window.rate_hz) : round(each.end_s * window.rate_hz)] for each in sure)
    height = statistics.median_high(float(np.ptp(beat)) for beat in beats)
    return _Beat(statistics.median_low(cycle.duration_s for cycle in sure), height)


def _has_a_quiet_beat(window: Recording, beat: _Beat) -> bool:
    """Whether a stretch that is long enough to hold a beat has nothing as loud."""
    length = min(round(max(1.0, 1.2 * beat.duration_s) * window.rate_hz), len(window.samples))
    stretches = sliding_window_view(window.samples, length)[:: length // 8]
    return bool(np.ptp(stretches, axis=1).min() < LIFTED_BELOW * beat.height)


def _sure_share(segmentation: Segmentation) -> float:
    sure = np.isin(segmentation.states, CYCLE_STATES) & (segmentation.confidence >= DOUBTFUL_BELOW)
    return float(np.diff(segmentation.boundaries_s)[sure].sum() / segmentation.duration_s)


def _is_a_heart(sure: Sequence[Cycle], share: float, window_s: float) -> bool:
    """A knock can pass for one beat. So it takes two even beats, or else a whole window that is sure."""
    lengths_s = [cycle.duration_s for cycle in sure if cycle.complete]
    even = len(lengths_s) >= 2 and max(lengths_s) < EVEN_BEATS_RATIO * min(lengths_s)
    return share >= FOUND_FROM if even else share >= SURELY_FOUND_FROM and window_s > SEARCH_WINDOW_S - 0.01
