"""Which cycles are no evidence."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.pooling import edges_of, means_between
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats

MAX_UNUSABLE = 0.7
MIN_SOUND_FIT = 0.2


def fit_of(outputs: FrameOutputs, edges_s: Floats) -> Floats:
    """Return ``(cycles, 3)``: the probability of a heart sound in S1 and in S2, and of unusable time from S1 to S2.

    Either sound will do: which is S1 is for the segmentation to say.
    """
    parts = means_between(outputs.summed_sounds, edges_s[:, :4])
    return np.column_stack([parts[:, ::2, 0], parts[:, :, 1].mean(axis=1)])


def unfit_cycles(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> list[str]:
    """Why each cycle is no evidence, or nothing. A cycle that a person set is always used."""
    fit = fit_of(outputs, edges_of(cycles))
    unusable, misplaced = fit[:, 2] > MAX_UNUSABLE, fit[:, :2].mean(axis=1) < MIN_SOUND_FIT
    return [
        "" if not (lost or off) or cycle.checked else "no readable heart sound" if lost else "S1 and S2 are not clear"
        for cycle, lost, off in zip(cycles, unusable.tolist(), misplaced.tolist(), strict=True)
    ]
