"""An array from a script, held exactly as the same numbers in a file would be."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.arrays.choice import ArrayFile
from pcgviewer.io.signals.arrays.variables import MIN_SAMPLES, Variable, Variables
from pcgviewer.io.signals.held_sound import MAX_SOUND_CHANNELS
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import no_progress

# The readers name their file in each message.
_NAME = Path("The array")


def read_array(values: NDArray[Any], rate_hz: float, channel: int | None) -> Recording:
    """One channel, or a matrix whose shorter side is the channels."""
    if values.squeeze().ndim > 2 or values.size > MAX_SOUND_CHANNELS * max(values.shape):
        raise PcgError(
            f"The array has the shape {values.shape}. Pass one recording at a time: one channel, "
            f"or (samples, channels) with up to {MAX_SOUND_CHANNELS} channels."
        )
    if max(values.shape) < MIN_SAMPLES or not values.size:
        raise PcgError(f"The array holds {values.size} samples, and a recording needs {MIN_SAMPLES} or more.")
    recording = ArrayFile(_NAME, Variables([Variable("pcg", values)])).read(channel, rate_hz, no_progress)
    return replace(recording, path=None)
