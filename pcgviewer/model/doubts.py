"""Where a person should look next."""

from bisect import bisect_right
from functools import lru_cache

import numpy as np

from pcgviewer.model.impossible import unconfirmed
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.review import CycleChoice, Review
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, SOUNDS, Interval, Segmentation, State
from pcgviewer.model.verdict import Span


def doubtful_spans(review: Review) -> list[tuple[float, float]]:
    """In order: doubtful or failed cycles that the person has not ruled on, and unsure stretches between cycles.

    What is impossible is a doubt until it is confirmed, whoever set it.
    """
    return list(_spans(review.segmentation, review.cycle_choices, review.r_peaks))


def unvouched_spans(review: Review) -> list[Span]:
    """Return the open doubts and the excluded ones: to leave a cycle out of the verdict is not to vouch for it."""
    vouching = tuple(choice for choice in review.cycle_choices if choice.included)
    return list(_spans(review.segmentation, vouching, review.r_peaks))


def reference_segmentation(review: Review) -> Segmentation:
    """Return the segments that may serve as the truth: every doubt that nobody vouched for is left unlabelled."""
    blanks = [Interval(*span_s, State.UNLABELLED) for span_s in unvouched_spans(review)]
    return review.segmentation.overlaid(blanks) if blanks else review.segmentation


@lru_cache(maxsize=1)
def _spans(
    segmentation: Segmentation, choices: tuple[CycleChoice, ...], r_peaks: RPeaks | None
) -> list[tuple[float, float]]:
    ruled_s = np.array([choice.time_s for choice in choices if not choice.confirmed_s])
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
    impossible = [
        _with_its_cycle(segmentation, each.start_s, each.end_s) for each in unconfirmed(segmentation, choices, r_peaks)
    ]
    return _without_overlaps(spans + impossible)


def _with_its_cycle(segmentation: Segmentation, start_s: float, end_s: float) -> Span:
    """A 5 ms systole cannot be seen or heard by itself."""
    cycles = segmentation.cycles
    index = bisect_right(cycles, start_s, key=lambda cycle: cycle.start_s) - 1
    if index >= 0 and start_s < cycles[index].end_s:
        return cycles[index].start_s, max(end_s, cycles[index].end_s)
    return start_s, end_s


def _without_overlaps(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s < merged[-1][1]:
            merged[-1] = merged[-1][0], max(end_s, merged[-1][1])
        else:
            merged.append((start_s, end_s))
    return merged
