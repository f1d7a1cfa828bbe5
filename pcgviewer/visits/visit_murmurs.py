"""The murmurs of a visit. One that is heard at several sites is one murmur, described where it is loudest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pcgviewer.model.assessment import HeardFinding, HeardMurmur, Radiation
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.verdict import FindingKind
from pcgviewer.visits.heart_murmurs import loudest_site, loudness_db
from pcgviewer.visits.site_findings import SiteFindings

_RADIATION_TO: dict[Site | None, Radiation] = {"Carotid": "carotids", "Axilla": "axilla"}
_PHASE_ORDER = ("systolic", "diastolic", "continuous", None)


class Hearing(NamedTuple):
    """``place`` is among the murmurs of that recording."""

    findings: SiteFindings
    place: int

    @property
    def murmur(self) -> HeardMurmur:
        return self.findings.murmurs[self.place]

    @property
    def level_db(self) -> float | None:
        """The machine's measure of how loud it is, if it hears this murmur too."""
        heard = HeardFinding("murmur", self.murmur)
        return next((loudness_db(each) for each in self.findings.proposed if heard.covers(each.kind)), None)


@dataclass(frozen=True)
class VisitMurmur:
    """``hearings`` has the loudest first. ``murmur.loudest`` is ``None`` where that cannot be told.

    ``by_level`` says that only the recorded levels make it loudest there. ``only_in`` are the postures in which it is
    heard, if the person ruled it out in another at one of its sites.
    """

    murmur: HeardMurmur
    hearings: tuple[Hearing, ...]
    by_level: bool = False
    only_in: tuple[Posture, ...] = ()

    def covers(self, kind: FindingKind) -> bool:
        return HeardFinding("murmur", self.murmur).covers(kind)

    @property
    def heard_at(self) -> tuple[Site, ...]:
        return tuple(dict.fromkeys(site for each in self.hearings if (site := each.findings.site)))

    @property
    def possibly_at(self) -> tuple[Site, ...]:
        """Those of its sites at which it is no more than possible."""
        firm = {each.findings.site for each in self.hearings if not each.findings.is_hedged("murmur", each.murmur)}
        return tuple(site for site in self.heard_at if firm and site not in {*firm, self.murmur.loudest})


def visit_murmurs(sites: Sequence[SiteFindings]) -> tuple[VisitMurmur, ...]:
    """Murmurs of one phase are kept apart if they share a recording, or are said to be loudest at different sites."""
    hearings = [Hearing(site, place) for site in sites for place in range(len(site.murmurs))]
    groups: list[list[Hearing]] = []
    for hearing in sorted(hearings, key=lambda each: (each.murmur.phase is None, each.murmur.loudest is None)):
        group = next((each for each in groups if all(_may_be_one(hearing, other) for other in each)), None)
        groups.append([hearing]) if group is None else group.append(hearing)
    compared = len({site.site for site in sites if not site.error}) > 1
    murmurs = [replace(_as_one(group, compared), only_in=_only_in(group, sites)) for group in groups]
    return tuple(sorted(murmurs, key=lambda each: _PHASE_ORDER.index(each.murmur.phase)))


def _may_be_one(one: Hearing, other: Hearing) -> bool:
    pairs = ((one.murmur.phase, other.murmur.phase), (one.murmur.loudest, other.murmur.loudest))
    return one.findings is not other.findings and all(a == b or None in (a, b) for a, b in pairs)


def _only_in(group: Sequence[Hearing], sites: Sequence[SiteFindings]) -> tuple[Posture, ...]:
    postures = [each.findings.take.posture for each in group]
    where = {each.findings.site for each in group}
    others = [site for site in sites if site.site in where and site.take.posture not in (None, *postures)]
    ruled_out = others and None not in postures and all(site.assessment.murmur == "absent" for site in others)
    return tuple(dict.fromkeys(filter(None, postures))) if ruled_out else ()


def _as_one(group: list[Hearing], compared: bool) -> VisitMurmur:
    """Loudest is where the person says, then where they graded it highest, and then where it was recorded loudest."""
    said = next((each.murmur.loudest for each in group if each.murmur.loudest), None)

    def loudness(each: Hearing) -> tuple[bool, bool, int, float]:
        site, level_db = each.findings.site, each.level_db
        on_precordium = site not in _RADIATION_TO
        return (
            bool(said) and site == said,
            on_precordium,
            each.murmur.grade or 0,
            -999 if level_db is None else level_db,
        )

    ranked = sorted(group, key=loudness, reverse=True)
    first = ranked[0]
    leading = [each for each in ranked if loudness(each)[:3] == loudness(first)[:3]]
    by_level = len({each.findings.site for each in leading}) > 1
    drafted = loudest_site((each.findings.site, each.level_db) for each in leading) if by_level else first.findings.site
    loudest = said or (drafted if compared else None)
    phase = next((each.murmur.phase for each in ranked if each.murmur.phase), None)
    graded = max((each.murmur for each in ranked), key=lambda each: each.grade or 0)
    radiates = [where for each in ranked for where in each.murmur.radiates]
    if first.findings.site not in _RADIATION_TO:
        radiates += [_RADIATION_TO[each.findings.site] for each in ranked if each.findings.site in _RADIATION_TO]
    murmur = replace(first.murmur, phase=phase, grade=graded.grade, scale=graded.scale, loudest=loudest)
    return VisitMurmur(
        replace(murmur, radiates=tuple(dict.fromkeys(radiates))), tuple(ranked), bool(loudest and by_level and not said)
    )
