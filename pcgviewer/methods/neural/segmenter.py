"""The default segmenter: the network's frame scores, decoded around each stretch's own rhythm."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.ecg.prior import with_r_peaks
from pcgviewer.methods.decoder import decode, decode_in_pieces
from pcgviewer.methods.neural.confidence import doubt_head, with_confidence
from pcgviewer.methods.neural.corrections import taught_durations, taught_log_states
from pcgviewer.methods.neural.durations import ANY_HEART, durations_at, orderly_runs, own_durations
from pcgviewer.methods.neural.ensemble import Ensemble, FrameOutputs
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.jitter import without_jitter
from pcgviewer.methods.neural.swaps import with_reversals_doubted, with_swaps_undone
from pcgviewer.methods.protocols import NO_GUIDANCE, Guidance
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import SOUNDS, Interval, Segmentation, State
from pcgviewer.model.types import Floats, Progress, no_progress

# Neighbouring frames repeat one another's evidence, so each counts for less than a whole observation.
FRAME_WEIGHT = 0.3
# A beat that can still be made out is worth more to a reviewer than a gap.
UNUSABLE_COST = 0.3
OVERRULING_COST = 20.0
SHORTEST_FIRST_SOUND_S, SHORTEST_LAST_SOUND_S = 0.055, 0.025
# Of the time taken, up to the end of hearing and of the decoding with no guidance.
PREDICTED_SHARE, PROPOSED_SHARE = 0.6, 0.8


class NeuralSegmenter:
    def __init__(self, model: FittedModel) -> None:
        self._ensemble = Ensemble(model)
        self._doubt = doubt_head(model)

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        def between(first: float, last: float) -> Callable[[float], None]:
            return lambda share: progress(first + (last - first) * share)

        outputs = self._ensemble.predict(recording, between(0, PREDICTED_SHARE))
        key = (propose, outputs, guidance.r_peaks)
        if guidance.r_peaks and guidance.r_peaks.usable:
            outputs = replace(outputs, log_states=with_r_peaks(outputs.log_states, FRAME_RATE_HZ, guidance.r_peaks))
        guided = bool(guidance.held or guidance.heart_rate_bpm)
        proposing = between(PREDICTED_SHARE, PROPOSED_SHARE if guided else 1)
        found = recording.derived(key, lambda: propose(outputs, recording.duration_s, proposing))
        if not guided:
            return with_confidence(found, outputs, self._doubt)
        turned = with_swaps_undone(outputs, found, guidance.held)
        followed = without_jitter(follow(turned, recording.duration_s, guidance, between(PROPOSED_SHARE, 1)), found)
        return with_reversals_doubted(with_confidence(followed, turned, self._doubt), found, outputs)

    def frame_probabilities(self, recording: Recording) -> dict[str, Trace]:
        return self._ensemble.predict(recording).state_traces()


def propose(outputs: FrameOutputs, duration_s: float, progress: Progress = no_progress) -> Segmentation:
    """Each piece is decoded around its own median lengths, which in noise take a first decoding to find."""
    scores = _scores(outputs.log_states)

    def decode_piece(span_s: tuple[float, float], held: Sequence[Interval]) -> list[Interval]:
        first = orderly_runs(outputs.log_states, span_s) or decode(scores, ANY_HEART, held, span_s).intervals
        return decode(scores, own_durations(first) or ANY_HEART, held, span_s).intervals

    return _assembled(decode_in_pieces(decode_piece, duration_s, (), progress), duration_s)


def follow(
    outputs: FrameOutputs, duration_s: float, guidance: Guidance, progress: Progress = no_progress
) -> Segmentation:
    """Decode around what a person set, and with what that teaches."""

    def decode_piece(span_s: tuple[float, float], held: Sequence[Interval]) -> list[Interval]:
        scores = _scores(taught_log_states(outputs, held, span_s))
        pauses = _open_pauses(held, span_s[0])
        fixed = [interval for interval in held if interval not in pauses]
        for pause in pauses:
            frames = slice(round(pause.start_s * FRAME_RATE_HZ), round(pause.end_s * FRAME_RATE_HZ))
            scores[frames] = np.where(np.arange(scores.shape[1]) == pause.state - 1, 0, -OVERRULING_COST)
        if guidance.heart_rate_bpm:
            return decode(scores, durations_at(guidance.heart_rate_bpm), fixed, span_s).intervals
        first = decode(scores, ANY_HEART, fixed, span_s).intervals
        durations = taught_durations(outputs, Segmentation.from_intervals(first, span_s[1]).overlaid(pauses))
        return decode(scores, durations or own_durations(first) or ANY_HEART, fixed, span_s).intervals

    return _assembled(decode_in_pieces(decode_piece, duration_s, guidance.held, progress), duration_s)


def _open_pauses(held: Sequence[Interval], from_s: float) -> list[Interval]:
    """The held systoles and diastoles that may go on past an end, since nothing that is held closes it.

    Someone who turns a false sound into diastole has not said that S1 comes straight after it.
    """
    closed = {time_s for i in held if i.state in SOUNDS for time_s in (i.start_s, i.end_s)}
    pauses = [i for i in held if i.state in (State.SYSTOLE, State.DIASTOLE) and i.end_s > from_s]
    return [pause for pause in pauses if not {pause.start_s, pause.end_s} <= closed]


def _assembled(intervals: list[Interval], duration_s: float) -> Segmentation:
    """A sliver of a sound that either end of the recording cuts off is no sound to mark, or to start a cycle with."""
    if len(intervals) > 1 and _is_sliver(intervals[0], intervals[1], SHORTEST_FIRST_SOUND_S):
        intervals = [intervals[1]._replace(start_s=0.0), *intervals[2:]]
    if len(intervals) > 1 and _is_sliver(intervals[-1], intervals[-2], SHORTEST_LAST_SOUND_S):
        intervals = [*intervals[:-2], intervals[-2]._replace(end_s=intervals[-1].end_s)]
    return Segmentation.from_intervals(intervals, duration_s)


def _is_sliver(outer: Interval, inner: Interval, shortest_s: float) -> bool:
    free = not (outer.by_person or inner.by_person)
    return free and outer.state in SOUNDS and outer.end_s - outer.start_s < shortest_s


def _scores(log_states: Floats) -> Floats:
    return np.asarray(FRAME_WEIGHT * log_states - np.array([0, 0, 0, 0, UNUSABLE_COST], log_states.dtype))
