"""How far each decoded cycle can be trusted."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.head import Head, logit, sigmoid
from pcgviewer.methods.neural.pooling import edges_of, span_means
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.segmentation import Cycle, Segmentation, State
from pcgviewer.model.types import Floats

# New features go at the end, since a stored model may know only the first few.
DOUBT_FEATURE_COUNTS = (18, 25)
NEIGHBOURS, STRETCH_NEIGHBOURS = 8, 24
SURE_LOGIT = 2.0
EVEN_SHARE, EVEN_SHARE_WIDTH = 0.48, 0.015
# Zero would say that the method failed.
LEAST_CONFIDENCE = 0.01


def doubt_features(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> Floats:
    """For each cycle: how well the network agrees with its four parts and its neighbours', and how odd it is."""
    edges_s = edges_of(cycles)
    means = span_means(np.column_stack([np.exp(outputs.log_states), outputs.legible]), edges_s)
    lengths_s = np.diff(edges_s)
    agreement = logit(np.where(lengths_s > 0, means[:, range(4), range(4)], 0.8))
    weakest = agreement.min(axis=1)
    beside = np.pad(weakest, 1, "edge")
    rhythm = np.log(np.column_stack([lengths_s[:, :2].sum(axis=1), lengths_s.sum(axis=1)]))
    oddness = np.abs(rhythm - np.median(_around(rhythm), axis=-1)).clip(0, 0.5)
    oddness[:, 1] *= [cycle.complete for cycle in cycles]
    legible = logit(means[:, :3, 5].mean(axis=1))
    # An odd beat is suspect only as far as its sounds are unclear: a heart may really be irregular.
    oddness *= sigmoid(SURE_LOGIT - 2 * np.minimum(weakest, beside[2:]))[:, None]
    surroundings = _around(np.column_stack([weakest, oddness[:, 1], legible])).mean(axis=-1)
    unusable = logit(means[:, :3, 4].mean(axis=1))
    own = [agreement, weakest, beside[:-2], beside[2:], oddness, legible, unusable, surroundings]
    preference = _preference(means)
    stretch = _stretch_features(np.column_stack([weakest, preference, legible]), lengths_s, sigmoid(legible))
    return np.column_stack([*own, _swap_features(preference, lengths_s), stretch, _systole_oddness(lengths_s)])


def _preference(means: Floats) -> Floats:
    """The log odds that the network gives S1 and S2 this way round."""
    odds = (means[:, [0, 2], [0, 2]] + 1e-4) / (means[:, [0, 2], [2, 0]] + 1e-4)
    return np.asarray(np.log(odds).mean(axis=1))


def _swap_features(preference: Floats, lengths_s: Floats) -> Floats:
    """Where systole lasts as long as diastole, only the sounds tell S1 from S2, and a whole stretch can be swapped."""
    systole_share = lengths_s[:, :2].sum(axis=1) / lengths_s.sum(axis=1)
    preference, systole_share = np.median(_around(np.column_stack([preference, systole_share])), axis=-1).T
    even = sigmoid((systole_share - EVEN_SHARE) / EVEN_SHARE_WIDTH)
    return np.column_stack([preference, even, even * preference, even * sigmoid(SURE_LOGIT - preference)])


def _stretch_features(own: Floats, lengths_s: Floats, legible: Floats) -> Floats:
    """A swap is decided by the clearest beats of a whole stretch, so those say most about every beat in it."""
    systole_s, diastole_s = lengths_s[:, :2].sum(axis=1), lengths_s[:, 2:].sum(axis=1).clip(0.05)
    unsteadiness = np.abs(np.diff(np.log(systole_s), prepend=np.log(systole_s[0]))).clip(0, 0.15)
    weights = legible[:, None] + 0.05
    summed = _around(np.column_stack([own, unsteadiness, np.ones(len(own))]) * weights, STRETCH_NEIGHBOURS).sum(axis=-1)
    rhythm = np.log(np.column_stack([systole_s / diastole_s, systole_s + diastole_s]))
    return np.column_stack([summed[:, :-1] / summed[:, -1:], np.median(_around(rhythm, STRETCH_NEIGHBOURS), axis=-1)])


def _systole_oddness(lengths_s: Floats) -> Floats:
    """Even an irregular heart keeps the length of its systole."""
    systole = np.log(lengths_s[:, 1:2] + 0.01)
    return np.asarray(np.abs(systole - np.median(_around(systole), axis=-1)))


def doubt_head(model: FittedModel) -> Head:
    stored_count = model.arrays["doubt.mean"].size
    return Head.load(
        model.arrays, "doubt", stored_count if stored_count in DOUBT_FEATURE_COUNTS else DOUBT_FEATURE_COUNTS[-1]
    )


def with_confidence(segmentation: Segmentation, outputs: FrameOutputs, head: Head) -> Segmentation:
    """Give each cycle's intervals the probability that it needs no correction, and others their state's."""
    means = span_means(np.exp(outputs.log_states), segmentation.boundaries_s)
    confidence = means[np.arange(len(segmentation)), segmentation.states - 1]
    if cycles := segmentation.cycles:
        right = head.probability(doubt_features(outputs, cycles)[:, : head.mean.size])
        spans = np.searchsorted(segmentation.boundaries_s, [(cycle.start_s, cycle.end_s) for cycle in cycles])
        for (first, end), probability in zip(spans, right, strict=True):
            confidence[first:end] = probability
    confidence[segmentation.by_person | (segmentation.states == State.UNLABELLED)] = 1
    confidence = confidence.clip(LEAST_CONFIDENCE, 1).round(3)
    return Segmentation(segmentation.boundaries_s, segmentation.states, segmentation.by_person, confidence)


def _around(rows: Floats, neighbours: int = NEIGHBOURS) -> Floats:
    padded = np.pad(rows, ((neighbours, neighbours), (0, 0)), "symmetric")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * neighbours + 1, axis=0)
