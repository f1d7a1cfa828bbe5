"""The main network: for each frame, its state, the evidence of each finding, and what was done to the sound."""

import numpy as np

from pcgviewer.methods.neural.filterbank import BAND_COUNT
from pcgviewer.methods.neural.u_net import u_net
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import ExtraSound, SignalWarning

EXTRA_SOUNDS: tuple[ExtraSound, ...] = ("S3", "S4", "click", "snap")
PROCESSING: tuple[SignalWarning, ...] = ("gain control", "gated", "echo")

STATE_OUTPUTS = slice(0, 5)
MURMUR_OUTPUT = 5
LEGIBLE_OUTPUT = 6
EXTRA_SOUND_OUTPUTS = slice(7, 11)
# These mean something only when averaged over several beats.
POOR_OUTPUT = 11
PROCESSING_OUTPUTS = slice(12, 15)
OUTPUT_COUNT = 15

_BASELINE_BANDS = np.arange(0, BAND_COUNT, 2)
_USUAL_BASELINE_DB, _BASELINE_DB_PER_UNIT = -35.0, 20.0

MAIN_NETWORK = u_net(BAND_COUNT + len(_BASELINE_BANDS), (40, 56, 72, 72), OUTPUT_COUNT)
# Of older model files. It takes the levels alone, and gives the outputs up to ``LEGIBLE_OUTPUT``.
MURMUR_ONLY_NETWORK = u_net(BAND_COUNT, (32, 48, 64, 64), LEGIBLE_OUTPUT + 1)


def network_inputs(levels: Floats, baseline_db: Floats) -> Floats:
    """Return ``(..., frames, inputs)``: the levels, and how far every other baseline lies under the heart sounds.

    Without the baselines, a residue in a silent gap would look like a murmur, however inaudible.
    """
    baselines = (baseline_db[..., None, _BASELINE_BANDS] - _USUAL_BASELINE_DB) / _BASELINE_DB_PER_UNIT
    repeated = np.broadcast_to(baselines, (*levels.shape[:-1], len(_BASELINE_BANDS)))
    return np.concatenate([levels, repeated], axis=-1, dtype=np.float32)
