"""Whether what a clip is labelled with can still be heard, once noise and processing have been at it."""

import numpy as np

from pcgviewer.methods.neural.filterbank import CENTRES_HZ, DB_PER_UNIT, Bands
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Bools, Floats, Ints
from tools.neural.clip import UNKNOWN

MIN_QUIET_FRAMES = 20
# Over the quiet of the same band.
MURMUR_EXCESS_DB, EXTRA_SOUND_EXCESS_DB = 2.5, 7.0
# Against the heart's loudest band, and its loudest above ``TREBLE_HZ``, which allows for a dull microphone.
# CirCor's faintest murmurs lie some 10 dB over these.
FAINT_DB, INAUDIBLE_DB = (-31.0, -13.0), (-36.0, -18.0)
TREBLE_HZ = 140
# The ear gains on a murmur as its pitch rises.
HEARING_DB = (6 * np.log2(CENTRES_HZ / 180)).clip(0, 9)
FAINT_EXTRA_SOUND_DB = -30.0


def audible_murmur(bands: Bands, states: Ints, murmur: Ints) -> Ints:
    """A buried murmur would teach the network to guess, and an inaudible one to raise alarms about nothing."""
    decibels, heard = _decibels(bands), murmur == 1
    sounds = (states == State.S1) | (states == State.S2)
    if not heard.any() or not sounds.any():
        return murmur
    level_db = _level_over_quiet_db(
        decibels + HEARING_DB, heard, (murmur == 0) & _is_pause(states), MURMUR_EXCESS_DB, 0.6
    )
    treble_db = np.quantile(decibels[sounds][:, CENTRES_HZ > TREBLE_HZ], 0.8, axis=0).max()
    if level_db is not None and level_db >= min(FAINT_DB[0], treble_db + FAINT_DB[1]):
        return murmur
    inaudible = level_db is not None and level_db < min(INAUDIBLE_DB[0], treble_db + INAUDIBLE_DB[1])
    return np.where(heard, 0 if inaudible else UNKNOWN, murmur).astype(np.int8)


def audible_extra_sounds(bands: Bands, states: Ints, extra: Ints) -> Ints:
    decibels, quiet = _decibels(bands), (extra == 0) & _is_pause(states)
    for kind in np.unique(extra[extra > 0]):
        level_db = _level_over_quiet_db(decibels, extra == kind, quiet, EXTRA_SOUND_EXCESS_DB, 0.5)
        if level_db is None or level_db < FAINT_EXTRA_SOUND_DB:
            extra = np.where(extra == kind, UNKNOWN, extra).astype(np.int8)
    return extra


def _decibels(bands: Bands) -> Floats:
    return np.asarray((bands.levels * DB_PER_UNIT + bands.baseline_db)[:, : len(CENTRES_HZ)])


def _is_pause(states: Ints) -> Bools:
    return np.asarray((states == State.SYSTOLE) | (states == State.DIASTOLE))


def _level_over_quiet_db(decibels: Floats, own: Bools, quiet: Bools, excess_db: float, share: float) -> float | None:
    """In the loudest band that stands out, if one does."""
    levels_db = np.quantile(decibels[own], share, axis=0)
    if quiet.sum() >= MIN_QUIET_FRAMES:
        levels_db = levels_db[levels_db > np.quantile(decibels[quiet], share, axis=0) + excess_db]
    return float(levels_db.max()) if len(levels_db) else None
