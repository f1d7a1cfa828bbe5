import numpy as np
import pytest

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation
from pcgviewer.model.verdict import JudgedCycle


@pytest.fixture
def beats():
    """Tone bursts: S1 of 120 ms and peak 0.6, systole of 200 ms, S2 of 80 ms and peak 0.3, then each given diastole."""

    def build(diastoles_s, rate_hz=4000, murmur=0.0, noise=0.0):
        edges_s = 0.2 + np.cumsum([0, *(part for rest in diastoles_s for part in (0.12, 0.2, 0.08, rest))])
        intervals = [Interval(edges_s[i], edges_s[i + 1], CYCLE_STATES[i % 4]) for i in range(len(edges_s) - 1)]
        samples = np.random.default_rng(0).normal(0, noise, round(edges_s[-1] * rate_hz))
        for interval in intervals:
            first, last = round(interval.start_s * rate_hz), round(interval.end_s * rate_hz)
            peak, pitch_hz = ((0.6, 90), (murmur, 300), (0.3, 130), (0, 0))[interval.state - 1]
            carrier = np.cos(2 * np.pi * pitch_hz * (np.arange(first, last) - (first + last) / 2) / rate_hz)
            samples[first:last] += peak * np.hanning(last - first) * carrier
        recording = Recording(samples, rate_hz)
        cycles = Segmentation.from_intervals(intervals, recording.duration_s).cycles
        return recording, [JudgedCycle(cycle) for cycle in cycles]

    return build
