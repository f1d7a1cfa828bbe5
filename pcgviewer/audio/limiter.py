"""A look-ahead peak limiter."""

import numpy as np

from pcgviewer.model.types import Floats

LOOK_AHEAD_S = 0.0015
RELEASE_DB_PER_S = 30.0


class Limiter:
    """No sample leaves above ``ceiling``. Sound below it passes unchanged, ``look_ahead_s`` late.

    The gain comes down before a peak arrives, so a knock is turned down instead of being squared off.
    """

    def __init__(self, rate_hz: float, ceiling: float, look_ahead_s: float = LOOK_AHEAD_S) -> None:
        ahead = max(1, round(look_ahead_s * rate_hz))
        self._ceiling = ceiling
        self._release_db = RELEASE_DB_PER_S / rate_hz
        # The cut starts to recover while its peak is still in the delay line.
        self._threshold = ceiling * 10 ** (-self._release_db * ahead / 20)
        self._delayed: Floats = np.zeros(ahead)
        self._cuts_db = np.zeros(ahead)

    def process(self, samples: Floats) -> Floats:
        count, ahead = len(samples), len(self._delayed)
        needed_db = 20 * np.log10(np.maximum(np.abs(samples) / self._threshold, 1.0))
        recovered_db = self._release_db * np.arange(1, count + 1)
        held_db = np.maximum(np.maximum.accumulate(needed_db + recovered_db), self._cuts_db[-1]) - recovered_db

        cuts_db = np.concatenate((self._cuts_db, held_db))
        totals_db = np.cumsum(cuts_db)
        smooth_db = (totals_db[ahead:] - totals_db[:-ahead]) / ahead
        line = np.concatenate((self._delayed, samples))
        self._cuts_db, self._delayed = cuts_db[count:], line[count:]
        limited: Floats = np.clip(line[:count] * 10 ** (-smooth_db / 20), -self._ceiling, self._ceiling)
        return limited
