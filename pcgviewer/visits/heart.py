"""A visit as one heart: what the machine proposes from all of its recordings together.

The window, the list, the report and ``patients.csv`` all take it from ``one_heart``.
"""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, get_args

from pcgviewer.model.assessment import MURMUR_PHASES
from pcgviewer.model.findings import phase_of, proposed_findings
from pcgviewer.model.hedging import OTHER_HEARTS, is_possible, is_unclear, leaves_other_hearts, may_hide_a_murmur
from pcgviewer.model.lesions import with_lesions
from pcgviewer.model.recording import SITES, Posture, Site
from pcgviewer.model.verdict import ExtraSound, Finding, FindingKind, Murmur, Outcome, Rhythm, Verdict
from pcgviewer.visits.heart_murmurs import (
    LOUDEST_BY_DB,
    PostureChange,
    Source,
    kept_apart,
    loudest_site,
    pooled_murmur,
    posture_change,
    standing,
)

# A change of posture, or a child's unease, moves the rate by less than this factor.
SAME_RATE_WITHIN = 1.4
_KINDS: tuple[FindingKind, ...] = get_args(FindingKind)
# A vague finding is the same as a clearer one elsewhere, if the visit has just one of these.
_CLEARER: dict[FindingKind, tuple[FindingKind, ...]] = {
    "murmur": ("systolic murmur", "diastolic murmur", "continuous murmur"),
    "split or snap": ("snap",),
}


class Heard(NamedTuple):
    """What the machine made of one recording. ``rejected`` are its findings that a person does not hear there."""

    verdict: Verdict
    site: Site | None = None
    posture: Posture | None = None
    rate_bpm: float | None = None
    rejected: frozenset[FindingKind] = frozenset()


@dataclass(frozen=True)
class HeartFinding:
    """``finding`` is pooled from its ``sources``, and has no spans. The rest is known only of a murmur.

    A source that a person rejected has no say, unless all were rejected. ``apart`` says that the heart has another
    murmur of this phase.
    """

    finding: Finding
    sources: tuple[Source, ...]
    loudest: Site | None = None
    posture: PostureChange | None = None
    apart: bool = False

    @property
    def clearest(self) -> Source:
        """The recording in which to listen for it."""
        return max(
            standing(self.sources),
            key=lambda each: (each.site == self.loudest, each.loudness_db or -inf, each.finding.probability or 0),
        )

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(site for site in SITES if any(each.site == site for each in standing(self.sources)))


class Rate(NamedTuple):
    """``outliers`` are the places of the recordings that disagree with it."""

    bpm: float | None
    outliers: tuple[int, ...] = ()


@dataclass(frozen=True)
class Heart:
    """``verdict`` reads as a recording's does. It is ``doubtful`` unless most sites could rule a murmur out."""

    recordings: tuple[Heard, ...]
    verdict: Verdict
    findings: tuple[HeartFinding, ...]
    rate: Rate

    @property
    def loudest_site(self) -> Site | None:
        return self.findings[0].loudest if self.findings else None

    def worded(self, place: int) -> Verdict:
        """Return one recording's verdict, with the heart's words for each murmur in place of its own."""
        verdict = self.recordings[place].verdict
        pooled = {s.finding.kind: each.finding for each in self.findings for s in each.sources if s.place == place}
        findings = tuple(_in_words_of(own, pooled.get(own.kind)) for own in verdict.findings)
        return verdict if findings == verdict.findings else verdict.with_findings(findings)

    @property
    def rhythms(self) -> Counter[Rhythm]:
        """How many recordings have each rhythm that could be told."""
        return _rhythms(each.verdict for each in self.recordings)


def one_heart(recordings: Iterable[Heard]) -> Heart:
    recordings = tuple(recordings)
    findings = _findings(recordings)
    verdicts = [each.verdict for each in recordings]
    murmur, pooled = _murmur(verdicts), tuple(each.finding for each in findings)
    rates_bpm = [None if each.verdict.murmur == "unknown" else each.rate_bpm for each in recordings]
    listed = [verdict.extra_sounds for verdict in verdicts if verdict.extra_sounds is not None]
    extra_sounds: tuple[ExtraSound, ...] = tuple(k for k in get_args(ExtraSound) if any(k in own for own in listed))
    splits = [verdict for verdict in verdicts if verdict.s2_split_ms]
    split = max(splits, key=lambda each: (each.s2_split == "fixed", bool(each.notable_split)), default=Verdict())
    snaps_ms = [verdict.snap_delay_ms for verdict in verdicts if verdict.snap_delay_ms]
    in_doubt = sum(verdict.murmur == "unknown" or is_unclear(verdict) for verdict in verdicts)
    signals = Counter(warning for verdict in verdicts for warning in verdict.signal)
    verdict = Verdict(
        murmur=murmur,
        murmur_probability=_highest(verdict.murmur_probability for verdict in verdicts),
        phase=phase_of(pooled) if murmur in ("present", "absent") else None,
        outcome=_outcome(verdicts, murmur),
        abnormal_probability=_highest(verdict.abnormal_probability for verdict in verdicts),
        extra_sounds=extra_sounds if listed else None,
        s2_split_ms=split.s2_split_ms,
        s2_split=split.s2_split,
        snap_delay_ms=statistics.median(snaps_ms) if snaps_ms else None,
        rhythm=_rhythm(verdicts),
        signal=tuple(warning for warning, count in signals.items() if 2 * count >= len(verdicts)),
        reason=OTHER_HEARTS * any(map(leaves_other_hearts, verdicts)),
        doubtful=in_doubt > 0 and 2 * in_doubt >= len(verdicts),
    )
    return Heart(recordings, verdict.with_findings(pooled), findings, visit_rate(rates_bpm))


def visit_rate(rates_bpm: Sequence[float | None]) -> Rate:
    """Return the median of the recordings that agree. A missed beat halves a rate, so a tie goes to the higher."""
    known = [rate_bpm for rate_bpm in rates_bpm if rate_bpm]
    if not known:
        return Rate(None)
    middle = statistics.median_high(known)
    agreeing = [each for each in known if max(each / middle, middle / each) <= SAME_RATE_WITHIN]
    outliers = tuple(place for place, each in enumerate(rates_bpm) if each and each not in agreeing)
    return Rate(statistics.median(agreeing), outliers)


def _in_words_of(own: Finding, pooled: Finding | None) -> Finding:
    """The grade and the measurements stay the site's."""
    if not (own.murmur and pooled and pooled.murmur and pooled.kind == own.kind):
        return own
    words = {name: getattr(pooled.murmur, name) for name in ("timing", "shape", "pitch", "typical_of")}
    return replace(own, murmur=replace(own.murmur, **words))


def _findings(recordings: Sequence[Heard]) -> tuple[HeartFinding, ...]:
    by_kind: defaultdict[FindingKind, list[Source]] = defaultdict(list)
    for place, each in enumerate(recordings):
        for finding in proposed_findings(each.verdict):
            if finding.kind != "split S2" or each.verdict.notable_split:
                by_kind[finding.kind].append(
                    Source(place, each.site, each.posture, finding, finding.kind in each.rejected)
                )
    for vague, kinds in _CLEARER.items():
        if vague in by_kind and len(clearer := [kind for kind in kinds if kind in by_kind]) == 1:
            by_kind[clearer[0]] += by_kind.pop(vague)
    murmurs, others = [], []
    for kind in (kind for kind in _KINDS if kind in by_kind):
        if kind not in MURMUR_PHASES:
            others.append(HeartFinding(_pooled(kind, by_kind[kind]), tuple(by_kind[kind])))
            continue
        groups = kept_apart(by_kind[kind]) if kind == "systolic murmur" else [by_kind[kind]]
        murmurs += [_as_one_murmur(kind, group, recordings, apart=len(groups) > 1) for group in groups]
    return (*_with_lesions(murmurs), *others)


def _pooled(kind: FindingKind, sources: Sequence[Source]) -> Finding:
    findings = [each.finding for each in standing(sources)]
    sure = any(each.probability is None for each in findings)
    probability = None if sure else _highest(each.probability for each in findings)
    return Finding(kind, (), probability, any(each.alarm for each in findings))


def _as_one_murmur(
    kind: FindingKind, sources: Sequence[Source], recordings: Sequence[Heard], apart: bool
) -> HeartFinding:
    placed = [each for each in standing(sources) if each.finding.kind == kind]
    finding = replace(_pooled(kind, sources), murmur=pooled_murmur(placed))
    compared = len({each.site for each in recordings if each.verdict.murmur in ("present", "absent")}) > 1
    # Their loudest sites are what keeps two murmurs of one phase apart, so each of those must have one.
    loudest = loudest_site(((each.site, each.loudness_db) for each in placed), 0 if apart else LOUDEST_BY_DB)
    cleared = [
        (e.site, e.posture) for e in recordings if e.verdict.murmur == "absent" and not may_hide_a_murmur(e.verdict)
    ]
    return HeartFinding(finding, tuple(sources), loudest if compared else None, posture_change(placed, cleared), apart)


def _with_lesions(murmurs: Sequence[HeartFinding]) -> list[HeartFinding]:
    """Only if a recording could name some by itself, which takes sure segments and unaltered sound."""
    firm = [each.finding for each in murmurs if not is_possible(each.finding)]
    named = []
    for each in murmurs:
        beside = [other for other in firm if other.kind != each.finding.kind == "systolic murmur"]
        if not beside and any(source.finding.murmur and source.finding.murmur.typical_of for source in each.sources):
            site = each.loudest or (each.sites[0] if len(each.sites) == 1 else None)
            each = replace(each, finding=with_lesions([each.finding], site)[0])
        named.append(each)
    return named


def _murmur(verdicts: Sequence[Verdict]) -> Murmur | None:
    """A murmur at any site is a murmur. It is absent only if it was ruled out at most of the sites."""
    answers = [verdict.murmur for verdict in verdicts if verdict.murmur]
    if "present" in answers:
        return "present"
    return None if not answers else "unknown" if answers.count("absent") <= answers.count("unknown") else "absent"


def _outcome(verdicts: Sequence[Verdict], murmur: Murmur | None) -> Outcome | None:
    """A site that cannot be judged has had its say in ``murmur``."""
    if any(verdict.outcome == "abnormal" for verdict in verdicts):
        return "abnormal"
    outcomes = {verdict.outcome for verdict in verdicts if verdict.murmur != "unknown"}
    if murmur == "unknown" or "unsure" in outcomes:
        return "unsure"
    return "normal" if outcomes == {"normal"} else None


def _rhythms(verdicts: Iterable[Verdict]) -> Counter[Rhythm]:
    return Counter(verdict.rhythm for verdict in verdicts if verdict.rhythm and verdict.rhythm != "unknown")


def _rhythm(verdicts: Sequence[Verdict]) -> Rhythm | None:
    """Early beats come and go, so one recording will do. Fibrillation lasts, so regular recordings speak against it."""
    counts = _rhythms(verdicts)
    if counts["irregular"] >= max(1, counts["regular"]):
        return "irregular"
    if counts["ectopic"]:
        return "ectopic"
    if counts["regular"] and not counts["irregular"]:
        return "regular"
    return "unknown" if any(verdict.rhythm for verdict in verdicts) else None


def _highest(probabilities: Iterable[float | None]) -> float | None:
    return max((each for each in probabilities if each is not None), default=None)
