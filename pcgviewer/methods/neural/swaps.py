"""Carrying a corrected swap of S1 and S2 along the beats that share it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.pooling import edges_of, span_means
from pcgviewer.model.segmentation import SOUNDS, Cycle, Interval, Segmentation, State
from pcgviewer.model.types import Bools

SAME_SOUND_S = 0.07
# A decoding falls into or out of step only through a beat whose length is this far from its neighbours'.
SLIP_RATIO = 1.3
NEIGHBOURS = 6
PROPOSAL_SHARE = 0.5


def with_swaps_undone(outputs: FrameOutputs, proposal: Segmentation, held: Sequence[Interval]) -> FrameOutputs:
    """The proposal is mixed in, since the network alone may have had no preference between the two sounds."""
    frames = np.flatnonzero(_swapped_frames(proposal, held, len(outputs.log_states)))
    if not len(frames):
        return outputs
    states = proposal.states[np.searchsorted(proposal.boundaries_s[1:-1], (frames + 0.5) / FRAME_RATE_HZ)]
    mixed = (1 - PROPOSAL_SHARE) * np.exp(outputs.log_states[frames]) + PROPOSAL_SHARE * np.eye(5)[states - 1]
    undone = outputs.log_states.copy()
    undone[frames] = np.log(mixed[:, [2, 3, 0, 1, 4]] + 1e-6)
    return replace(outputs, log_states=undone)


def with_reversals_doubted(found: Segmentation, proposal: Segmentation, outputs: FrameOutputs) -> Segmentation:
    """A beat that was turned round against the network's own ``outputs`` is a doubt, until a person has seen it.

    The correction speaks for it and the network against, so it gets the mean of the two.
    """
    cycles = [cycle for cycle in found.cycles if not cycle.checked and _is_reversed(proposal, cycle)]
    if not cycles:
        return found
    means = span_means(np.exp(outputs.log_states), edges_of(cycles))
    this_way, other_way = means[:, 0, 0] + means[:, 2, 2], means[:, 0, 2] + means[:, 2, 0]
    confidence = found.confidence.copy()
    for cycle, share in zip(cycles, this_way / (this_way + other_way + 1e-9), strict=True):
        if share < 0.5:
            part = slice(*np.searchsorted(found.boundaries_s, (cycle.start_s, cycle.end_s)))
            confidence[part] = np.minimum(confidence[part], round((1 + share) / 2, 3))
    return replace(found, confidence=np.where(found.by_person, 1, confidence))


def _is_reversed(proposal: Segmentation, cycle: Cycle) -> bool:
    return any(_sound_under(proposal, Interval(*cycle.span_s(state), state)) not in (state, None) for state in SOUNDS)


def _sound_under(proposal: Segmentation, sound: Interval) -> State | None:
    """Which heart sound the proposal has in the place of this one, if any."""
    at = proposal.index_at(sound.centre_s)
    near = [proposal[i] for i in range(max(0, at - 1), min(len(proposal), at + 2))]
    sounds = [interval for interval in near if interval.state in SOUNDS]
    return next((i.state for i in sounds if abs(i.centre_s - sound.centre_s) <= SAME_SOUND_S), None)


def _swapped_frames(proposal: Segmentation, held: Sequence[Interval], count: int) -> Bools:
    """Where the proposal has S1 and S2 the wrong way round, going by the sounds that a person set.

    What a sound says holds until the next one that was set or the next slip in the rhythm. People work from left to
    right, so only the first one of a stretch also speaks for what lies before it.
    """
    votes = [
        (sound.centre_s, under != sound.state)
        for sound in sorted(held)
        if sound.by_person and sound.state in SOUNDS and (under := _sound_under(proposal, sound))
    ]
    swapped = np.zeros(count, bool)
    for start_s, end_s in _steady_stretches(proposal) if any(vote for _, vote in votes) else ():
        inside = [(time_s, vote) for time_s, vote in votes if start_s <= time_s < end_s]
        for i, (time_s, vote) in enumerate(inside):
            from_s = time_s - SAME_SOUND_S if i else start_s
            swapped[round(from_s * FRAME_RATE_HZ) : round(end_s * FRAME_RATE_HZ)] = vote
    return swapped


def _steady_stretches(proposal: Segmentation) -> Iterator[tuple[float, float]]:
    start_s = 0.0
    cycles = proposal.cycles
    for i, cycle in enumerate(cycles[:-1]):
        usual_s = np.median([other.duration_s for other in cycles[max(0, i - NEIGHBOURS) : i + NEIGHBOURS + 1]])
        if not cycle.complete or abs(np.log(cycle.duration_s / usual_s)) > np.log(SLIP_RATIO):
            yield start_s, cycle.end_s
            start_s = cycle.end_s
    yield start_s, proposal.duration_s
