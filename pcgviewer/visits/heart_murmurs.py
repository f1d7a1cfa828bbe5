"""From the murmurs of several recordings to those of one heart: their words, their loudest site and their posture."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pcgviewer.model.hedging import is_possible
from pcgviewer.model.murmur_words import SURE_FROM, WORDS, pooled_probabilities, with_sure_words
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.verdict import Finding, MurmurDescription

# Two takes at one site differ by more than this, so a smaller lead names no site.
LOUDEST_BY_DB = 0.5
# Of ``loudness_db``, on average over the sites that were recorded in both postures.
POSTURE_CHANGE_DB = 3.0
# Each half of the chest must be this sure of its own kind before one murmur is taken for two.
APART_FROM = 0.75
MOST_CLARITY_DB = 25.0
_APICAL: tuple[Site, ...] = ("MV", "Axilla", "TV")
_BASAL: tuple[Site, ...] = ("AV", "PV", "Erb", "Carotid")
OFF_THE_PRECORDIUM: tuple[Site, ...] = ("Carotid", "Axilla")


class Source(NamedTuple):
    """One recording's finding. ``place`` is the recording's, among those of the visit."""

    place: int
    site: Site | None
    posture: Posture | None
    finding: Finding
    rejected: bool = False

    @property
    def loudness_db(self) -> float | None:
        return loudness_db(self.finding)


class PostureChange(NamedTuple):
    """``louder`` is ``None`` if the murmur is much the same in all of the ``postures``."""

    louder: Posture | None
    postures: tuple[Posture, ...]


def standing(sources: Sequence[Source]) -> Sequence[Source]:
    return [each for each in sources if not each.rejected] or sources


def loudness_db(finding: Finding) -> float | None:
    """Return ``None`` for a murmur that is only possible: noise would pass for the loudest."""
    return None if finding.murmur is None or is_possible(finding) else finding.murmur.loudness_db


def pooled_murmur(sources: Sequence[Source]) -> MurmurDescription | None:
    """Describe one murmur from all that is firmly heard of it. A recording counts by the square of its contrast."""
    firm = [each.finding for each in sources if not is_possible(each.finding)] or [each.finding for each in sources]
    murmurs = [finding.murmur for finding in firm if finding.murmur]
    if not any(murmur.word_probabilities for murmur in murmurs):
        return _agreed(murmurs) if murmurs else None
    weights = [min(murmur.clarity_db or 1.0, MOST_CLARITY_DB) ** 2 for murmur in murmurs]
    loudest = max(murmurs, key=lambda murmur: (murmur.loudness_db is not None, murmur.loudness_db or 0))
    courses = [(murmur.course, weight) for murmur, weight in zip(murmurs, weights, strict=True) if murmur.course]
    start, peak, end = (
        statistics.fmean([course[at] for course, _ in courses] or [0], [weight for _, weight in courses] or None)
        for at in range(3)
    )
    # A murmur is graded where it is loudest.
    words = [each for each in pooled_probabilities(murmurs, weights) if each[0] not in WORDS["grade"]]
    words += [each for each in loudest.word_probabilities if each[0] in WORDS["grade"]]
    course = (start, peak, end) if courses else None
    return with_sure_words(replace(loudest, course=course, word_probabilities=tuple(words), typical_of=""))


def _agreed(murmurs: Sequence[MurmurDescription]) -> MurmurDescription:
    """For a method that gives words and no probabilities."""
    said = {name: {getattr(each, name) for each in murmurs} - {None} for name in WORDS}
    return MurmurDescription(**{name: words.pop() for name, words in said.items() if len(words) == 1})


def kept_apart(sources: Sequence[Source]) -> list[Sequence[Source]]:
    """Part an ejection murmur at the base from a regurgitant one at the apex. The louder comes first."""
    basal, apical = ([each for each in sources if each.site in sites] for sites in (_BASAL, _APICAL))

    def probability(group: Sequence[Source], *timings: str) -> float:
        murmur = pooled_murmur(group) if any(each.loudness_db is not None for each in group) else None
        return sum(p for word, p in (murmur.word_probabilities if murmur else ()) if word in timings)

    at_apex = [each for each in apical if each.site != "TV"]
    if min(probability(basal, "mid"), probability(at_apex, "holo", "late")) < APART_FROM:
        return [sources]
    regurgitant = [e for e in sources if e in at_apex or (e not in basal and probability([e], "mid") < SURE_FROM)]
    groups: list[Sequence[Source]] = [[each for each in sources if each not in regurgitant], regurgitant]
    return sorted(groups, key=lambda group: -max(e.loudness_db for e in group if e.loudness_db is not None))


def loudest_site(levels_db: Iterable[tuple[Site | None, float | None]], by_db: float = LOUDEST_BY_DB) -> Site | None:
    """Return the site that leads the others. A murmur only radiates to the neck or the axilla."""
    by_site: dict[Site, float] = {}
    for site, level_db in levels_db:
        if site and level_db is not None and site not in OFF_THE_PRECORDIUM:
            by_site[site] = max(level_db, by_site.get(site, level_db))
    ranked = sorted(by_site, key=by_site.__getitem__, reverse=True)
    return ranked[0] if len(ranked) == 1 or (ranked and by_site[ranked[0]] - by_site[ranked[1]] >= by_db) else None


def posture_change(
    sources: Sequence[Source], cleared: Iterable[tuple[Site | None, Posture | None]]
) -> PostureChange | None:
    """Compare like sites. ``cleared`` are the recordings in which such a murmur was looked for, and not found."""
    levels_db: defaultdict[Site, dict[Posture, float]] = defaultdict(dict)
    for each in sources:
        if each.site and each.posture and (level_db := each.loudness_db) is not None:
            levels_db[each.site][each.posture] = max(level_db, levels_db[each.site].get(each.posture, level_db))
    for site, posture in cleared:
        if site and posture and site in levels_db:
            levels_db[site].setdefault(posture, min(levels_db[site].values()) - POSTURE_CHANGE_DB)
    leads_db = defaultdict(list)
    for own in (each for each in levels_db.values() if len(each) > 1):
        for posture, level_db in own.items():
            leads_db[posture].append(level_db - max(other for name, other in own.items() if name != posture))
    if not leads_db:
        return None
    best = max(leads_db, key=lambda posture: statistics.fmean(leads_db[posture]))
    clear = statistics.fmean(leads_db[best]) >= POSTURE_CHANGE_DB - 1e-9
    return PostureChange(best if clear else None, tuple(leads_db))
