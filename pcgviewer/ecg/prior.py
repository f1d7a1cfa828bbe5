"""What R peaks say of each frame's state, for the segmenters that decode log probabilities."""

import numpy as np
from scipy import ndimage

from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.types import Bools, Floats, Ints

LONGEST_S1_S = 0.14
# S1 is looked for here first, even if it is too soft to be heard.
USUAL_S1_S = (0.02, 0.10)
UNHEARD_S1_SHARE = 0.15
# The odds that are left to an S1 far from any R peak, and to an S2 on one.
AGAINST_THE_ECG = 1e-3
BEATS_IN_A_VOTE = 3

_S1, _SYSTOLE, _S2, _DIASTOLE = range(4)


def with_r_peaks(log_states: Floats, rate_hz: float, r_peaks: RPeaks) -> Floats:
    """Log probabilities of S1, systole, S2, diastole and any further columns, given the ECG where it is readable.

    Beats in which the sound alone has S1 and S2 the wrong way round get their columns exchanged, which keeps the
    boundaries that were heard. Then S1 is made likely just after each R peak, and unlikely elsewhere.
    """
    if not r_peaks.usable:
        return log_states
    times_s = (np.arange(len(log_states)) + 0.5) / rate_hz
    earliest_s, latest_s = r_peaks.s1_windows_s().T
    beat = np.maximum(np.searchsorted(earliest_s, times_s) - 1, 0)
    since_r_s = times_s - np.array(r_peaks.times_s)[beat]
    near = (times_s >= earliest_s[beat]) & (times_s <= latest_s[beat])
    in_reach = (times_s >= earliest_s[beat]) & (times_s <= latest_s[beat] + LONGEST_S1_S)
    known = r_peaks.readable_at(times_s) | in_reach

    states = np.exp(log_states, dtype=float)
    swapped = known & _swapped_beats(states, beat, near, known)[beat]
    states[swapped, :4] = states[swapped][:, [_S2, _DIASTOLE, _S1, _SYSTOLE]]
    states[(since_r_s >= USUAL_S1_S[0]) & (since_r_s <= USUAL_S1_S[1]), _S1] += UNHEARD_S1_SHARE
    states[known & ~in_reach, _S1] *= AGAINST_THE_ECG
    states[near, _S2] *= AGAINST_THE_ECG
    states += 1e-9
    guided = np.log(states / states.sum(axis=1, keepdims=True))
    return np.asarray(np.where(known[:, None], guided, log_states).astype(log_states.dtype))


def _swapped_beats(states: Floats, beat: Ints, near: Bools, known: Bools) -> Bools:
    """Its neighbours vote too, so that one noise on an R peak does not turn a beat round."""
    against = (states[:, _S2] - states[:, _S1]) * np.where(near, 1, -1) * known
    return np.asarray(ndimage.median_filter(np.bincount(beat, against), BEATS_IN_A_VOTE, mode="nearest") > 0)
