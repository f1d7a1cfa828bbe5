"""The corrections that a person can make. Each takes a review and returns the next one."""

import statistics
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.model.impossible import unconfirmed
from pcgviewer.model.review import CycleChoice, Review
from pcgviewer.model.segmentation import CYCLE_STATES, PAUSE_BETWEEN, SOUNDS, Cycle, Interval, Segmentation, State

MIN_INTERVAL_S = 0.005

_FRAME_S = 0.025
_RESTING_ADULT_S = {State.S1: 0.12, State.SYSTOLE: 0.20, State.S2: 0.09, State.DIASTOLE: 0.42}
_LONGEST_PAUSE_S = {State.SYSTOLE: 0.6, State.DIASTOLE: 2.0}
_SWAPPED = {State.S1: State.S2, State.S2: State.S1, State.SYSTOLE: State.DIASTOLE, State.DIASTOLE: State.SYSTOLE}


def move_boundary(review: Review, index: int, time_s: float) -> Review:
    """Move an inner boundary, as far as its neighbours allow."""
    return _shift(review, index, index, time_s - review.segmentation.boundaries_s[index])


def move_interval(review: Review, index: int, by_s: float) -> Review:
    """Slide a whole interval, as far as its neighbours allow."""
    return _shift(review, index, index + 1, by_s)


def relabel(review: Review, start_s: float, end_s: float, state: State) -> Review:
    """Give a span one state. A new sound is joined to the sounds beside it by a systole or a diastole."""
    segmentation = review.segmentation
    start_s, end_s = _without_sliver(segmentation, start_s), _without_sliver(segmentation, end_s)
    if end_s <= start_s:
        return review
    segmentation = _painted(segmentation, [Interval(start_s, end_s, state)])
    return replace(review, segmentation=_joined(segmentation, start_s, end_s) if state in SOUNDS else segmentation)


def mark_sound(review: Review, centre_s: float, state: State | None = None) -> Review:
    """Put a sound of the usual length at a time. With no ``state``, S1 and S2 take turns."""
    segmentation = review.segmentation
    if state is None:
        before = _sound_beside(segmentation, segmentation.index_at(centre_s), -1)
        follows_s1 = before and before.state == State.S1 and centre_s - before.end_s < _LONGEST_PAUSE_S[State.SYSTOLE]
        state = State.S2 if follows_s1 else State.S1
    half_s = usual_length_s(segmentation, state) / 2
    return relabel(review, centre_s - half_s, centre_s + half_s, state)


def insert_beat(review: Review, s1_centre_s: float) -> Review:
    """Add a missed S1 at a time, and its S2 where the other beats have theirs."""
    segmentation = review.segmentation
    index = segmentation.index_at(s1_centre_s)
    pause = segmentation[index]
    if pause.state in SOUNDS:
        raise PcgError(f"There is an {pause.state.label} here already. Put the cursor on the missed S1.")
    s1_s, systole_s, s2_s = (usual_length_s(segmentation, state) for state in CYCLE_STATES[:3])
    start_s = max(s1_centre_s - s1_s / 2, pause.start_s + MIN_INTERVAL_S)
    if pause.state == State.SYSTOLE:
        # A beat missed inside a systole lacks the S2 before its S1, not the one after.
        scale = min(1.0, 0.8 * (start_s - pause.start_s) / (systole_s + s2_s))
        s2_start_s, s1_end_s = pause.start_s + systole_s * scale, min(start_s + s1_s, pause.end_s - MIN_INTERVAL_S)
    else:
        scale = min(1.0, 0.9 * (pause.end_s - start_s) / (s1_s + systole_s + s2_s))
        s2_start_s, s1_end_s = start_s + (s1_s + systole_s) * scale, start_s + s1_s * scale
    if scale < 0.4:
        raise PcgError("There is no room for a beat here. Put the cursor on the missed S1.")
    review = relabel(review, start_s, s1_end_s, State.S1)
    return relabel(review, s2_start_s, s2_start_s + s2_s * scale, State.S2)


def without_s2(review: Review, time_s: float) -> Review:
    """Say that the beat at a time has no S2. In a pause after a beat's sounds, add an S1 that has none."""
    segmentation = review.segmentation
    beat = next((each for each in segmentation.beats if each.start_s <= time_s < each.diastole_start_s), None)
    if beat is None:
        segmentation = mark_sound(review, time_s, State.S1).segmentation
    s1 = segmentation[segmentation.index_at(beat.systole_start_s - 1e-7 if beat else time_s)]
    following = (each for each in segmentation.intervals[segmentation.index_at(s1.end_s) :] if each.start_s >= s1.end_s)
    ends = (State.S1, State.UNUSABLE, State.UNLABELLED)
    end_s = next((each.start_s for each in following if each.state in ends), segmentation.duration_s)
    if end_s - s1.end_s < MIN_INTERVAL_S:
        raise PcgError("There is no diastole after this S1. Put the cursor on a beat, or in a diastole.")
    review = paint(replace(review, segmentation=segmentation), [s1, Interval(s1.end_s, end_s, State.DIASTOLE)])
    return _with_impossible_confirmed(_without_choices(review, s1.start_s, end_s), s1.end_s, end_s)


def delete_beat(review: Review, time_s: float) -> Review:
    """Take out the beat at a time, or a sound that belongs to no beat. The pause before it grows to fill its place."""
    segmentation = review.segmentation
    here = segmentation[segmentation.index_at(time_s)]
    if cycle := cycle_at(segmentation, time_s):
        start_s, end_s = cycle.start_s, cycle.end_s
    elif here.state in SOUNDS:
        start_s, end_s = here.start_s, here.end_s
    else:
        raise PcgError("There is no beat here to delete.")
    before = segmentation[max(segmentation.index_at(start_s) - 1, 0)].state
    filling = before if start_s > 0 and before in _LONGEST_PAUSE_S else State.UNLABELLED
    review = _without_choices(relabel(review, start_s, end_s, filling), start_s, end_s)
    if filling == State.UNLABELLED:
        return review
    return replace(review, segmentation=_joined(review.segmentation, start_s, end_s))


def swap_sounds(review: Review, start_s: float, end_s: float) -> Review:
    """Exchange S1 with S2 in the whole beats of a span, and systole with diastole between them.

    A pause at either end is not made the person's, for a sound that was missed may lie in it.
    """
    first_s, last_s = whole_beats(review.segmentation, start_s, end_s)
    inside = _mostly_inside(review.segmentation, first_s, last_s)
    swapped = [interval._replace(state=_SWAPPED[interval.state]) for interval in inside if interval.state in _SWAPPED]
    return replace(review, segmentation=_with_ends_renamed(_painted(review.segmentation, swapped), first_s, last_s))


def whole_beats(segmentation: Segmentation, start_s: float, end_s: float) -> tuple[float, float]:
    """From the first to the last of the sounds that lie mostly in a span, or else of the beat that holds the span.

    Sounds come in pairs, which are whole beats either before a swap or after it. An odd one brings its beat's other.
    """
    inside = _mostly_inside(segmentation, start_s, end_s)
    sounds = [each for each in inside if each.state in SOUNDS]
    if not sounds:
        if cycle := cycle_at(segmentation, (start_s + end_s) / 2):
            return cycle.start_s, cycle.diastole_start_s
        raise PcgError("There is no S1 or S2 in the selection.")
    first_s, last_s = sounds[0].start_s, sounds[-1].end_s
    if sounds[0].state == sounds[-1].state:
        odd = sounds[0] if sounds[0].state == State.S2 else sounds[-1]
        if cycle := cycle_at(segmentation, odd.centre_s):
            return min(first_s, cycle.start_s), max(last_s, cycle.diastole_start_s)
    return first_s, last_s


def confirm(review: Review, start_s: float, end_s: float) -> Review:
    """Vouch for the intervals that lie mostly in a span, as they are. They then count as the person's own.

    So does whatever is impossible among them.
    """
    inside = _mostly_inside(review.segmentation, start_s, end_s)
    review = paint(review, [interval for interval in inside if interval.state != State.UNLABELLED])
    return _with_impossible_confirmed(review, inside[0].start_s, inside[-1].end_s) if inside else review


def confirm_like(review: Review, others: Iterable[Review]) -> Review:
    """Vouch for what is impossible wherever one of the others has."""
    for start_s, end_s in {c.confirmed_s for each in others for c in each.cycle_choices if c.confirmed_s}:
        review = _with_impossible_confirmed(review, start_s, end_s)
    return review


def choose_cycle(review: Review, cycle: Cycle, included: bool) -> Review:
    """Overrule the machine's selection of one cycle. To include it is to vouch for what is impossible in it."""
    if not cycle.has_s2:
        raise PcgError("A beat with no S2 counts for the rhythm, and cannot be judged for a murmur.")
    # Mid-systole stays inside the cycle whichever of its boundaries is corrected later.
    choice = CycleChoice(statistics.fmean(cycle.span_s(State.SYSTOLE)), included)
    others = _without_choices(review, cycle.start_s, cycle.end_s).cycle_choices
    review = _with_choices(review, [*others, choice])
    return _with_impossible_confirmed(review, cycle.start_s, cycle.end_s) if included else review


def revert(review: Review) -> Review:
    """Go back to the machine's proposal. The assessment and its marks stay."""
    return replace(review, segmentation=review.proposal, cycle_choices=(), heart_rate_hint_bpm=None)


def revert_span(review: Review, start_s: float, end_s: float) -> Review:
    """Go back to the machine's proposal in the intervals of a span. No sound that the person set outside it moves."""
    own, proposal = review.segmentation, review.proposal
    first, last = own.index_at(start_s + 1e-7), own.index_at(max(start_s + 1e-7, end_s - 1e-7))
    start_s, end_s = _shared_boundary_s(review, first, -1), _shared_boundary_s(review, last + 1, +1)
    reverted = own.overlaid(proposal.cut(start_s, end_s))
    seamless = np.isin((start_s, end_s), proposal.boundaries_s).all()
    review = _without_choices(review, start_s, end_s)
    return replace(review, segmentation=reverted if seamless else _without_remnants(reverted))


def paint(review: Review, intervals: Iterable[Interval]) -> Review:
    """Take intervals from elsewhere, such as a label file or a colleague, as the person's own."""
    return replace(review, segmentation=_painted(review.segmentation, intervals))


def adopt(review: Review, decoded: Segmentation) -> Review:
    """Take the machine's new segments everywhere but where the person has set them."""
    found = decoded.overlaid(held_intervals(review.segmentation))
    return replace(review, segmentation=_without_remnants(_without_unusable_slivers(found)))


def held_intervals(segmentation: Segmentation) -> tuple[Interval, ...]:
    """What the person set, which no re-analysis may move."""
    return tuple(interval for interval in segmentation if interval.by_person)


def held_outside(segmentation: Segmentation, start_s: float, end_s: float) -> tuple[Interval, ...]:
    """What stays when only a span is decoded: what the person set, and all beyond the pause at each of its ends."""
    free_s = [start_s, end_s]
    for side, step in ((0, -1), (1, +1)):
        index = segmentation.index_at(free_s[side] + step * 1e-7)
        if (edge := segmentation[index]).state in SOUNDS:
            outward = step if start_s <= edge.centre_s <= end_s else -step
            index, free_s[side] = index + outward, edge.end_s if outward > 0 else edge.start_s
        if 0 <= index < len(segmentation) and segmentation[index].state in _LONGEST_PAUSE_S:
            free_s[side] = segmentation[index].end_s if side else segmentation[index].start_s
    first_s, last_s = sorted(free_s)
    rest = segmentation.overlaid([Interval(first_s, last_s, State.UNLABELLED)])
    machine = [each for each in rest if not each.by_person and not first_s <= each.centre_s <= last_s]
    return tuple(sorted([*machine, *held_intervals(segmentation)]))


def sounds_in(segmentation: Segmentation, start_s: float, end_s: float) -> int:
    return sum(interval.state in SOUNDS for interval in _mostly_inside(segmentation, start_s, end_s))


def cycle_at(segmentation: Segmentation, time_s: float) -> Cycle | None:
    return next((cycle for cycle in segmentation.cycles if cycle.start_s <= time_s < cycle.end_s), None)


def usual_length_s(segmentation: Segmentation, state: State) -> float:
    """The median length of a state in this recording, or a resting adult's if it has none."""
    lengths_s = np.diff(segmentation.boundaries_s)[segmentation.states == state]
    return float(np.median(lengths_s)) if len(lengths_s) else _RESTING_ADULT_S[state]


def _shift(review: Review, first: int, last: int, by_s: float) -> Review:
    """Move boundaries ``first`` to ``last`` together. The two ends of the recording stay where they are."""
    old = review.segmentation
    if first < 1 or last >= len(old):
        return review
    times_s = old.boundaries_s.copy()
    earliest_s = min(0.0, times_s[first - 1] + MIN_INTERVAL_S - times_s[first])
    latest_s = max(0.0, times_s[last + 1] - MIN_INTERVAL_S - times_s[last])
    by_s = min(max(by_s, earliest_s), latest_s)
    if abs(by_s) < 1e-9:
        return review
    times_s[first : last + 1] += by_s
    # Unlabelled time beside a sound stays the machine's, so that it may still find beats there.
    touched = np.zeros(len(old), dtype=bool)
    touched[first - 1 : last + 1] = old.states[first - 1 : last + 1] != State.UNLABELLED
    confidence = np.where(touched, 1.0, old.confidence)
    return replace(review, segmentation=Segmentation(times_s, old.states, old.by_person | touched, confidence))


def _shared_boundary_s(review: Review, index: int, step: int) -> float:
    """A boundary that the proposal has too, if one is near and no sound of the person's lies between. Else this one."""
    own = review.segmentation
    for other in range(index, index + 3 * step, step):
        if other in (0, len(own)) or own.boundaries_s[other] in review.proposal.boundaries_s:
            return float(own.boundaries_s[other])
        passed = own[other if step > 0 else other - 1]
        if passed.by_person and passed.state not in _LONGEST_PAUSE_S:
            break
    return float(own.boundaries_s[index])


def _without_unusable_slivers(segmentation: Segmentation) -> Segmentation:
    """A decoder gets from one sound to a like one through a frame of unusable time, which would hide the fault."""
    rows = list(segmentation)
    for index in range(len(rows) - 2, 0, -1):
        before, here, after = rows[index - 1 : index + 2]
        if here.state != State.UNUSABLE or here.by_person or here.end_s - here.start_s >= _FRAME_S:
            continue
        if before.state in _LONGEST_PAUSE_S and not before.by_person:
            rows[index - 1 : index + 1] = [before._replace(end_s=here.end_s)]
        elif after.state in _LONGEST_PAUSE_S and not after.by_person:
            rows[index : index + 2] = [after._replace(start_s=here.start_s)]
    return Segmentation.from_intervals(rows, segmentation.duration_s)


def _without_remnants(segmentation: Segmentation) -> Segmentation:
    """The machine's remnant beside a person's interval of its state would in effect move that person's boundary.

    Its other neighbour takes the time. Between two of the person's intervals it stays, to keep the cycle whole.
    """
    end_s = segmentation.duration_s
    rows = [Interval(0.0, 0.0, State.UNLABELLED), *segmentation, Interval(end_s, end_s, State.UNLABELLED)]
    index = 1
    while index < len(rows) - 1:
        before, here, after = rows[index - 1 : index + 2]
        slight = not here.by_person and (here.state in SOUNDS or here.end_s - here.start_s < _FRAME_S)
        if slight and before.by_person and before.state == here.state and not after.by_person:
            rows[index : index + 2] = [after._replace(start_s=here.start_s)]
        elif slight and after.by_person and after.state == here.state and not before.by_person:
            rows[index - 1 : index + 1] = [before._replace(end_s=here.end_s)]
        else:
            index += 1
    return Segmentation.from_intervals(rows, end_s)


def _mostly_inside(segmentation: Segmentation, start_s: float, end_s: float) -> list[Interval]:
    return [interval for interval in segmentation if start_s <= interval.centre_s <= end_s]


def _painted(segmentation: Segmentation, intervals: Iterable[Interval]) -> Segmentation:
    own = [interval._replace(by_person=True, confidence=1.0) for interval in intervals]
    return _merged(segmentation.overlaid(own))


def _merged(segmentation: Segmentation) -> Segmentation:
    """Make one interval of neighbours that a person would see as one, where the person set either."""
    states, by_person = segmentation.states, segmentation.by_person
    in_cycle = np.isin(states[1:], CYCLE_STATES)
    either, both = by_person[1:] | by_person[:-1], by_person[1:] & by_person[:-1]
    continues = (states[1:] == states[:-1]) & np.where(in_cycle, either, both)
    first = np.flatnonzero(np.r_[True, ~continues])
    return Segmentation(
        np.r_[segmentation.boundaries_s[first], segmentation.duration_s],
        states[first],
        np.logical_or.reduceat(by_person, first),
        np.maximum.reduceat(segmentation.confidence, first),
    )


def _joined(segmentation: Segmentation, start_s: float, end_s: float) -> Segmentation:
    """Name the pauses at both ends of a span after the sounds on either side of them."""
    pauses = []
    for index in {segmentation.index_at(start_s - 1e-7), segmentation.index_at(end_s)}:
        if segmentation[index].state in SOUNDS:
            continue
        before, after = _sound_beside(segmentation, index, -1), _sound_beside(segmentation, index, +1)
        if not before or not after or not (state := PAUSE_BETWEEN.get((before.state, after.state))):
            continue
        between = segmentation.states[segmentation.index_at(before.end_s) : segmentation.index_at(after.start_s)]
        too_long = State.UNLABELLED in between and after.start_s - before.end_s > _LONGEST_PAUSE_S[state]
        if (between != state).any() and not too_long:
            pauses.append(Interval(before.end_s, after.start_s, state))
    return _painted(segmentation, set(pauses)) if pauses else segmentation


def _with_ends_renamed(segmentation: Segmentation, start_s: float, end_s: float) -> Segmentation:
    """Name the pause at each end of a span after the sound before it. Only one that completes a beat stays held."""
    pauses = []
    for index in (segmentation.index_at(start_s - 1e-7), segmentation.index_at(end_s)):
        if (pause := segmentation[index]).state not in _LONGEST_PAUSE_S:
            continue
        before, after = _sound_beside(segmentation, index, -1), _sound_beside(segmentation, index, +1)
        if before and after and before.state != after.state:
            own = before.by_person and after.by_person
            state = PAUSE_BETWEEN[before.state, after.state]
            pauses.append(pause._replace(state=state, by_person=own, confidence=1.0 if own else pause.confidence))
        elif before or after:
            follows_s1 = before.state == State.S1 if before else after is not None and after.state == State.S2
            pauses.append(pause._replace(state=State.SYSTOLE if follows_s1 else State.DIASTOLE, by_person=False))
    return segmentation.overlaid(pauses)


def _sound_beside(segmentation: Segmentation, index: int, step: int) -> Interval | None:
    """The nearest sound before or after an interval, unless unusable time lies between."""
    for other in range(index + step, len(segmentation) if step > 0 else -1, step):
        if segmentation[other].state == State.UNUSABLE:
            return None
        if segmentation[other].state in SOUNDS:
            return segmentation[other]
    return None


def _without_sliver(segmentation: Segmentation, time_s: float) -> float:
    """A time inside the recording, moved to a boundary if it all but touches one."""
    time_s = min(max(time_s, 0.0), segmentation.duration_s)
    nearest_s = float(segmentation.boundaries_s[np.argmin(np.abs(segmentation.boundaries_s - time_s))])
    return nearest_s if abs(nearest_s - time_s) < MIN_INTERVAL_S * 0.99 else time_s


def _without_choices(review: Review, start_s: float, end_s: float) -> Review:
    kept = tuple(choice for choice in review.cycle_choices if not start_s <= choice.time_s < end_s)
    return replace(review, cycle_choices=kept)


def _with_choices(review: Review, choices: Iterable[CycleChoice]) -> Review:
    return replace(review, cycle_choices=tuple(sorted(choices, key=lambda choice: choice.time_s)))


def _with_impossible_confirmed(review: Review, start_s: float, end_s: float) -> Review:
    found = [
        each
        for each in unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks)
        if each.overlaps(start_s, end_s)
    ]
    return _with_choices(review, [*review.cycle_choices, *(each.confirmation() for each in found)])
