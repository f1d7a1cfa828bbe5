"""Where segments and R peaks disagree."""

from functools import lru_cache

import numpy as np

from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.segmentation import Segmentation, State

S2_ON_R_PEAK = "S2 on the ECG's R peak"
S1_WITHOUT_R_PEAK = "S1 with no R peak"
R_PEAK_WITHOUT_S1 = "an R peak with no S1"

_PAUSES = (State.SYSTOLE, State.DIASTOLE)


@lru_cache(maxsize=2)
def disagreements(segmentation: Segmentation, r_peaks: RPeaks) -> tuple[tuple[float, float, str], ...]:
    """The start and end of each interval at fault, and the fault. Unlabelled time and an unreadable ECG give none."""
    if not r_peaks.usable:
        return ()
    first = np.flatnonzero(np.diff(segmentation.states, prepend=-1))
    states, times_s = segmentation.states[first], np.r_[segmentation.boundaries_s[first], segmentation.duration_s]
    starts_s, peaks_s = times_s[:-1], np.array(r_peaks.times_s)
    peak_before = r_peaks.index_for(starts_s)
    faults: dict[int, str] = {}

    # A sound that follows a gap may have begun earlier.
    whole = np.isin(np.r_[0, states[:-1]], _PAUSES)
    lone = (states == State.S1) & (peak_before < 0) & whole & r_peaks.readable_at(starts_s)
    faults |= dict.fromkeys(np.flatnonzero(lone).tolist(), S1_WITHOUT_R_PEAK)

    unheard = np.setdiff1d(np.arange(len(peaks_s)), peak_before[states == State.S1])
    on_peak = (states == State.S2) & np.isin(peak_before, unheard)
    faults |= dict.fromkeys(np.flatnonzero(on_peak).tolist(), S2_ON_R_PEAK)

    unheard = np.setdiff1d(unheard, peak_before[on_peak])
    earliest_s, latest_s = r_peaks.s1_windows_s()[unheard].T
    under, at_latest = (np.searchsorted(starts_s, each_s, side="right") - 1 for each_s in (peaks_s[unheard], latest_s))
    # At either end of what is labelled, its S1 may lie outside.
    beating = np.isin(states, (State.S1, State.S2, *_PAUSES))
    inside = (earliest_s > 0) & (latest_s < segmentation.duration_s) & beating[at_latest]
    for index in under[inside & np.isin(states[under], _PAUSES)].tolist():
        faults.setdefault(index, R_PEAK_WITHOUT_S1)
    return tuple((float(times_s[index]), float(times_s[index + 1]), faults[index]) for index in sorted(faults))
