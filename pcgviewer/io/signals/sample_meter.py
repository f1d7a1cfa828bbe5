"""What is measured while a file is decoded: its peak, its clipping, its steps and its missing samples."""

import numpy as np

from pcgviewer.model.types import Bools, Floats

LARGEST_SAMPLE = 1e15
_PEAK_TOLERANCE = 0.99
# Gaps closer than this count as one, which bounds their number.
_JOINED_GAPS_S = 0.1
_STEPS_MEASURED_S = 60


class SampleMeter:
    """Counts, for each channel, the samples that are missing and those that lie at its peak."""

    def __init__(self, channel_count: int, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.frames = self._measured = 0
        self.missing = np.zeros(channel_count, int)
        self.at_peak = np.zeros(channel_count, int)
        self.peak = np.zeros(channel_count)
        self._repeats = np.zeros(channel_count, int)
        self._step = np.full(channel_count, np.inf)
        self._gaps: list[list[list[int]]] = [[] for _ in range(channel_count)]
        self._last_frame: Floats | None = None

    def clean(self, block: Floats) -> Floats:
        """The block with a straight line across each gap: zeros would click where the signal has an offset."""
        size = np.abs(block.T, order="C")
        if not size.max() < LARGEST_SAMPLE:
            valid = size < LARGEST_SAMPLE
            size[~valid] = 0
            block = block.copy()
            for channel in np.flatnonzero(~valid.all(axis=1)).tolist():
                self._bridge(block[:, channel], valid[channel], channel)
        peak = np.maximum(self.peak, size.max(axis=1))
        self.at_peak[self.peak < _PEAK_TOLERANCE * peak] = 0
        self.at_peak += [np.count_nonzero(row >= _PEAK_TOLERANCE * top) for row, top in zip(size, peak, strict=True)]
        self.peak, self._last_frame = peak, block[-1].copy()
        if self.frames < _STEPS_MEASURED_S * self.rate_hz:
            changes = np.abs(np.diff(block, axis=0))
            self._repeats += np.count_nonzero(changes == 0, axis=0)
            self._step = np.minimum(self._step, changes.min(axis=0, initial=np.inf, where=changes > 0))
            self._measured = self.frames + len(block)
        self.frames += len(block)
        return np.ascontiguousarray(block)

    def sticking_step(self, channel: int) -> float | None:
        """Return the step that the samples are rounded to, if most of them repeat the last. Resampling hides both."""
        sticks = 2 * self._repeats[channel] > self._measured and np.isfinite(self._step[channel])
        return float(self._step[channel]) if sticks else None

    def gaps_s(self, channel: int) -> tuple[tuple[float, float], ...]:
        return tuple((first / self.rate_hz, end / self.rate_hz) for first, end in self._gaps[channel])

    def _bridge(self, samples: Floats, valid: Bools, channel: int) -> None:
        lost, known = np.flatnonzero(~valid), np.flatnonzero(valid)
        values = samples[known]
        if self._last_frame is not None:
            known, values = np.append(-1, known), np.append(self._last_frame[channel], values)
        samples[lost] = np.interp(lost, known, values) if len(known) else 0
        self.missing[channel] += len(lost)
        gaps, joined = self._gaps[channel], _JOINED_GAPS_S * self.rate_hz
        for run in np.split(lost + self.frames, np.flatnonzero(np.diff(lost) > joined) + 1):
            if gaps and run[0] - gaps[-1][1] < joined:
                gaps[-1][1] = int(run[-1]) + 1
            else:
                gaps.append([int(run[0]), int(run[-1]) + 1])
