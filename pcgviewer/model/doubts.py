"""Where a person should look next."""

from functools import lru_cache

import numpy as np

from pcgviewer.model.review import CycleChoice, Review
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, SOUNDS, Segmentation


def doubtful_spans(review: Review) -> list[tuple[float, float]]:
    """In order: doubtful or failed cycles that the person has not ruled on, and unsure stretches between cycles."""
    return list(_spans(review.segmentation, review.cycle_choices))


@lru_cache(maxsize=1)
def _spans(segmentation: Segmentation, choices: tuple[CycleChoice, ...]) -> list[tuple[float, float]]:
    ruled_s = np.array([choice.time_s for choice in choices])
    spans = [
        (cycle.start_s, cycle.end_s)
        for cycle in segmentation.cycles
        if cycle.doubtful and not ((cycle.start_s <= ruled_s) & (ruled_s < cycle.end_s)).any()
    ]
    times_s = segmentation.boundaries_s
    edges_s = [time_s for cycle in segmentation.cycles for time_s in (cycle.start_s, cycle.end_s)]
    outside = np.searchsorted(edges_s, times_s[:-1], side="right") % 2 == 0
    sound = np.isin(segmentation.states, SOUNDS)
    unsure = (sound & (segmentation.confidence < DOUBTFUL_BELOW)) | (segmentation.confidence == 0)
    changes = np.flatnonzero(np.diff(outside & unsure & ~segmentation.by_person, prepend=False, append=False))
    spans += [(float(start_s), float(end_s)) for start_s, end_s in times_s[changes].reshape(-1, 2)]
    return sorted(spans)
