"""Recording, segments, cycles, verdict: the one path for the window, the command line and the live view."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from pcgviewer.ecg.pairing import r_peaks_of
from pcgviewer.measure.cycle_selection import EXCLUDED_BY_PERSON, NO_S2, choices_by_cycle, select_cycles
from pcgviewer.measure.placed import Placed, early_beats_s, s2_parts
from pcgviewer.methods.common.signal_check import (
    NARROW_BAND,
    NO_HEART,
    ONE_USABLE_CYCLE,
    SHORT_RECORDING_S,
    STEADY_NOISE,
    signal_fault,
)
from pcgviewer.methods.protocols import NO_GUIDANCE, Concluder, Guidance, SoundReport
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, Engine, load_engine
from pcgviewer.model.assessment import Mark
from pcgviewer.model.ecg_agreement import S2_ON_R_PEAK
from pcgviewer.model.hedging import OTHER_HEARTS
from pcgviewer.model.r_peaks import S1_EARLIEST_S, S1_LATEST_S, RPeaks
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import CycleChoice
from pcgviewer.model.segmentation import Cycle, Interval, Segmentation, State, mostly_checked
from pcgviewer.model.types import Floats, Progress, no_progress
from pcgviewer.model.verdict import Analysis, JudgedCycle, Span, Verdict

MISSING = "missing samples: a murmur cannot be ruled out"
MURMUR_BAND_RATE_HZ = 1600
# A shorter gap cannot hide a heart sound, so the beat around it is still segmented.
UNUSABLE_GAP_S = 0.03
SWAPPED = "S1 and S2 look swapped: S2 lies on the ECG's R peaks"


def analyze(
    recording: Recording, *, segmenter: str = DEFAULT_SEGMENTER, classifier: str = DEFAULT_CLASSIFIER
) -> Analysis:
    """Segment a recording and judge it with the shipped models."""
    return run(recording, load_engine(segmenter, classifier))


def run(recording: Recording, engine: Engine, progress: Progress = no_progress) -> Analysis:
    return judge(recording, segment(recording, engine, progress=progress), engine)


def segment(
    recording: Recording, engine: Engine, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
) -> Segmentation:
    """Propose segments. Whatever the segmenter, the held intervals come back unchanged."""
    fault = signal_fault(recording)
    if fault and fault.hides_beats:
        proposal = Segmentation.blank(recording.duration_s)
    else:
        guidance = replace(guidance, r_peaks=guidance.r_peaks or r_peaks_of(recording))
        proposal = engine.segmenter.segment(recording, guidance, progress)
    gaps_s = [gap for gap in recording.missing_s if gap[1] - gap[0] >= UNUSABLE_GAP_S]
    # The beat across a join has no true length, and could pass for an early one.
    joins_s = [(join_s, min(join_s + UNUSABLE_GAP_S, recording.duration_s)) for join_s in recording.joins_s]
    for spans_s in filter(None, (gaps_s, joins_s)):
        proposal = proposal.overlaid([Interval(*span, State.UNUSABLE) for span in spans_s if span[0] < span[1]])
    return proposal.overlaid(guidance.held) if guidance.held else proposal


def judge(
    recording: Recording,
    segmentation: Segmentation,
    engine: Engine,
    choices: Sequence[CycleChoice] = (),
    marks: Sequence[Mark] = (),
    r_peaks: RPeaks | None = None,
) -> Analysis:
    """The verdict and the heart rate that follow from the current segments, and the person's choices and marks.

    ``r_peaks`` are a review's. Without them, those of the recording's ECG are used.
    """
    r_peaks = r_peaks or r_peaks_of(recording)
    cycles = segmentation.cycles
    fault = signal_fault(recording)
    fault = None if fault and fault.reason == STEADY_NOISE and mostly_checked(cycles) else fault
    usable = bool(cycles) and not (fault and fault.hides_beats)
    rejections = engine.classifier.rejections(recording, cycles) if usable else [""] * len(cycles)
    rejections = select_cycles(recording, segmentation, rejections, choices, marks, r_peaks)
    chosen = choices_by_cycle(cycles, choices)
    included = [cycle for cycle, why in zip(cycles, rejections, strict=True) if not why]
    peaks_s, parts = _r_peaks_of_cycles_s(r_peaks, cycles), s2_parts(cycles, marks)

    if fault:
        verdict = Verdict.unknown(fault.reason)
    elif not cycles and recording.duration_s < SHORT_RECORDING_S:
        verdict = Verdict.unknown("too short: no whole heartbeat was found")
    elif not cycles:
        verdict = Verdict.unknown("no heartbeat found")
    elif _mostly_swapped(rejections, peaks_s):
        verdict = Verdict.unknown(SWAPPED)
    elif not included:
        verdict = Verdict.unknown(f"no usable cycle: {statistics.mode(rejections)}")
    else:
        kept = [cycle for cycle, why in zip(cycles, rejections, strict=True) if why != EXCLUDED_BY_PERSON]
        splits = tuple(parts[cycle] for cycle in kept if cycle in parts) if parts else ()
        placed = Placed(early_beats_s(segmentation, marks), splits)
        verdict = _classified(recording, engine, included, kept, _r_r_intervals_s(r_peaks, cycles, kept), placed)
        # One cycle will do where that is all that was recorded, or all that the person wants judged.
        if len(included) == 1 and recording.duration_s >= SHORT_RECORDING_S and not _singled_out(chosen, len(cycles)):
            verdict = _never_cleared_by_one_cycle(verdict)
        if recording.other_hearts and (verdict.murmur == "present" or _clears(verdict)):
            verdict = replace(verdict, reason="; ".join(filter(None, (verdict.reason, OTHER_HEARTS))))

    votes = iter(verdict.cycle_votes)
    judged = tuple(
        JudgedCycle(cycle, why, "" if why else next(votes, ""), r_peak_s)
        for cycle, why, r_peak_s in zip(cycles, rejections, peaks_s, strict=True)
    )
    if parts:
        judged = tuple(e._replace(split_ms=parts[e.cycle].split_ms) if e.cycle in parts else e for e in judged)
    if lone := segmentation.lone_beats:
        rows = map(JudgedCycle, lone, repeat(NO_S2), repeat(""), _r_peaks_of_cycles_s(r_peaks, lone))
        judged = tuple(sorted((*judged, *rows), key=lambda each: each.cycle.start_s))
        included = sorted((*included, *lone)) if included else included
    rate_bpm = None if verdict.reason == NO_HEART else heart_rate_bpm(included, verdict)
    return Analysis(segmentation, judged, rate_bpm, verdict, r_peaks)


def _r_peaks_of_cycles_s(r_peaks: RPeaks | None, cycles: Sequence[Cycle]) -> list[float | None]:
    if not r_peaks:
        return [None] * len(cycles)
    indices = r_peaks.index_for(np.array([cycle.start_s for cycle in cycles])).tolist()
    return [r_peaks.times_s[index] if index >= 0 else None for index in indices]


def _mostly_swapped(rejections: Sequence[str], peaks_s: Sequence[float | None]) -> bool:
    """Then the beats that the ECG could not check are most likely swapped too."""
    return sum(why.endswith(S2_ON_R_PEAK) for why in rejections if why) > len(peaks_s) - peaks_s.count(None)


def _r_r_intervals_s(r_peaks: RPeaks | None, cycles: Sequence[Cycle], kept: Sequence[Cycle]) -> Floats | None:
    """Those outside the cycles that the person excluded, if they cover enough to take the place of the cycles'."""
    if not r_peaks:
        return None
    intervals_s = np.reshape(r_peaks.intervals_s(), (-1, 2))
    excluded_s = sorted(time_s for cycle in set(cycles) - set(kept) for time_s in (cycle.start_s, cycle.end_s))
    intervals_s = intervals_s[np.searchsorted(excluded_s, intervals_s.mean(axis=1)) % 2 == 0]
    return intervals_s if 2 * len(intervals_s) >= len(kept) else None


def _classified(
    recording: Recording,
    engine: Engine,
    included: Sequence[Cycle],
    kept: Sequence[Cycle],
    intervals_s: Floats | None,
    placed: Placed,
) -> Verdict:
    """Whatever the classifier: no verdict with no heart, and no "normal" on part of the band or of the time."""
    sound = engine.sound_check.check(recording, included) if engine.sound_check else SoundReport(True, ())
    if not sound.has_heart and not mostly_checked(included):
        return Verdict.unknown(NO_HEART)
    if (recording.source_rate_hz or recording.rate_hz) < MURMUR_BAND_RATE_HZ and "narrow band" not in sound.warnings:
        sound = SoundReport(True, (*sound.warnings, "narrow band"))
    doubtful = 2 * sum(cycle.doubtful for cycle in kept) > len(kept)
    verdict = replace(engine.classifier.classify(recording, included), signal=sound.warnings, doubtful=doubtful)
    if "narrow band" in sound.warnings and verdict.murmur != "present" and _clears(verdict):
        verdict = replace(verdict, murmur="unknown", phase=None, outcome="unsure", label="unknown", reason=NARROW_BAND)
    if recording.missing_s and verdict.murmur != "present" and _clears(verdict):
        verdict = replace(verdict, murmur="unknown", phase=None, outcome="unsure", label="unknown", reason=MISSING)
    if isinstance(engine.classifier, Concluder):
        return engine.classifier.conclude(verdict, recording, kept, intervals_s, placed)
    return _never_normal_beside_a_murmur(verdict)


def judge_span(
    recording: Recording,
    segmentation: Segmentation,
    engine: Engine,
    span_s: Span,
    choices: Sequence[CycleChoice] = (),
    marks: Sequence[Mark] = (),
    r_peaks: RPeaks | None = None,
) -> Analysis:
    """The verdict on the cycles whose S1 and S2 lie within a selection. All else reads as unlabelled."""
    inside = [c for c in segmentation.cycles if span_s[0] <= c.systole_start_s and c.s2_start_s <= span_s[1]]
    start_s, end_s = (inside[0].start_s, inside[-1].end_s) if inside else (0.0, 0.0)
    # The next S1 stays, since it makes the last cycle complete.
    kept = [i for i in segmentation if inside and start_s <= i.start_s <= end_s]
    if r_peaks := r_peaks or r_peaks_of(recording):
        r_peaks = r_peaks.within(start_s - S1_LATEST_S, end_s + S1_EARLIEST_S)
    part = Segmentation.from_intervals(kept, segmentation.duration_s)
    marks = [mark for mark in marks if mark.end_s >= start_s and mark.start_s <= end_s]
    selected = judge(recording, part, engine, choices, marks, r_peaks)
    return selected if inside else replace(selected, verdict=Verdict.unknown("too short: no whole beat is selected"))


def heart_rate_bpm(cycles: Sequence[Cycle], verdict: Verdict | None = None) -> float | None:
    """Return beats a minute over the complete cycles, leaving out any that spans a missed beat or half of one.

    With early beats, such lengths are real, and each early beat counts, whether or not it has a cycle of its own.
    """
    complete = [cycle for cycle in cycles if cycle.complete]
    if not complete:
        return None
    lengths_s = [cycle.duration_s for cycle in complete]
    early_s = [
        s for each in (verdict.findings if verdict else ()) if each.kind == "early beat" for s, _ in each.spans_s
    ]
    if early_s:
        edges_s = [time_s for cycle in complete for time_s in (cycle.s2_start_s, cycle.end_s - 1e-6)]
        lone_count = int((np.searchsorted(edges_s, early_s) % 2).sum())
        return 60 * (len(complete) + lone_count) / sum(lengths_s)
    typical_s = statistics.median_low(lengths_s)
    return 60 / statistics.fmean(length_s for length_s in lengths_s if 0.55 < length_s / typical_s < 1.8)


def _singled_out(chosen: dict[int, bool], cycle_count: int) -> bool:
    """Whether the person picked the one included cycle: by including it, or by excluding every other."""
    return any(chosen.values()) or 0 < len(chosen) == cycle_count - 1


def _clears(verdict: Verdict) -> bool:
    return verdict.murmur == "absent" or verdict.outcome == "normal"


def _never_cleared_by_one_cycle(verdict: Verdict) -> Verdict:
    """A murmur may be the very reason that the other cycles could not be used."""
    if not _clears(verdict):
        return verdict
    return replace(Verdict.unknown(ONE_USABLE_CYCLE), cycle_votes=verdict.cycle_votes)


def _never_normal_beside_a_murmur(verdict: Verdict) -> Verdict:
    return (
        replace(verdict, outcome="abnormal") if (verdict.murmur, verdict.outcome) == ("present", "normal") else verdict
    )
