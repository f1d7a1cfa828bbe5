"""The rhythm, from the intervals between beats: regular, with early beats, or irregular."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.placed import EARLY
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.pooling import edges_of
from pcgviewer.methods.neural.rejection import fit_of
from pcgviewer.methods.neural.stretches import SURE_IN_ONE_STRETCH, WHOLE_UP_TO_S
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Bools, Floats, Ints
from pcgviewer.model.verdict import Finding, Rhythm, Span

FEATURE_COUNT = 17
STRETCH_S = 20.0
# Three intervals can show that a rhythm is even. It takes more to show that it has no pattern.
MIN_INTERVALS, MIN_INTERVALS_IRREGULAR = 3, 10
# A beat is trusted if the network gives the clearer of its two sounds this probability.
TRUSTED_FROM = 0.75
MIN_TRUSTED_SHARE = 0.6
SURE_FROM = 0.6
BREATHS_HZ = np.linspace(0.1, 0.5, 33)
# An early beat ends an interval that is shorter than the one before, and this much shorter than the one after.
PAUSE = 0.87
# A pause after an early beat makes up for it, so the two intervals take about this many usual ones.
DOUBLE = (1.55, 2.25)
LONE_RE_SOUNDS_DB, LONE_OVER_QUIET_DB, AFTER_S2_FRAMES = -18.0, 12.0, 4
# A beat and an early one take at least this long, and the early one comes later after S2's start than a snap.
SHORTEST_PAIR_S, AFTER_A_SNAP_S = 1.0, 0.15
# In every band. An S3 lacks the higher ones.
LIKE_S1_DB = -8.0
# What an early beat's sounds take, where it is no cycle of the segments.
USUAL_BEAT_S, BEFORE_PEAK_S = 0.3, 0.05


class Intervals(NamedTuple):
    """From one beat to the next. ``clarity`` is that of the less clear of the two, from 0 to 1."""

    starts_s: Floats
    ends_s: Floats
    clarity: Floats

    @classmethod
    def of_ecg(cls, intervals_s: Floats) -> "Intervals":
        return cls(intervals_s[:, 0], intervals_s[:, 1], np.ones(len(intervals_s)))

    @classmethod
    def of_cycles(cls, outputs: FrameOutputs, cycles: Sequence[Cycle]) -> "Intervals":
        """Between the middles of the S1s. A soft early beat may have no S2, so one clear sound is enough."""
        edges_s = edges_of(cycles)
        clarity = np.where([cycle.checked for cycle in cycles], 1.0, fit_of(outputs, edges_s)[:, :2].max(axis=1))
        s1_s, joined = edges_s[:, :2].mean(axis=1), np.isclose(edges_s[:-1, 4], edges_s[1:, 0], rtol=0, atol=1e-6)
        starts_s, ends_s, clarity = s1_s[:-1][joined], s1_s[1:][joined], np.minimum(clarity[:-1], clarity[1:])[joined]
        at, lone_s = _lone_beats(outputs, edges_s[:-1][joined])
        return cls(
            np.insert(starts_s, at + 1, lone_s), np.insert(ends_s, at, lone_s), np.insert(clarity, at, clarity[at])
        )

    def chosen(self, which: Bools | slice) -> "Intervals":
        return Intervals(*(values[which] for values in self))

    def trusted(self) -> "Intervals | None":
        """``None`` if too few are."""
        kept = self.clarity >= TRUSTED_FROM
        return self.chosen(kept) if kept.sum() >= max(MIN_INTERVALS, MIN_TRUSTED_SHARE * len(kept)) else None

    def in_a_row(self) -> Bools:
        return np.asarray(np.abs(self.starts_s[1:] - self.ends_s[:-1]) < 1e-6)


def _lone_beats(outputs: FrameOutputs, edges_s: Floats) -> tuple[Ints, Floats]:
    """An early beat with no S2 is no cycle, and hides in one of double length. Return those cycles, and its times.

    In bigeminy every cycle is double, so none stands out. Most of them must then hold a sound much like S1.
    """
    lengths_s, found = edges_s[:, 4] - edges_s[:, 0], {}
    if len(lengths_s) < MIN_INTERVALS:
        return np.zeros(0, int), np.zeros(0)
    ratios = lengths_s / np.median(lengths_s)
    double = (ratios > DOUBLE[0]) & (ratios < DOUBLE[1])
    for index in np.flatnonzero(double | (lengths_s > SHORTEST_PAIR_S)).tolist():
        first, systole, s2, diastole, end = (edges_s[index] * FRAME_RATE_HZ).astype(int).tolist()
        bands_db = outputs.short_db[first:end, :4]
        levels_db = bands_db[:, :3].max(axis=1)
        earliest = max(diastole + AFTER_S2_FRAMES, s2 + round(AFTER_A_SNAP_S * FRAME_RATE_HZ)) - first
        early_db = levels_db[earliest : len(levels_db) // 2]
        least_db = max(levels_db[:earliest].max() + LONE_RE_SOUNDS_DB, np.median(levels_db) + LONE_OVER_QUIET_DB)
        if not len(early_db) or early_db.max() < least_db:
            continue
        at = earliest + int(early_db.argmax())
        re_s1_db = bands_db[at - 3 : at + 4].max(axis=0) - bands_db[: systole - first + 1].max(axis=0)
        if double[index] or re_s1_db.min() >= LIKE_S1_DB:
            found[index] = (first + at + 0.5) / FRAME_RATE_HZ
    if 2 * len(found) < len(lengths_s):
        found = {index: time_s for index, time_s in found.items() if double[index]}
    return np.array(list(found), int), np.array(list(found.values()))


class FoundRhythm(NamedTuple):
    rhythm: Rhythm
    findings: tuple[Finding, ...] = ()
    irregular_probability: float = 0.0


def find_rhythm(intervals: Intervals, cycles: Sequence[Cycle], head: Head) -> FoundRhythm:
    """A long recording is irregular if most of it is, or if one stretch surely is."""
    stretches = [each.trusted() for each in _stretches(intervals)]
    judged = [
        (each, row) for each in stretches if each and (row := _kept_features(np.array(each).tobytes())) is not None
    ]
    if not judged:
        return FoundRhythm("unknown")
    rows = np.array([row for _, row in judged])
    regular, ectopic, irregular = (head.probability(rows, name) for name in ("regular", "ectopic", "irregular"))
    irregular *= [len(each.starts_s) >= MIN_INTERVALS_IRREGULAR for each, _ in judged]
    likely = irregular >= SURE_FROM
    if 2 * likely.sum() > len(judged) or irregular.max() >= SURE_IN_ONE_STRETCH:
        spans_s = [
            (float(each.starts_s[0]), float(each.ends_s[-1]))
            for (each, _), own in zip(judged, likely, strict=True)
            if own
        ]
        probability = float(irregular[likely].mean())
        return FoundRhythm("irregular", (Finding("irregular rhythm", _merged(spans_s), probability),), probability)
    uneven = (regular < 0.5) & (ectopic > np.minimum(0.5, 1 - regular - ectopic))
    early_s = [t for (each, _), own in zip(judged, uneven, strict=True) if own for t in early_beats_s(each).tolist()]
    probability = float(irregular.mean())
    if early_s:
        finding = Finding("early beat", _sounds_at(early_s, cycles), float(ectopic[uneven].max()))
        return FoundRhythm("ectopic", (finding,), probability)
    even = 2 * np.count_nonzero(regular >= SURE_FROM) > len(stretches)
    return FoundRhythm("regular" if even else "unknown", (), probability)


def with_early_beats(found: FoundRhythm, placed_s: Sequence[Span]) -> FoundRhythm:
    """Add those that a person has marked. In an irregular rhythm no beat is early."""
    if not placed_s or found.rhythm == "irregular":
        return found
    own_s = [span_s for each in found.findings for span_s in each.spans_s]
    apart_s = [(a, b) for a, b in own_s if not any(a <= end_s and start_s <= b for start_s, end_s in placed_s)]
    return found._replace(rhythm="ectopic", findings=(Finding("early beat", tuple(sorted((*placed_s, *apart_s)))),))


@lru_cache(maxsize=512)
def _kept_features(intervals: bytes) -> Floats | None:
    """An edit changes one stretch, and leaves the features of the others as they were."""
    return rhythm_features(Intervals(*np.frombuffer(intervals).reshape(3, -1)))


def rhythm_features(intervals: Intervals) -> Floats | None:
    """How far, how suddenly and in what pattern the intervals change. ``None`` if too few follow one another."""
    lengths, in_a_row = np.log(intervals.ends_s - intervals.starts_s), intervals.in_a_row()
    if in_a_row.sum() < MIN_INTERVALS - 1:
        return None
    steps, usual = np.diff(lengths)[in_a_row], np.sort(lengths)[len(lengths) // 2]
    deviations, sizes = lengths - usual, np.sort(np.abs(steps))
    # Early beats leave many intervals alike, where fibrillation leaves few.
    alike = (np.abs(lengths[:, None] - lengths) < 0.04).sum(axis=1) - 1
    two_apart = np.sort(np.abs(lengths[2:] - lengths[:-2]))
    early = early_beats_s(intervals)
    quantiles = sizes[(np.array([0.25, 0.5, 0.75, 1]) * (len(sizes) - 1)).round().astype(int)]
    return np.array(
        [
            *np.log(0.01 + np.array([*quantiles, two_apart[len(two_apart) // 2], max(0, -steps.min())])),
            deviations.min(),
            deviations.max(),
            (deviations[1:] * deviations[:-1])[in_a_row].mean() / (np.square(deviations).mean() + 4e-4),
            alike.mean() / (len(lengths) - 1),
            alike.max() / (len(lengths) - 1),
            min(len(early), 2),
            len(early) / len(lengths),
            usual,
            _breathing_share(intervals.starts_s, lengths - lengths.mean()),
            np.log(min(len(lengths), 30)),
            # Breathing slows a heart suddenly and quickens it slowly, and an early beat does the opposite.
            np.log((0.02 + max(0, -steps.min())) / (0.02 + max(0, steps.max()))),
        ]
    )


def _breathing_share(times_s: Floats, deviations: Floats) -> float:
    """How much of the variation one wave at the pace of breathing explains, by a periodogram."""
    power = np.abs(np.exp(2j * np.pi * BREATHS_HZ[:, None] * times_s) @ deviations) ** 2
    return min(1.0, float(2 * power.max() / len(times_s) / (deviations @ deviations + 1e-4 * len(times_s))))


def early_beats_s(intervals: Intervals) -> Floats:
    """The beats that come suddenly early and are followed by a longer interval, or by another early beat."""
    lengths_s, in_a_row = intervals.ends_s - intervals.starts_s, intervals.in_a_row()
    usual_s = np.median(lengths_s)
    before_s = np.append(usual_s, np.where(in_a_row, lengths_s[:-1], usual_s))
    after_s = np.append(np.where(in_a_row, lengths_s[1:], 0), 0)
    short = lengths_s < EARLY * np.maximum(usual_s, (before_s + lengths_s) / 2)
    sudden, paused = short & (lengths_s < EARLY * before_s), short & (lengths_s < PAUSE * after_s)
    couplet = sudden & np.append(paused[1:] & in_a_row, False)
    return np.asarray(intervals.ends_s[(sudden & paused) | couplet | np.append(False, couplet[:-1])])


def _stretches(intervals: Intervals) -> list[Intervals]:
    length_s = float(intervals.ends_s[-1] - intervals.starts_s[0]) if len(intervals.starts_s) else 0.0
    if length_s <= WHOLE_UP_TO_S:
        return [intervals]
    edges_s = np.linspace(intervals.starts_s[0], intervals.ends_s[-1], round(length_s / STRETCH_S) + 1)
    edges = np.searchsorted(intervals.starts_s, edges_s).tolist()
    return [intervals.chosen(slice(first, end)) for first, end in pairwise(edges) if end > first]


def _merged(spans_s: Sequence[Span]) -> tuple[Span, ...]:
    merged = [spans_s[0]]
    for start_s, end_s in spans_s[1:]:
        merged[-1:] = (
            [(merged[-1][0], end_s)] if start_s - merged[-1][1] < STRETCH_S / 4 else [merged[-1], (start_s, end_s)]
        )
    return tuple(merged)


def _sounds_at(times_s: Sequence[float], cycles: Sequence[Cycle]) -> tuple[Span, ...]:
    starts_s = np.array([cycle.start_s for cycle in cycles])
    nearest = [cycles[int(np.abs(starts_s - time_s).argmin())] for time_s in times_s]
    return tuple(
        (cycle.start_s, cycle.diastole_start_s)
        if abs(cycle.start_s - time_s) < USUAL_BEAT_S / 2
        else (time_s - BEFORE_PEAK_S, time_s - BEFORE_PEAK_S + USUAL_BEAT_S)
        for cycle, time_s in zip(nearest, times_s, strict=True)
    )
