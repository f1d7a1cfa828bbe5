"""Changing the sample rate without moving anything in time."""

import numpy as np
import soxr

from pcgviewer.model.types import Floats


def resample(samples: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    """Band-limited and free of delay. Returns float32."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if rate_hz == new_rate_hz:
        return samples
    return np.asarray(soxr.resample(samples, rate_hz, new_rate_hz))
