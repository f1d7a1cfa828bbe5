"""Samples as the integers that files store."""

import numpy as np
from numpy.typing import NDArray

from pcgviewer.model.types import Floats


def as_int16(samples: Floats) -> NDArray[np.int16]:
    """Samples from a 16-bit file come back exactly. Any that pass full scale are turned down, not clipped."""
    scaled = samples * (2**15 / max(1.0, float(np.abs(samples).max(initial=0))))
    return np.asarray(np.round(scaled).clip(-(2**15), 2**15 - 1), np.int16)
