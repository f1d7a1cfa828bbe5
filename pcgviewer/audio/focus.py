"""Passages that single something out: the clearest beats, or one finding."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.audio.clearest import clearest_cycles, joined_spans
from pcgviewer.audio.fades import eased
from pcgviewer.audio.passage import Passage, depth_s
from pcgviewer.audio.separation import separate
from pcgviewer.audio.settings import PLAYBACK_CEILING
from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.verdict import Span

# The other sounds stay, softly: the ear times a finding by S1 and S2.
BACKGROUND_DB = -15.0
MAX_LIFT_DB = 12.0
SPOTLIGHT_FADE_S = 0.02
RHYTHM_LOOP_S = 12.0
REST_S = 0.5


def clearest_beats(recording: Recording, cycles: Sequence[Cycle]) -> Passage:
    chosen = clearest_cycles(recording, cycles)
    if not chosen:
        raise PcgError("There is no whole heartbeat to play. Correct the segments, or play a selection.")
    pieces_s = joined_spans(recording, chosen)
    whole = Trace(recording.samples, recording.rate_hz)
    return Passage(whole, float(pieces_s[0, 0]), float(pieces_s[-1, 1]), loop=True, pieces_s=pieces_s)


def finding_loop(
    recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle], kind: str, spans_s: Sequence[Span]
) -> Passage:
    """The clearest of ``cycles`` that has the finding, looped, with the finding lifted and all else lowered."""
    whole = Trace(recording.samples, recording.rate_hz)
    if kind in ("early beat", "irregular rhythm"):
        return Passage(whole, *_rhythm_span(segmentation, spans_s[0]), loop=True, rest_s=REST_S)
    spans = np.array(sorted(spans_s), float)
    middles_s = spans.mean(axis=1)
    having = [cycle for cycle in cycles if np.diff(np.searchsorted(middles_s, (cycle.start_s, cycle.end_s)))[0]]
    having = having or [cycle for cycle in cycles if depth_s(spans, np.array([cycle.s2_start_s]))[0] > 0]
    if not having:
        return Passage(whole, *_rhythm_span(segmentation, spans_s[0]), loop=True, rest_s=REST_S)
    [cycle] = clearest_cycles(recording, having, 1)
    [[start_s, end_s]] = joined_spans(recording, [cycle]).tolist()

    # Wider than the loop, whose edges are faded.
    first = max(0, round((start_s - REST_S) * recording.rate_hz))
    plain = recording.samples[first : round((end_s + REST_S) * recording.rate_hz)]
    plain, times_s = plain - plain.mean(), (first + np.arange(len(plain))) / recording.rate_hz
    wanted = plain
    if "murmur" in kind:
        span_s = times_s[0], (first + len(plain)) / recording.rate_hz
        wanted = separate(recording, segmentation, "murmur", span_s=span_s).values
    wanted = wanted * eased(depth_s(spans + np.array([-1, 1]) * SPOTLIGHT_FADE_S, times_s) / SPOTLIGHT_FADE_S)
    mixed = wanted + 10 ** (BACKGROUND_DB / 20) * (plain - wanted)
    # Never louder at its peak than the recording, so that nobody has to reach for the volume.
    lift = min(min(np.abs(plain).max(), PLAYBACK_CEILING) / (np.abs(mixed).max() + 1e-30), 10 ** (MAX_LIFT_DB / 20))
    trace = replace(whole, values=(lift * mixed).astype(np.float32), start_s=float(times_s[0]))
    return Passage(trace, start_s, end_s, loop=True, rest_s=0.0 if cycle.complete else REST_S)


def _rhythm_span(segmentation: Segmentation, span_s: Span) -> Span:
    """A rhythm is heard against the beats around it, so two on either side are played too."""
    starts_s = np.array([cycle.start_s for cycle in segmentation.cycles])
    before, after = starts_s[starts_s < span_s[0] - 0.1][-2:], starts_s[starts_s > span_s[1]][:3]
    start_s = max(0.0, float(before[0] if len(before) else span_s[0]) - 0.05)
    end_s = float(after[-1]) - 0.05 if len(after) > 1 else segmentation.duration_s
    return start_s, min(end_s, start_s + RHYTHM_LOOP_S)
