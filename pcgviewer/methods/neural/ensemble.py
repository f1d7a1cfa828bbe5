"""Running the networks over a whole recording, a piece at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgviewer.dsp.resample import resample
from pcgviewer.dsp.signal_quality import dithered
from pcgviewer.methods.neural import main_network as main
from pcgviewer.methods.neural.filterbank import (
    DB_PER_UNIT,
    FRAME_RATE_HZ,
    RATE_HZ,
    SHORT_BANDS,
    Bands,
    band_levels,
)
from pcgviewer.methods.neural.head import log_softmax, sigmoid
from pcgviewer.methods.neural.layers import Network
from pcgviewer.methods.neural.pooling import running_sums
from pcgviewer.methods.neural.specialist_network import SPECIALIST, SPECIALIST_MIN_FRAMES, ensemble_logits
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import CYCLE_STATES, State
from pcgviewer.model.types import Floats, Progress, no_progress

PIECE_S = 32
MARGIN_S = 4
SILENCE_LOGITS = np.array([0, 0, 0, 0, 12, -8, -8, -8, -8, -8, -8, 0, 0, 0, 0], np.float32)
MAX_MURMUR_LOGIT = 7.0
SEGMENTING_PREFIX, SPECIALIST_PREFIX = "segmenting.", "specialist."


@dataclass(frozen=True, eq=False)
class FrameOutputs:
    """A row for each frame.

    ``levels`` are over each band's baseline. ``short_db`` are the short window's bands against the heart sounds, with
    the microphone's response left in. ``log_states`` are log probabilities of S1, systole, S2, diastole and unusable
    time. ``legible`` is the probability that CirCor's annotators would have labelled the frame, and ``extra_sounds``
    are those of ``EXTRA_SOUNDS``. The others are logits, and ``processing`` has one for each of ``PROCESSING``.
    """

    levels: Floats
    short_db: Floats
    log_states: Floats
    murmur: Floats
    legible: Floats
    extra_sounds: Floats
    poor: Floats
    processing: Floats

    @cached_property
    def summed_sounds(self) -> Floats:
        """Running sums of the probabilities of a heart sound and of unusable time, which every edit asks about."""
        s1, s2, unusable = np.exp(self.log_states[:, ::2]).T
        return running_sums(np.column_stack([s1 + s2, unusable]))

    def state_traces(self) -> dict[str, Trace]:
        states = zip((*CYCLE_STATES, State.UNUSABLE), np.exp(self.log_states).T, strict=True)
        return {state.label: _trace(values) for state, values in states}

    def murmur_trace(self) -> Trace:
        return _trace(sigmoid(self.murmur))

    def extra_sound_traces(self) -> dict[str, Trace]:
        return dict(zip(main.EXTRA_SOUNDS, map(_trace, self.extra_sounds.T), strict=True))


def _trace(values: Floats) -> Trace:
    return Trace(values, FRAME_RATE_HZ, 0.5 / FRAME_RATE_HZ)


def names_findings(model: FittedModel) -> bool:
    """Whether its main network is taught more than segments and murmurs. That of an older model file is not."""
    return model.arrays[f"{SEGMENTING_PREFIX}output.bias"].size == main.OUTPUT_COUNT


class Ensemble:
    """The main network of a model, and its specialist if it has one."""

    def __init__(self, model: FittedModel) -> None:
        self._names_findings = names_findings(model)
        architecture = main.MAIN_NETWORK if self._names_findings else main.MURMUR_ONLY_NETWORK
        self._main = Network(architecture, model.arrays, SEGMENTING_PREFIX)
        has_specialist = any(name.startswith(SPECIALIST_PREFIX) for name in model.arrays)
        self._specialist = Network(SPECIALIST, model.arrays, SPECIALIST_PREFIX) if has_specialist else None
        prefixes = SEGMENTING_PREFIX, SPECIALIST_PREFIX
        weights = {name: array for name, array in model.arrays.items() if name.startswith(prefixes)}
        self._version = FittedModel(model.method, weights).version

    def predict(self, recording: Recording, progress: Progress = no_progress) -> FrameOutputs:
        """Computed once for each recording, so that the verdict can follow every edit."""
        return recording.derived((Ensemble, self._version), lambda: self._predict(recording, progress))

    def _predict(self, recording: Recording, progress: Progress) -> FrameOutputs:
        starts_s = [i * PIECE_S for i in range(max(1, round(recording.duration_s / PIECE_S)))]
        room, filled = int(recording.duration_s * FRAME_RATE_HZ) + 2, 0
        whole: list[Floats] = []
        for start_s, end_s in zip(starts_s, [*starts_s[1:], None], strict=True):
            progress(start_s / recording.duration_s)
            from_s = max(0, start_s - MARGIN_S)
            piece = slice(round(from_s * recording.rate_hz), end_s and round((end_s + MARGIN_S) * recording.rate_hz))
            bands = band_levels(resample(dithered(recording.samples[piece]), recording.rate_hz, RATE_HZ))
            kept = slice((start_s - from_s) * FRAME_RATE_HZ, end_s and (end_s - from_s) * FRAME_RATE_HZ)
            fields = [values[kept] for values in _fields(bands, self._logits(bands))]
            # Filled in place, since joining the pieces of an hour would take twice the memory.
            whole = whole or [np.empty((room, *values.shape[1:]), np.float32) for values in fields]
            for array, values in zip(whole, fields, strict=True):
                array[filled : filled + len(values)] = values
            filled += len(fields[0])
        return FrameOutputs(*(array[:filled] for array in whole))

    def _logits(self, bands: Bands) -> Floats:
        if self._names_findings:
            logits = self._main(main.network_inputs(bands.levels, bands.baseline_db))
        else:
            logits = np.tile(SILENCE_LOGITS, (len(bands.levels), 1))
            logits[:, : main.LEGIBLE_OUTPUT + 1] = self._main(bands.levels)
        if self._specialist and len(logits) >= SPECIALIST_MIN_FRAMES:
            states = main.STATE_OUTPUTS
            logits[:, states] = ensemble_logits(logits[:, states], self._specialist(bands.levels))
        logits[bands.silent] = SILENCE_LOGITS
        return logits


def _fields(bands: Bands, logits: Floats) -> tuple[Floats, ...]:
    """Those of ``FrameOutputs``, in order."""
    return (
        bands.levels,
        bands.levels[:, SHORT_BANDS] * DB_PER_UNIT + bands.baseline_db[SHORT_BANDS],
        log_softmax(logits[:, main.STATE_OUTPUTS]),
        logits[:, main.MURMUR_OUTPUT].clip(-MAX_MURMUR_LOGIT, MAX_MURMUR_LOGIT),
        sigmoid(logits[:, main.LEGIBLE_OUTPUT]),
        sigmoid(logits[:, main.EXTRA_SOUND_OUTPUTS]),
        logits[:, main.POOR_OUTPUT],
        logits[:, main.PROCESSING_OUTPUTS],
    )
