"""Which cycles a verdict may rest on, whatever the classifier."""

import statistics
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from pcgviewer.model.assessment import Mark
from pcgviewer.model.impossible import unconfirmed
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import CycleChoice
from pcgviewer.model.segmentation import Cycle, Segmentation, State

EXCLUDED_BY_PERSON = "excluded by the reviewer"
FAILED_CYCLE = "segmentation failed here"
IN_ARTEFACT = "doubtful, and inside an artefact"
IMPOSSIBLE = "impossible"
NO_S2 = "no S2"

# A pause that is this much louder than the same pause of the sure cycles holds something other than the heart.
ARTEFACT_DB = 12.0
MIN_SURE_CYCLES = 3
# With more, the whole recording is noisy. The classifier must see that, or it would clear what it cannot hear.
MAX_BURST_SHARE = 0.25


def select_cycles(
    recording: Recording,
    segmentation: Segmentation,
    by_classifier: Sequence[str],
    choices: Sequence[CycleChoice] = (),
    marks: Sequence[Mark] = (),
    r_peaks: RPeaks | None = None,
) -> list[str]:
    """For each cycle, why it is left out, or an empty string.

    The person overrules the machine, but an impossible cycle counts only once they have confirmed what is impossible.
    """
    cycles = segmentation.cycles
    disturbed = _doubtful_in_artefact(recording, cycles, marks)
    rejections = [
        FAILED_CYCLE if cycle.failed else why or (IN_ARTEFACT if inside else "")
        for cycle, why, inside in zip(cycles, by_classifier, disturbed, strict=True)
    ]
    for index, wanted in choices_by_cycle(cycles, choices).items():
        rejections[index] = "" if wanted else EXCLUDED_BY_PERSON
    starts_s = [cycle.start_s for cycle in cycles]
    for fault in unconfirmed(segmentation, choices, r_peaks):
        for index in range(max(0, bisect_right(starts_s, fault.start_s) - 1), bisect_right(starts_s, fault.end_s)):
            settled = rejections[index] in (EXCLUDED_BY_PERSON, FAILED_CYCLE)
            if fault.overlaps(cycles[index].start_s, cycles[index].end_s) and not settled:
                rejections[index] = f"{IMPOSSIBLE}: {fault.what}"
    return rejections


def choices_by_cycle(cycles: Sequence[Cycle], choices: Sequence[CycleChoice]) -> dict[int, bool]:
    """Whether the person wants each cycle that they ruled on, by its index. A confirmation is no such ruling."""
    starts_s = [cycle.start_s for cycle in cycles]
    placed = ((bisect_right(starts_s, choice.time_s) - 1, choice) for choice in choices if not choice.confirmed_s)
    return {index: choice.included for index, choice in placed if index >= 0 and choice.time_s < cycles[index].end_s}


def _doubtful_in_artefact(recording: Recording, cycles: Sequence[Cycle], marks: Sequence[Mark]) -> list[bool]:
    """An artefact is one that the person marked, or a burst in a systole or a diastole."""
    marked = [mark for mark in marks if mark.kind == "artefact"]
    doubtful = [cycle for cycle in cycles if cycle.doubtful]
    inside = {c for c in doubtful if any(mark.start_s < c.end_s and c.start_s <= mark.end_s for mark in marked)}
    sure = [cycle for cycle in cycles if cycle.complete and not cycle.doubtful]
    bursts: set[Cycle] = set()
    if doubtful and len(sure) >= MIN_SURE_CYCLES:
        for pause in (State.SYSTOLE, State.DIASTOLE):
            limit = 10 ** (ARTEFACT_DB / 20) * statistics.median(_level(recording, cycle, pause) for cycle in sure)
            # Where a noise gate has made the pauses silent, there is nothing to measure a burst against.
            bursts |= {cycle for cycle in doubtful if 0 < limit < _level(recording, cycle, pause)}
    if len(bursts) <= MAX_BURST_SHARE * len(cycles):
        inside |= bursts
    return [cycle in inside for cycle in cycles] if inside else [False] * len(cycles)


def _level(recording: Recording, cycle: Cycle, pause: State) -> float:
    first, end = (round(time_s * recording.rate_hz) for time_s in cycle.span_s(pause))
    samples = recording.samples[first:end]
    return float(np.std(samples)) if len(samples) > 1 else 0.0
