"""Heart sounds that a file gives as points in time: an interval is made around each."""

import math
from collections.abc import Sequence

import numpy as np

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Interval, State

USUAL_LENGTH_S = {State.S1: 0.12, State.S2: 0.09}
# In usual lengths, from the point. A murmur that joins a sound must not be taken into it.
REACH = (0.35, 0.65)
# Of the way to the next point, so that a systole or a diastole is left between the two.
MAX_GAP_SHARE = 0.35
FOOT_SHARE = 0.2
_BAND_HZ = (25.0, 200.0)
_CONTEXT_S = 0.25


def sounds_around(points: Sequence[Interval], recording: Recording | None, *, onsets: bool) -> list[Interval]:
    """``points`` rise. With ``onsets`` each is a sound's start, and otherwise its middle."""
    times_s = [-math.inf, *(point.start_s for point in points), math.inf]
    sounds = []
    for before_s, point, after_s in zip(times_s, points, times_s[2:], strict=False):
        half_s = USUAL_LENGTH_S[point.state] / 2
        share = MAX_GAP_SHARE * (after_s - point.start_s)
        middle_s = point.start_s + onsets * min(half_s, share)
        back_s, on_s = (recording and _extent_s(recording, middle_s, 2 * half_s)) or (half_s, half_s)
        start_s = point.start_s - (not onsets) * min(back_s, MAX_GAP_SHARE * (point.start_s - before_s))
        sounds.append(point._replace(start_s=max(0.0, start_s), end_s=middle_s + min(on_s, share)))
    return sounds


def _extent_s(recording: Recording, time_s: float, usual_s: float) -> tuple[float, float] | None:
    """How long before and after a time the envelope stays over its foot, if a sound stands out there."""
    from pcgviewer.dsp.envelopes import energy_envelope  # scipy.signal, which the window must not wait for
    from pcgviewer.dsp.filters import bandpass

    rate_hz = recording.rate_hz
    first = max(0, round((time_s - _CONTEXT_S) * rate_hz))
    samples = recording.samples[first : round((time_s + _CONTEXT_S) * rate_hz)]
    if len(samples) < _CONTEXT_S * rate_hz:
        return None
    envelope = np.sqrt(energy_envelope(bandpass(samples, rate_hz, *_BAND_HZ), rate_hz))
    offsets_s = (first + np.arange(len(envelope))) / rate_hz - time_s
    near = np.abs(offsets_s) <= REACH[1] * usual_s
    floor, peak = np.percentile(envelope, 15), envelope[near].max()
    if peak <= 2 * floor:
        return None
    loud_s = offsets_s[near & (envelope > floor + FOOT_SHARE * (peak - floor))]
    return max(REACH[0] * usual_s, -float(loud_s[0])), max(REACH[0] * usual_s, float(loud_s[-1]))
