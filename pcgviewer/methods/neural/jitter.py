"""Keeping still the boundaries that a correction did not bear on."""

from dataclasses import replace

import numpy as np

from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.model.segmentation import Segmentation

# Slightly different expected lengths move many boundaries by one frame, for no reason that a person would see.
JITTER_S = 1.5 / FRAME_RATE_HZ


def without_jitter(found: Segmentation, proposal: Segmentation) -> Segmentation:
    """Put each free boundary back on the proposal's, if that is a frame away and lies between the same two states."""
    if len(proposal) < 2:
        return found
    times_s, earlier_s = found.boundaries_s[1:-1], proposal.boundaries_s[1:-1]
    near = np.searchsorted(earlier_s[:-1], times_s - JITTER_S)
    same = np.abs(earlier_s[near] - times_s) < JITTER_S
    same &= (proposal.states[near] == found.states[:-1]) & (proposal.states[near + 1] == found.states[1:])
    yielding = ~found.by_person & (np.diff(found.boundaries_s) > 2 * JITTER_S)
    steady_s = np.where(same & yielding[:-1] & yielding[1:], earlier_s[near], times_s)
    return replace(found, boundaries_s=np.array([0, *steady_s, found.duration_s]))
