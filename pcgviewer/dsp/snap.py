"""The places on the envelope that a dragged boundary or sound is drawn to."""

from functools import lru_cache, partial
from typing import Literal

import numpy as np

from pcgviewer.dsp.display import ENVELOPE_BAND_HZ
from pcgviewer.dsp.envelopes import energy_envelope
from pcgviewer.dsp.filters import bandpass
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats

Landmark = Literal["onset", "offset", "peak"]

CONTEXT_S = 0.15
# The context moves in steps, so that a drag does not filter it anew for every frame.
CONTEXT_STEP_S = 0.04
CONTEXTS_KEPT = 16
FOOT_SHARE = 0.15
MIN_PEAK_TO_FLOOR = 3.0


def snap(recording: Recording, time_s: float, landmark: Landmark, reach_s: float) -> float:
    """The nearest landmark within reach, or the time as it is.

    A sound's onset and offset are where the RMS envelope crosses ``FOOT_SHARE`` of the way from floor to peak.
    """
    rate_hz = recording.rate_hz
    centre_s = round(time_s / CONTEXT_STEP_S) * CONTEXT_STEP_S
    first = max(0, round((centre_s - CONTEXT_S) * rate_hz))
    last = min(len(recording.samples), round((centre_s + CONTEXT_S) * rate_hz))
    if last - first < 3:
        return time_s
    envelope_of = partial(_rms_envelope, recording.samples, rate_hz)
    envelope = recording.derived(snap, lambda: lru_cache(CONTEXTS_KEPT)(envelope_of))(first, last)
    floor, peak = np.percentile(envelope, 15), envelope.max()
    if peak <= MIN_PEAK_TO_FLOOR * floor:
        return time_s
    if landmark == "peak":
        indices = np.array([envelope.argmax()])
    else:
        crossings = np.diff((envelope > floor + FOOT_SHARE * (peak - floor)).astype(int))
        indices = np.flatnonzero(crossings == (1 if landmark == "onset" else -1))
    nearest_s = min((first + indices) / rate_hz, key=lambda each_s: abs(each_s - time_s), default=time_s)
    return float(nearest_s) if abs(nearest_s - time_s) <= reach_s else time_s


def _rms_envelope(samples: Floats, rate_hz: float, first: int, last: int) -> Floats:
    return np.sqrt(energy_envelope(bandpass(samples[first:last], rate_hz, *ENVELOPE_BAND_HZ), rate_hz))
