"""Springer et al. 2016: logistic regression on four envelopes, decoded as a hidden semi-Markov model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from pcgviewer.dsp.peaks import runs
from pcgviewer.ecg.prior import with_r_peaks
from pcgviewer.methods.abdollahpur.durations import Timing, candidate_rhythms
from pcgviewer.methods.abdollahpur.envelopes import FRAME_RATE_HZ, RATE_HZ, envelopes, preprocess
from pcgviewer.methods.decoder import Decoded, decode, decode_in_pieces
from pcgviewer.methods.protocols import NO_GUIDANCE, Guidance
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, Interval, Segmentation, State
from pcgviewer.model.types import Floats, Ints, Progress, no_progress

# Neighbouring frames of a smooth envelope are not independent evidence.
EMISSION_WEIGHT = 0.75
PATH_SOFTMAX_TEMPERATURE = 10.0
NEIGHBOURING_INTERVALS = 9
CONFIDENCE_FEATURE_COUNT = 6
MIN_CONFIDENCE = 0.01
AUDIBLE_CONTRAST_DB = 2.0
AUDIBLE_CONTRAST_SPREAD_DB = 0.7


class Proposal(NamedTuple):
    """The best path through a piece, and for each interval a row of features that predict whether it is right."""

    intervals: list[Interval]
    predictors: Floats


class SpringerSegmenter:
    def __init__(self, model: FittedModel) -> None:
        self._emission = model.arrays["emission"].astype(float).reshape(5, 4)
        self._timing = Timing(model.arrays["timing"].astype(float).reshape(3, 2))
        self._confidence = model.arrays["confidence"].astype(float).reshape(CONFIDENCE_FEATURE_COUNT + 1)
        if not all(np.isfinite(array).all() for array in (self._emission, self._confidence)):
            raise ValueError("a weight is infinite")

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        features = envelopes(recording, lambda share: progress(share / 4))
        scores = emission_scores(features, self._emission)
        if guidance.r_peaks and guidance.r_peaks.usable:
            scores = EMISSION_WEIGHT * with_r_peaks(scores / EMISSION_WEIGHT, FRAME_RATE_HZ, guidance.r_peaks)

        def decode_piece(span_s: tuple[float, float], held: Sequence[Interval]) -> list[Interval]:
            intervals, predictors = propose(features, scores, self._timing, span_s, held, guidance.heart_rate_bpm)
            probabilities = special.expit(_affine(predictors, self._confidence))
            confidences = np.maximum(
                np.minimum(probabilities, _contrast_confidence(recording, intervals)), MIN_CONFIDENCE
            ).tolist()
            fixed = set(held)
            return [
                interval if interval in fixed else interval._replace(confidence=round(confidence, 3))
                for interval, confidence in zip(intervals, confidences, strict=True)
            ]

        held = _with_silences(recording, guidance.held)
        found = decode_in_pieces(decode_piece, recording.duration_s, held, lambda share: progress((1 + 3 * share) / 4))
        return Segmentation.from_intervals(found, recording.duration_s)

    def frame_probabilities(self, recording: Recording) -> dict[str, Trace]:
        """Return the logistic regression's posteriors, under equal priors."""
        states = zip(
            CYCLE_STATES, special.softmax(_affine(envelopes(recording), self._emission), axis=1).T, strict=True
        )
        return {state.label: Trace(values, FRAME_RATE_HZ, 0.5 / FRAME_RATE_HZ) for state, values in states}


def emission_scores(features: Floats, weights: Floats) -> Floats:
    """Log posteriors of the four states under equal priors, which are the log likelihoods but for a constant."""
    return np.asarray(EMISSION_WEIGHT * special.log_softmax(_affine(features, weights), axis=1))


def propose(
    features: Floats,
    scores: Floats,
    timing: Timing,
    span_s: tuple[float, float],
    held: Sequence[Interval] = (),
    heart_rate_bpm: float | None = None,
) -> Proposal:
    """Decode with each candidate heart rate, and keep the likeliest path."""
    first, end = _frames_at(span_s, len(scores))
    rhythms = candidate_rhythms(features[first : end + 1, 0], timing, heart_rate_bpm)
    paths = [decode(scores, timing.durations(rhythm), held, span_s) for rhythm in rhythms]
    best = max(paths, key=lambda path: path.log_likelihood)
    if not best.intervals:
        return Proposal([], np.empty((0, CONFIDENCE_FEATURE_COUNT)))
    return Proposal(best.intervals, _confidence_features(best.intervals, paths, scores))


def _confidence_features(intervals: Sequence[Interval], paths: Sequence[Decoded], scores: Floats) -> Floats:
    """How well each interval, its neighbours and the piece fit the sound and the rhythm, and if other paths agree."""
    starts_s, ends_s, states = (np.array(column) for column in list(zip(*intervals, strict=True))[:3])
    fit, length_deviation = np.zeros(len(states)), np.zeros(len(states))
    firsts, ends = _frames_at(starts_s, len(scores)), _frames_at(ends_s, len(scores) + 1)
    summed = np.vstack([np.zeros(4), np.cumsum(scores[firsts[0] : ends[-1] + 1], axis=0)])
    for column, state in enumerate(CYCLE_STATES):
        if (own := states == state).any():
            total = summed[ends[own] - firsts[0], column] - summed[firsts[own] - firsts[0], column]
            fit[own] = np.exp(total / np.maximum(1, ends[own] - firsts[own]))
            lengths_s = ends_s[own] - starts_s[own]
            length_deviation[own] = np.minimum(np.abs(lengths_s - np.median(lengths_s)), 0.1) * 10
    beating = np.isin(states, CYCLE_STATES)
    overall = fit[beating].mean() if beating.any() else 0.0
    fit[~beating] = overall

    centres_s = (starts_s + ends_s) / 2
    weights = special.softmax(np.array([path.log_likelihood for path in paths]) / PATH_SOFTMAX_TEMPERATURE)
    agrees = np.array([_states_at(path.intervals, centres_s) == states for path in paths], dtype=float)
    nearby = ndimage.uniform_filter1d(np.stack([fit, length_deviation, weights @ agrees]), NEIGHBOURING_INTERVALS)
    return np.column_stack([fit, np.full(len(fit), overall), agrees.mean(axis=0), *nearby])


def _contrast_confidence(recording: Recording, intervals: Sequence[Interval]) -> Floats:
    """From 0 where the sounds are no louder than the phases between them, to 1.

    Standardised envelopes make steady noise look like beats, and annotators skip noise, so the fit never meets it.
    """
    samples = preprocess(recording).samples
    parts = (samples[round(one.start_s * RATE_HZ) : round(one.end_s * RATE_HZ)] for one in intervals)
    levels_db = 10 * np.log10(np.array([part @ part / max(1, len(part)) for part in parts]) + 1e-12)
    if len(levels_db) < 2:
        return np.zeros(len(levels_db))
    falls_db = -np.diff(levels_db) * [1 if one.state in SOUNDS else -1 for one in intervals[:-1]]
    contrast_db = ndimage.uniform_filter1d(np.append(falls_db, falls_db[-1]), 4)
    return np.asarray(special.expit((contrast_db - AUDIBLE_CONTRAST_DB) / AUDIBLE_CONTRAST_SPREAD_DB))


def _states_at(intervals: Sequence[Interval], times_s: Floats) -> Ints:
    index = np.searchsorted([interval.start_s for interval in intervals], times_s, side="right") - 1
    return np.array([interval.state for interval in intervals])[np.maximum(index, 0)]


def _frames_at(times_s: Floats | tuple[float, float], count: int) -> Ints:
    return np.asarray(np.clip(np.round(np.multiply(times_s, FRAME_RATE_HZ)), 0, count - 1).astype(int))


def _with_silences(recording: Recording, held: Sequence[Interval]) -> list[Interval]:
    """Long silences are held as unlabelled time, wherever the person has not said otherwise."""
    spans_s = np.transpose(runs(~preprocess(recording).sounding)) / FRAME_RATE_HZ
    if not len(spans_s):
        return list(held)
    # A confidence of 0 tells the silences from all else, until what is left of them is known.
    silences = [Interval(start_s, end_s, State.UNLABELLED, confidence=0) for start_s, end_s in spans_s.tolist()]
    covers = [interval._replace(confidence=1) for interval in held]
    uncovered = Segmentation.from_intervals(silences, recording.duration_s).overlaid(covers)
    return sorted([*held, *(part._replace(confidence=1.0) for part in uncovered if part.confidence == 0)])


def _affine(values: Floats, weights: Floats) -> Floats:
    """The last row of ``weights`` is the intercept."""
    return np.asarray(values @ weights[:-1] + weights[-1])
