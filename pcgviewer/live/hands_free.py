"""When a take starts and stops by itself, for someone whose hands are on the patient."""

import math

from pcgviewer.live.status import LiveStatus, count_good_cycles
from pcgviewer.model.recording import Site

ENOUGH_BEATS = 15
SHORTEST_TAKE_S = 10.0
LONGEST_TAKE_S = 30.0
LEAD_IN_S = 0.15
# Finding a heart takes longer, so one that is back by then has never stopped.
REGAINED_WITHIN_S = 1.0
# After so long with no good contact, the person is told what else can be done.
PATIENCE_S = 12.0


class HandsFree:
    """Times are in seconds since the input opened, so a new input needs a new one of these."""

    def __init__(self) -> None:
        self._site: Site | None = None
        self._called_s = 0.0
        self._taken_site: Site | None = None
        self._taken_s = -math.inf

    def call_for(self, site: Site | None, reading: LiveStatus, now_s: float, *, by_person: bool = False) -> None:
        """Nothing heard before now is part of its take. A retake that the person asks for starts where they are."""
        self._site, self._called_s = site, now_s
        had_a_heart = any(each.end_s > self._taken_s for each in reading.intervals)
        if not had_a_heart or (by_person and site == self._taken_site):
            self._taken_s = -math.inf

    def began(self, start_s: float) -> None:
        self._taken_site, self._taken_s = self._site, start_s

    def must_lift(self, reading: LiveStatus) -> bool:
        """Until the chestpiece is lifted, the heart is the last site's, and must not be given the next one's name.

        A retake waits only for the heart to be lost, or else a lasting fault would be recorded again and again.
        """
        return (reading.lost_at_s if self._site == self._taken_site else reading.lifted_at_s) < self._taken_s

    def start_s(self, reading: LiveStatus) -> float | None:
        """From when to record, once the contact is good. The beats that proved it are part of the take."""
        if reading.quality != "good" or reading.contact_s is None or self.must_lift(reading):
            return None
        # The loss of the last contact must not count as one during this take.
        earliest_s = max(self._called_s, reading.lost_at_s, reading.lifted_at_s)
        return max(reading.contact_s - LEAD_IN_S, earliest_s + 0.001) if reading.up_to_s > earliest_s else None

    def overdue(self, reading: LiveStatus) -> bool:
        return reading.up_to_s - max(self._called_s, reading.lifted_at_s) > PATIENCE_S

    def good_beats(self, reading: LiveStatus) -> int:
        return count_good_cycles(reading.intervals, self._taken_s)

    def should_stop(self, reading: LiveStatus, now_s: float) -> bool:
        """With enough beats, or once the heart is lost, since what follows could be another site."""
        length_s, beats = now_s - self._taken_s, self.good_beats(reading)
        gone = reading.contact_s is None and reading.up_to_s - reading.lost_at_s > REGAINED_WITHIN_S
        lost = reading.lifted_at_s > self._taken_s or (gone and reading.lost_at_s > self._taken_s)
        return (lost and beats > 0) or length_s >= (SHORTEST_TAKE_S if beats >= ENOUGH_BEATS else LONGEST_TAKE_S)
