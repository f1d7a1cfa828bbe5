"""The table with a row for each frame: what the methods make of each moment, before they decode or judge."""

from typing import get_args

import numpy as np

from pcgviewer.methods.protocols import FrameScorer
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import CYCLE_STATES, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import ExtraSound

# Those of the default methods. Others give fewer.
FRAME_COLUMNS = ("time_s", *(state.label for state in (*CYCLE_STATES, State.UNUSABLE)), "murmur", *get_args(ExtraSound))
_LONGEST_FRAME_S = 0.02


def frame_probabilities(recording: Recording, engine: Engine) -> dict[str, Trace]:
    """Return the segmenter's and then the classifier's, by name. A method that scores no frames adds none."""
    if recording.duration_s < _LONGEST_FRAME_S:  # the methods need one whole frame
        missing = round(_LONGEST_FRAME_S * recording.rate_hz) - len(recording.samples)
        recording = Recording(np.pad(recording.samples, (0, missing), "edge"), recording.rate_hz)
    scorers = (method for method in (engine.segmenter, engine.classifier) if isinstance(method, FrameScorer))
    return {name: trace for scorer in scorers for name, trace in scorer.frame_probabilities(recording).items()}


def frame_columns(traces: dict[str, Trace], duration_s: float) -> dict[str, Floats]:
    """Return ``time_s`` and a column for each trace, in the shortest frames that any has. A longer frame repeats."""
    finest = max(traces.values(), key=lambda trace: trace.rate_hz)
    times_s = (finest.start_s + np.arange(len(finest.values)) / finest.rate_hz).round(6)
    times_s = times_s[times_s < duration_s]
    return {"time_s": times_s, **{name: _nearest(trace, times_s) for name, trace in traces.items()}}


def _nearest(trace: Trace, times_s: Floats) -> Floats:
    frames = np.rint((times_s - trace.start_s) * trace.rate_hz).astype(int)
    return np.asarray(trace.values.take(frames, mode="clip"), float)
