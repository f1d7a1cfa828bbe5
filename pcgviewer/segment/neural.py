"""The default segmenter: the network's frame scores, decoded twice."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Interval, Segmentation
from pcgviewer.model.types import Floats, Progress, no_progress
from pcgviewer.network.head import Head
from pcgviewer.network.hearing import Ear, Heard
from pcgviewer.segment.beat_lengths import ANY_HEART, durations_at, own_durations
from pcgviewer.segment.corrections import taught_heart_rate_bpm, taught_log_states
from pcgviewer.segment.decoder import decode, decode_in_pieces
from pcgviewer.segment.doubt import DOUBT_FEATURE_COUNT, with_confidence
from pcgviewer.segment.protocol import NO_GUIDANCE, Guidance

# Neighbouring frames repeat one another's evidence, so each counts for less than a whole observation.
FRAME_WEIGHT = 0.3
# A beat that can still be made out is worth more to a reviewer than a gap.
UNUSABLE_COST = 0.3
HEARING_SHARE = 0.6


class NeuralSegmenter:
    def __init__(self, model: FittedModel) -> None:
        self._ear = Ear(model)
        self._doubt = Head.load(model.arrays, "doubt", DOUBT_FEATURE_COUNT)

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        heard = self._ear.hear(recording, lambda share: progress(HEARING_SHARE * share))
        segmentation = decode_heard(
            heard, recording.duration_s, guidance, lambda share: progress(HEARING_SHARE + (1 - HEARING_SHARE) * share)
        )
        return with_confidence(segmentation, heard, self._doubt)


def decode_heard(
    heard: Heard, duration_s: float, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
) -> Segmentation:
    """Each piece is decoded as any heart, and again around its own median lengths."""
    untaught = _scores(heard.log_states)

    def decode_piece(span_s: tuple[float, float], held: Sequence[Interval]) -> list[Interval]:
        scores, taught = untaught, any(interval.by_person for interval in held)
        if taught:
            scores = _scores(taught_log_states(heard, held, span_s))
        rate_bpm = guidance.heart_rate_bpm
        if rate_bpm is None:
            first = decode(scores, ANY_HEART, held, span_s).intervals
            rate_bpm = taught_heart_rate_bpm(heard, first) if taught and first else None
            if rate_bpm is None:
                own = own_durations(first)
                return decode(scores, own, held, span_s).intervals if own else first
        return decode(scores, durations_at(rate_bpm), held, span_s).intervals

    return Segmentation.from_intervals(decode_in_pieces(decode_piece, duration_s, guidance.held, progress), duration_s)


def _scores(log_states: Floats) -> Floats:
    return np.asarray(FRAME_WEIGHT * log_states - np.array([0, 0, 0, 0, UNUSABLE_COST]))
