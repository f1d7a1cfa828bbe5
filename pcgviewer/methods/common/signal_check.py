"""Faults of the signal itself, under which no classifier may give a verdict."""

from dataclasses import dataclass

import numpy as np

from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats

MIN_DURATION_S = 1.0
# Under this, a slow heart may not beat twice, so too few beats are the length's fault.
SHORT_RECORDING_S = 3.0
ONE_USABLE_CYCLE = "too short: only one cycle is usable"
NO_HEART = "no heartbeat: what is heard does not sound like a heart"
STEADY_NOISE = "no heartbeat: only steady noise"
NARROW_BAND = "narrow band: the pitches of a murmur were not recorded; use a higher sample rate and no filter"
PROCESSED = "processed for listening: its speed, pitch or murmur may be changed; open the original"
MAX_CLIPPED_SHARE = 0.15
FRAME_S = 0.064
EXCERPT_S = 8.0
BANDS_HZ = (20, 70, 160, 400)
# Loud over median frame power, in the best band. Steady noise stays under this, and a beating heart does not.
MIN_PULSE_RATIO = 3.2


@dataclass(frozen=True)
class SignalFault:
    """``hides_beats`` says that there is nothing to segment either."""

    reason: str
    hides_beats: bool = True


def signal_fault(recording: Recording) -> SignalFault | None:
    return recording.derived(signal_fault, lambda: _find_fault(recording))


def _find_fault(recording: Recording) -> SignalFault | None:
    samples = recording.samples
    if recording.duration_s < MIN_DURATION_S:
        return SignalFault(f"too short: {recording.duration_s:.2f} s, and a verdict needs whole heartbeats")
    if samples.min() == samples.max():
        return SignalFault("no heartbeat: the recording is silent")
    count = max(1, int(recording.duration_s / EXCERPT_S))
    if not any(_pulses(excerpt, recording.rate_hz) for excerpt in np.array_split(samples, count)):
        return SignalFault(STEADY_NOISE)
    if recording.processed:
        return SignalFault(PROCESSED, hides_beats=False)
    if recording.clipped_share > MAX_CLIPPED_SHARE:
        reason = f"clipped: {recording.clipped_share:.0%} of the samples are at the limit; lower the gain"
        return SignalFault(reason, hides_beats=False)
    return None


def _pulses(samples: Floats, rate_hz: float) -> bool:
    length = round(FRAME_S * rate_hz)
    frames = np.lib.stride_tricks.sliding_window_view(samples.astype(float), length)[:: length // 2]
    power = np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * np.hanning(length))) ** 2
    edges = np.round(np.array(BANDS_HZ) * FRAME_S).astype(int)
    median, loud = np.percentile(np.add.reduceat(power, edges, axis=1)[:, :-1], [50, 95], axis=0)
    return bool(np.any(loud > MIN_PULSE_RATIO * median))
