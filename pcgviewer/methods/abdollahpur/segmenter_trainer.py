"""Fitting the ``springer`` segmenter: emissions, durations, and the confidence of what it decodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from pcgviewer.errors import PcgError
from pcgviewer.methods.abdollahpur.durations import Timing
from pcgviewer.methods.abdollahpur.envelopes import FRAME_RATE_HZ, envelopes
from pcgviewer.methods.abdollahpur.segmenter import emission_scores, propose
from pcgviewer.methods.decoder import PIECE_S
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, Segmentation
from pcgviewer.model.types import Floats, Ints, Progress

FRAMES_PER_RECORDING = 200
CONFIDENCE_RECORDINGS = 500
# How S1, the systolic interval and S2 grow with the cycle, for sets whose heart rates are all alike.
USUAL_EXPONENTS = (0.35, 0.55, 0.3)
USUAL_EXPONENTS_WEIGHT = 0.5


class Annotated(NamedTuple):
    """``states`` has one for each frame. ``lengths_s`` is the median cycle, S1, systolic interval and S2."""

    envelopes: Floats
    states: Ints
    lengths_s: Floats


class SpringerTrainer(Trainer[Annotated]):
    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Annotated | None:
        bounds_s = np.array([cycle.boundaries_s for cycle in cycles if cycle.complete])
        if not len(bounds_s):
            return None
        features = envelopes(recording)
        centres_s = (np.arange(len(features)) + 0.5) / FRAME_RATE_HZ
        index = np.searchsorted(segmentation.boundaries_s[1:-1], centres_s)
        lengths_s = np.median(bounds_s[:, [4, 1, 2, 3]] - bounds_s[:, [0, 0, 0, 2]], axis=0)
        return Annotated(features, segmentation.states[index], lengths_s)

    def fit(
        self, training_set: Sequence[TrainingSample[Annotated]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        random = np.random.default_rng(seed)
        recordings = [training_set[index].features for index in random.permutation(len(training_set))]
        emission = _fit_emission(recordings, random)
        timing = _fit_timing(recordings)
        confidence = _fit_confidence(recordings[:CONFIDENCE_RECORDINGS], emission, timing, progress)
        return FittedModel("springer", {"emission": emission, "timing": timing.power_laws, "confidence": confidence})


def _fit_emission(recordings: Sequence[Annotated], random: np.random.Generator) -> Floats:
    features, states = [], []
    for recording in recordings:
        chosen = random.permutation(np.flatnonzero(np.isin(recording.states, CYCLE_STATES)))[:FRAMES_PER_RECORDING]
        features.append(recording.envelopes[chosen].astype(float))
        states.append(recording.states[chosen])
    if len(np.unique(np.concatenate(states))) < len(CYCLE_STATES):
        raise PcgError("The segments do not hold all of S1, systole, S2 and diastole.")
    regression = LogisticRegression(class_weight="balanced").fit(np.vstack(features), np.concatenate(states))
    return np.vstack([regression.coef_.T, regression.intercept_])


def _fit_timing(recordings: Sequence[Annotated]) -> Timing:
    """Least squares in logarithms, drawn towards the usual exponents."""
    logs = np.log([recording.lengths_s for recording in recordings])
    mean = logs.mean(axis=0)
    cycle, parts = (logs - mean)[:, 0], (logs - mean)[:, 1:]
    pull = USUAL_EXPONENTS_WEIGHT * np.array(USUAL_EXPONENTS)
    exponents = (cycle @ parts + pull) / (cycle @ cycle + USUAL_EXPONENTS_WEIGHT)
    try:
        return Timing(np.column_stack([mean[1:] - exponents * mean[0], exponents]))
    except ValueError as error:
        raise PcgError(f"No segmenter can be fitted to this set: {error}.") from error


def _fit_confidence(recordings: Sequence[Annotated], emission: Floats, timing: Timing, progress: Progress) -> Floats:
    """Fit the probability that a decoded interval's centre has the same state in the reference."""
    predictors, right = [], []
    for done, (features, states, _) in enumerate(recordings):
        progress(done / len(recordings))
        start_s = float(np.argmax(np.isin(states, CYCLE_STATES))) / FRAME_RATE_HZ
        span_s = (start_s, min(start_s + PIECE_S, len(features) / FRAME_RATE_HZ))
        proposal = propose(features, emission_scores(features, emission), timing, span_s)
        truth = states[[int(one.centre_s * FRAME_RATE_HZ) for one in proposal.intervals]]
        known = np.isin(truth, CYCLE_STATES)
        predictors.append(proposal.predictors[known])
        right.append((truth == [interval.state for interval in proposal.intervals])[known])
    # One failure and one success that stand for all, so that a set with no mistake in it can be fitted too.
    typical = np.vstack(predictors).mean(axis=0)
    regression = LogisticRegression(C=10, max_iter=500)
    regression.fit(np.vstack([*predictors, 0 * typical, typical]), np.concatenate([*right, [False, True]]))
    return np.append(regression.coef_[0], regression.intercept_)
