"""Working through a long signal a block at a time, so that memory stays bounded and the work can be cancelled."""

from collections.abc import Callable

import numpy as np

from pcgviewer.model.types import Floats, Progress, no_progress

BLOCK_S = 60
MARGIN_S = 2


def in_blocks(
    transform: Callable[[Floats], Floats],
    samples: Floats,
    rate_hz: float,
    output_rate_hz: float,
    progress: Progress = no_progress,
) -> Floats:
    """Join ``transform`` of overlapping blocks. Its result has time on the last axis, at ``output_rate_hz``."""
    pieces = []
    starts_s = range(0, max(1, int(len(samples) / rate_hz) - MARGIN_S), BLOCK_S)
    for start_s in starts_s:
        progress(start_s / (starts_s[-1] + BLOCK_S))
        from_s = max(0, start_s - MARGIN_S)
        last = start_s == starts_s[-1]
        block = samples[round(from_s * rate_hz) : None if last else round((start_s + BLOCK_S + MARGIN_S) * rate_hz)]
        skip = round(start_s * output_rate_hz) - round(from_s * output_rate_hz)
        count = round((start_s + BLOCK_S) * output_rate_hz) - round(start_s * output_rate_hz)
        pieces.append(transform(block)[..., skip : None if last else skip + count].astype(np.float32))
    return np.concatenate(pieces, axis=-1)
