"""Which recordings of a patient's visits can be compared with one another."""

from collections.abc import Sequence
from dataclasses import dataclass

from pcgviewer.model.patient import Take
from pcgviewer.model.recording import POSTURES, SITES, Posture, Site


@dataclass(frozen=True)
class SiteSeries:
    """``takes`` holds, for each visit in turn, its takes at this site. ``posture`` is given if they all share it."""

    site: Site | None
    posture: Posture | None
    takes: tuple[tuple[Take, ...], ...]


def site_series(visits: Sequence[Sequence[Take]]) -> list[SiteSeries]:
    """In the order of an exam. A site is divided by posture only if some visit has it in more than one."""
    found = []
    for site in (*SITES, None):
        here = [[take for take in takes if take.site == site] for takes in visits]
        postures = [{take.posture for take in takes} for takes in here]
        every = set[Posture | None]().union(*postures)
        if any(len(each) > 1 for each in postures):
            found += [
                SiteSeries(site, posture, tuple(tuple(t for t in takes if t.posture == posture) for takes in here))
                for posture in (None, *POSTURES)
                if posture in every
            ]
        elif every:
            found.append(SiteSeries(site, every.pop() if len(every) == 1 else None, tuple(map(tuple, here))))
    return found
