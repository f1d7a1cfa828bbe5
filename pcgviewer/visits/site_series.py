"""Which recordings of a patient's visits can be compared with one another."""

from collections.abc import Sequence
from dataclasses import dataclass

from pcgviewer.model.recording import POSTURES, SITES, Posture, Site
from pcgviewer.visits.patient import Take


@dataclass(frozen=True)
class SiteSeries:
    """``takes`` holds, for each visit in turn, its takes at this site. ``posture`` is empty if it varies."""

    site: Site | None
    posture: Posture | None
    takes: tuple[tuple[Take, ...], ...]


def site_series(visits: Sequence[Sequence[Take]]) -> list[SiteSeries]:
    """In the order of an exam. A site is divided by posture only if some visit has it in more than one.

    A visit that notes no posture at a divided site stands beside each of them.
    """
    found = []
    for site in (*SITES, None):
        here = [tuple(take for take in takes if take.site == site) for takes in visits]
        postures = [{take.posture for take in takes} for takes in here]
        if any(len(each) > 1 for each in postures):
            found += [
                SiteSeries(site, posture, tuple(_in_posture(takes, posture) for takes in here))
                for posture in (None, *POSTURES)
                if any(posture in each and each != {None} for each in postures)
            ]
        elif every := {posture for each in postures for posture in each}:
            found.append(SiteSeries(site, every.pop() if len(every) == 1 else None, tuple(here)))
    return found


def _in_posture(takes: tuple[Take, ...], posture: Posture | None) -> tuple[Take, ...]:
    noted = any(take.posture for take in takes)
    return tuple(take for take in takes if take.posture == posture or not noted)
