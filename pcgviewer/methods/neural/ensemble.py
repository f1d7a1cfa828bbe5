"""Running the networks over a whole recording, a piece at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pcgviewer.dsp.resample import resample
from pcgviewer.methods.neural.filterbank import CENTRES_HZ, DB_PER_UNIT, FRAME_RATE_HZ, RATE_HZ, band_levels
from pcgviewer.methods.neural.head import log_softmax, sigmoid
from pcgviewer.methods.neural.layers import Network
from pcgviewer.methods.neural.main_network import LEGIBLE_OUTPUT, MAIN_NETWORK, MURMUR_OUTPUT, STATE_OUTPUTS
from pcgviewer.methods.neural.screening_network import SCREENING
from pcgviewer.methods.neural.specialist_network import SPECIALIST, SPECIALIST_MIN_FRAMES, ensemble_logits
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Progress, no_progress

PIECE_S = 32
MARGIN_S = 4
SILENCE_LOGITS = np.array([0, 0, 0, 0, 12, -8, -8], np.float32)
MAX_MURMUR_LOGIT = 7.0
SEGMENTING_PREFIX, SCREENING_PREFIX, SPECIALIST_PREFIX = "segmenting.", "screening.", "specialist."


@dataclass(frozen=True, eq=False)
class FrameOutputs:
    """A row for each frame.

    ``log_states`` are log probabilities of S1, systole, S2, diastole and unusable time. ``murmur`` is a logit.
    ``legible`` is the probability that CirCor's annotators would have labelled the frame. ``power`` is in the signal's
    own spectrum, with the microphone's response left in. ``screened`` are the logits of the screening network.
    """

    levels: Floats
    power: Floats
    log_states: Floats
    murmur: Floats
    legible: Floats
    screened: Floats


class Ensemble:
    """The networks of a model. It need not have a specialist."""

    def __init__(self, model: FittedModel) -> None:
        self._segmenting = Network(MAIN_NETWORK, model.arrays, SEGMENTING_PREFIX)
        self._screening = Network(SCREENING, model.arrays, SCREENING_PREFIX)
        has_specialist = any(name.startswith(SPECIALIST_PREFIX) for name in model.arrays)
        self._specialist = Network(SPECIALIST, model.arrays, SPECIALIST_PREFIX) if has_specialist else None
        prefixes = SEGMENTING_PREFIX, SCREENING_PREFIX, SPECIALIST_PREFIX
        weights = {name: array for name, array in model.arrays.items() if name.startswith(prefixes)}
        self._version = FittedModel(model.method, weights).version

    def predict(self, recording: Recording, progress: Progress = no_progress) -> FrameOutputs:
        """Computed once for each recording, so that the verdict can follow every edit."""
        return recording.derived((Ensemble, self._version), lambda: _predict(recording, self._logits, progress))

    def _logits(self, levels: Floats) -> tuple[Floats, Floats]:
        logits = self._segmenting(levels)
        if self._specialist and len(levels) >= SPECIALIST_MIN_FRAMES:
            logits[:, STATE_OUTPUTS] = ensemble_logits(logits[:, STATE_OUTPUTS], self._specialist(levels))
        return logits, self._screening(levels)


def _predict(
    recording: Recording, logits_of: Callable[[Floats], tuple[Floats, Floats]], progress: Progress
) -> FrameOutputs:
    count = max(1, round(recording.duration_s / PIECE_S))
    starts_s = [i * PIECE_S for i in range(count)]
    pieces = []
    for start_s, end_s in zip(starts_s, [*starts_s[1:], None], strict=True):
        progress(start_s / recording.duration_s)
        from_s = max(0, start_s - MARGIN_S)
        outputs = slice(round(from_s * recording.rate_hz), end_s and round((end_s + MARGIN_S) * recording.rate_hz))
        levels, baseline_db, silent = band_levels(resample(recording.samples[outputs], recording.rate_hz, RATE_HZ))
        logits, screened = logits_of(levels)
        logits[silent] = SILENCE_LOGITS
        quick = slice(len(CENTRES_HZ), None)
        power = (10 ** ((levels[:, quick] * DB_PER_UNIT + baseline_db[quick]) / 10)).sum(axis=1)
        kept = slice((start_s - from_s) * FRAME_RATE_HZ, end_s and (end_s - from_s) * FRAME_RATE_HZ)
        pieces.append((levels[kept], power[kept], logits[kept], screened[kept]))
    levels, power, logits, screened = map(np.concatenate, zip(*pieces, strict=True))
    murmur = logits[:, MURMUR_OUTPUT].clip(-MAX_MURMUR_LOGIT, MAX_MURMUR_LOGIT)
    legible = sigmoid(logits[:, LEGIBLE_OUTPUT])
    return FrameOutputs(levels, power, log_softmax(logits[:, STATE_OUTPUTS]), murmur, legible, screened)


def span_means(values: Floats, edges_s: Floats) -> Floats:
    """Means of the rows of ``(frames, columns)`` between neighbours on the last axis of ``edges_s``.

    An empty span gives zeros.
    """
    position = np.clip(edges_s * FRAME_RATE_HZ, 0, len(values))
    whole = np.minimum(position.astype(int), len(values) - 1)
    through = np.cumsum(values, axis=0, dtype=float)
    summed = through[whole] - (whole + 1 - position)[..., None] * values[whole]
    return np.asarray(np.diff(summed, axis=-2) / np.maximum(np.diff(position, axis=-1), 1e-3)[..., None])
