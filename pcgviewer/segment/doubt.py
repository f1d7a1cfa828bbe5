"""How far each decoded cycle can be trusted."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.model.segmentation import Cycle, Segmentation, State
from pcgviewer.model.types import Floats
from pcgviewer.network.head import Head, logit, sigmoid
from pcgviewer.network.hearing import Heard, span_means

DOUBT_FEATURE_COUNT = 18
NEIGHBOURS = 8
SURE_LOGIT = 2.0
EVEN_SHARE, EVEN_SHARE_WIDTH = 0.48, 0.015
# Zero would say that the method failed.
LEAST_CONFIDENCE = 0.01


def doubt_features(heard: Heard, cycles: Sequence[Cycle]) -> Floats:
    """For each cycle: how well the network agrees with its four parts and its neighbours', and how odd it is."""
    edges_s = np.array([cycle.boundaries_s for cycle in cycles])
    means = span_means(np.column_stack([np.exp(heard.log_states), heard.legible]), edges_s)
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
    return np.column_stack([*own, _swap_features(means, lengths_s)])


def _swap_features(means: Floats, lengths_s: Floats) -> Floats:
    """Where systole lasts as long as diastole, only the sounds tell S1 from S2, and a whole stretch can be swapped."""
    preference = np.log((means[:, 0, 0] + 1e-4) / (means[:, 0, 2] + 1e-4))
    preference += np.log((means[:, 2, 2] + 1e-4) / (means[:, 2, 0] + 1e-4))
    systole_share = lengths_s[:, :2].sum(axis=1) / lengths_s.sum(axis=1)
    preference, systole_share = np.median(_around(np.column_stack([preference / 2, systole_share])), axis=-1).T
    even = sigmoid((systole_share - EVEN_SHARE) / EVEN_SHARE_WIDTH)
    return np.column_stack([preference, even, even * preference, even * sigmoid(SURE_LOGIT - preference)])


def with_confidence(segmentation: Segmentation, heard: Heard, head: Head) -> Segmentation:
    """Give each cycle's intervals the probability that it needs no correction, and others their state's."""
    means = span_means(np.exp(heard.log_states), segmentation.boundaries_s)
    confidence = means[np.arange(len(segmentation)), segmentation.states - 1]
    if cycles := segmentation.cycles:
        right = head.probability(doubt_features(heard, cycles))
        spans = np.searchsorted(segmentation.boundaries_s, [(cycle.start_s, cycle.end_s) for cycle in cycles])
        for (first, end), probability in zip(spans, right, strict=True):
            confidence[first:end] = probability
    confidence[segmentation.by_person | (segmentation.states == State.UNLABELLED)] = 1
    confidence = confidence.clip(LEAST_CONFIDENCE, 1).round(3)
    return Segmentation(segmentation.boundaries_s, segmentation.states, segmentation.by_person, confidence)


def _around(rows: Floats) -> Floats:
    padded = np.pad(rows, ((NEIGHBOURS, NEIGHBOURS), (0, 0)), "symmetric")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=0)
