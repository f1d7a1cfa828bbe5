"""When a take starts and stops by itself, for someone whose hands are on the patient."""

import math

from pcgviewer.live.status import LEAD_IN_S, LiveStatus, count_good_cycles
from pcgviewer.model.recording import Site

ENOUGH_BEATS = 15
SHORTEST_TAKE_S = 10.0
LONGEST_TAKE_S = 30.0
# Finding a heart takes longer, so one that is back by then has never stopped.
REGAINED_WITHIN_S = 1.0
# After so long with no good contact, the person is told what else can be done.
PATIENCE_S = 12.0


class HandsFree:
    """Times are in seconds since the input opened, so each new input needs a new instance."""

    def __init__(self) -> None:
        self._site: Site | None = None
        self._called_s = 0.0
        self._taken_site: Site | None = None
        self._taken_s = -math.inf

    def call_for(self, site: Site | None, status: LiveStatus, now_s: float, *, by_person: bool = False) -> None:
        """Nothing heard before now is part of its take. A retake that the person asks for starts where they are."""
        self._site, self._called_s = site, now_s
        had_a_heart = any(each.end_s > self._taken_s for each in status.intervals)
        if not had_a_heart or (by_person and site == self._taken_site):
            self._taken_s = -math.inf

    def began(self, start_s: float) -> None:
        self._taken_site, self._taken_s = self._site, start_s

    def must_lift(self, status: LiveStatus) -> bool:
        """Until the chestpiece is lifted, the heart is the last site's, and must not be given the next one's name.

        A retake waits only for the heart to be lost, or else a lasting fault would be recorded again and again.
        """
        return (status.lost_at_s if self._site == self._taken_site else status.lifted_at_s) < self._taken_s

    def start_s(self, status: LiveStatus) -> float | None:
        """Return the time to record from, once the contact is good. The take includes the beats that proved it."""
        if status.quality != "good" or status.contact_s is None or self.must_lift(status):
            return None
        # The loss of the last contact must not count as one during this take.
        earliest_s = max(self._called_s, status.lost_at_s, status.lifted_at_s)
        return max(status.contact_s - LEAD_IN_S, earliest_s + 0.001) if status.up_to_s > earliest_s else None

    def overdue(self, status: LiveStatus) -> bool:
        return status.up_to_s - max(self._called_s, status.lifted_at_s) > PATIENCE_S

    def good_beats(self, status: LiveStatus) -> int:
        return count_good_cycles(status.intervals, self._taken_s)

    def should_stop(self, status: LiveStatus, now_s: float) -> bool:
        """A take stops with enough beats, or once the heart is lost, since what follows could be another site."""
        length_s, beats = now_s - self._taken_s, self.good_beats(status)
        gone = status.contact_s is None and status.up_to_s - status.lost_at_s > REGAINED_WITHIN_S
        lost = status.lifted_at_s > self._taken_s or (gone and status.lost_at_s > self._taken_s)
        return (lost and beats > 0) or length_s >= (SHORTEST_TAKE_S if beats >= ENOUGH_BEATS else LONGEST_TAKE_S)
