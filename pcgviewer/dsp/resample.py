"""Changing the sample rate without moving anything in time."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr

from pcgviewer.model.types import Floats


def resample(samples: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    """Band-limited and free of delay. Returns float32."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if rate_hz == new_rate_hz:
        return samples
    return np.asarray(soxr.resample(samples, rate_hz, new_rate_hz))


def resample_blocks(blocks: Iterable[Floats], channels: int, rate_hz: float, new_rate_hz: float) -> Iterator[Floats]:
    """The same for a signal that comes as float32 blocks of ``(frames, channels)``."""
    if rate_hz == new_rate_hz:
        yield from blocks
        return
    resampler = soxr.ResampleStream(rate_hz, new_rate_hz, channels)
    yield from map(resampler.resample_chunk, blocks)
    yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True)
