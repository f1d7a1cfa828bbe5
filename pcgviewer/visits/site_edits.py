"""The edits of findings across a visit. A murmur is described once, and the sites say where it is heard.

Each takes the work, and the ``sites`` as the person sees them, with the verdicts that are on screen.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pcgviewer.model.assessing import (
    SHARED_WORDS,
    accept_finding,
    add_murmur,
    answer_no_murmur,
    as_heard,
    describe_murmur,
    reject_finding,
    remove_murmur,
    reopen_finding,
    set_sound,
)
from pcgviewer.model.assessment import (
    MURMUR_PHASES,
    SOUND_OF,
    Assessment,
    HeardMurmur,
    MurmurPhase,
    NoMurmur,
    SoundKind,
)
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.verdict import Finding, FindingKind
from pcgviewer.visits.heart import HeartFinding, one_heart
from pcgviewer.visits.heart_murmurs import standing
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur, visit_murmurs
from pcgviewer.visits.work import Work, on_review

SiteAnswer = Literal[NoMurmur, "murmur"]


def site_answer(assessment: Assessment) -> SiteAnswer | None:
    """Return the answer on the murmur alone. "Normal" says more than that."""
    return "murmur" if assessment.murmurs else "no murmur" if assessment.answer == "normal" else assessment.answer


def give_answer(work: Work, site: SiteFindings, answer: SiteAnswer | None) -> Work:
    """An answer of "murmur" is the first that was rejected here, or else the visit's, and is not yet described."""
    path, review = site.take.path, work.reviews[site.take.path]
    if answer != "murmur":
        return work.with_reviews({path: answer_no_murmur(review, answer)})
    if review.assessment.murmurs:
        return work
    rejected = [each.murmur for each in review.assessment.findings if each.kind == "murmur"]
    phase = rejected[0].phase if rejected else None
    known = _heard_elsewhere(work, path, phase)
    murmur = _shared(known.murmur) if known else HeardMurmur(phase)
    return work.with_reviews({path: add_murmur(review, murmur)})


def decide(work: Work, site: SiteFindings, finding: Finding, accepted: bool | None) -> Work:
    """Accept one of the machine's findings, reject it, or with ``None`` leave it open again."""
    path, review = site.take.path, work.reviews[site.take.path]
    if accepted is None:
        return work.with_reviews({path: reopen_finding(review, finding.kind)})
    if not accepted:
        return work.with_reviews({path: reject_finding(review, finding.kind, site.proposed)})
    return _accept(work, path, finding, as_heard(finding))


def heart_decision(sites: Sequence[SiteFindings], found: HeartFinding) -> bool | None:
    """Return ``None`` while the finding is open at any of its sites, and otherwise whether it stands at any."""
    decisions = [sites[source.place].decision(source.finding) for source in found.sources]
    return None if None in decisions else any(decisions)


def decide_for_heart(work: Work, sites: Sequence[SiteFindings], found: HeartFinding, accepted: bool | None) -> Work:
    """Give one word on a finding at all of its sites. Accepting passes over a site at which it was ruled out."""
    if not accepted:
        for source in found.sources:
            work = decide(work, sites[source.place], source.finding, accepted)
        return work
    own = replace(as_heard(found.finding), loudest=found.loudest if found.apart else None)
    paths = [sites[source.place].take.path for source in found.sources]
    for source in standing(found.sources):
        # Where it is only possible beside a firm one, the tick vouches for no beat, and the letter says "possibly".
        hedged = is_possible(source.finding) and not is_possible(found.finding)
        finding = replace(source.finding, kind=found.finding.kind, spans_s=() if hedged else source.finding.spans_s)
        work = _accept(work, sites[source.place].take.path, finding, own, paths if found.apart else ())
    return work


def _accept(work: Work, path: Path, finding: Finding, own: HeardMurmur, among: Collection[Path] = ()) -> Work:
    """A murmur that the visit has already keeps its description. With ``among``, only one that is heard there does."""
    review = work.reviews[path]
    known = _heard_elsewhere(work, path, own.phase, among) if finding.kind in MURMUR_PHASES else None
    if known and any(getattr(known.murmur, name) for name in SHARED_WORDS):
        said = next((each.murmur.loudest for each in known.hearings if each.murmur.loudest), own.loudest)
        return work.with_reviews({path: accept_finding(review, finding, replace(_shared(known.murmur), loudest=said))})
    if known and own.phase:
        work = describe_everywhere(work, known, **{name: getattr(own, name) for name in ("phase", *SHARED_WORDS)})
    return work.with_reviews({path: accept_finding(review, finding, own)})


def accept_all(work: Work, sites: Sequence[SiteFindings]) -> Work:
    """Accept every finding of the heart that is still open."""
    for found in one_heart(site.heard for site in sites).findings:
        if heart_decision(sites, found) is None:
            work = decide_for_heart(work, sites, found, True)
    return work


def hear_sound(work: Work, site: SiteFindings, kind: SoundKind, heard: bool) -> Work:
    """Say whether a finding other than a murmur is heard in one recording, whether or not the machine named it."""
    if named := next((each for each in site.proposed if SOUND_OF[each.kind] == kind), None):
        return decide(work, site, named, heard)
    return on_review(site.take.path, partial(set_sound, kind=kind, heard=heard))(work)


def machine_site_answer(site: SiteFindings) -> NoMurmur | None:
    """Return the answer that accepting the verdict would give, where the person has given none."""
    verdict = site.verdict
    if verdict is None or site.assessment.murmur or verdict.murmur == "present":
        return None
    if verdict.outcome == "normal":
        return "normal"
    return "no murmur" if verdict.murmur == "absent" else "cannot tell" if verdict.murmur else None


def accept_verdict(work: Work, site: SiteFindings) -> Work:
    """Take what the machine heard in one recording. What that means for the patient stays the person's to say."""
    work, answer = accept_all(work, [site]), machine_site_answer(site)
    return give_answer(work, site, answer) if answer else work


def describe_everywhere(work: Work, murmur: VisitMurmur, **changes: Any) -> Work:
    """Set fields at each site that has the murmur. A grade is the loudest site's, and no other is left above it.

    A murmur's only grade is the whole murmur's, and so goes along when another site is named as the loudest.
    """
    shared = {name: getattr(murmur.murmur, name) for name in ("phase", *SHARED_WORDS)}
    graded = [each for each in murmur.hearings if each.murmur.grade]
    heir = next((e for e in murmur.hearings if changes.get("loudest") and e.findings.site == changes["loudest"]), None)
    moves = heir and len(graded) == 1 and graded[0].findings.site != heir.findings.site
    for rank, hearing in enumerate(murmur.hearings):
        (site, place), own = hearing, shared | changes
        if rank and "grade" in own and (site.murmurs[place].grade or 0) <= (own["grade"] or 0):
            del own["grade"]
        if moves:
            own["grade"] = murmur.murmur.grade if hearing is heir else None
        work = on_review(site.take.path, partial(describe_murmur, place=place, **own))(work)
    return work


def describe_here(work: Work, path: Path, place: int, **changes: Any) -> Work:
    """Describe a murmur of one recording. Its grade is this site's, and every other word is the visit's."""
    if "grade" in changes:
        return on_review(path, partial(describe_murmur, place=place, **changes))(work)
    murmurs = visit_murmurs(work.sites(path))
    return describe_everywhere(work, murmurs[place_among(murmurs, path, place) or 0], **changes)


def remove_everywhere(work: Work, murmur: VisitMurmur) -> Work:
    for site, place in murmur.hearings:
        work = on_review(site.take.path, partial(remove_murmur, place=place))(work)
    return work


def add_another_murmur(work: Work, path: Path) -> Work:
    """Add a murmur that the visit does not have yet. Beside a systolic one, that is most often diastolic."""
    phases = {each.phase for site in work.sites(path) for each in site.murmurs}
    new = HeardMurmur("diastolic" if phases - {"diastolic"} and "diastolic" not in phases else "systolic")
    return on_review(path, partial(add_murmur, murmur=new))(work)


def join_marked_murmurs(before: Work, after: Work) -> Work:
    """Give a murmur that a mark has just begun the words that the visit has for it at other sites."""
    for path, review in after.reviews.items():
        old = before.reviews.get(path)
        if old is None or len(review.assessment.murmurs) <= len(old.assessment.murmurs):
            continue
        findings = tuple(
            replace(each, murmur=_shared(known.murmur))
            if (each.kind, each.origin, each.rejected) == ("murmur", "mark", False)
            and (known := _heard_elsewhere(before, path, each.murmur.phase))
            and known.murmur.phase == each.murmur.phase
            else each
            for each in review.assessment.findings
        )
        after = after.with_reviews({path: replace(review, assessment=replace(review.assessment, findings=findings))})
    return after


def only_possible_kinds(sites: Sequence[SiteFindings]) -> list[FindingKind]:
    """Return the open findings that the machine is not sure of at any site."""
    firm = {each.kind for site in sites for each in site.proposed if not is_possible(each)}
    return list(dict.fromkeys(each.kind for site in sites for each in site.undecided if each.kind not in firm))


def decision_words(finding: Finding, accepted: bool | None) -> str:
    """Return the decision as the log has it."""
    return f"{'Reopen' if accepted is None else 'Accept' if accepted else 'Reject'} the finding: {finding.kind}"


def hearing_words(kind: SoundKind, heard: bool) -> str:
    return f"{'Add' if heard else 'Remove'} the finding: {kind}"


def place_among(murmurs: Sequence[VisitMurmur], path: Path, place: int) -> int | None:
    """Return which of a visit's murmurs has this murmur of one recording."""
    held = ([(each.findings.take.path, each.place) for each in murmur.hearings] for murmur in murmurs)
    return next((index for index, hearings in enumerate(held) if (path, place) in hearings), None)


def _heard_elsewhere(
    work: Work, path: Path, phase: MurmurPhase | None, among: Collection[Path] = ()
) -> VisitMurmur | None:
    """Return the visit's murmur of this phase, if it has just one and this recording does not have it yet."""
    fitting = [each for each in visit_murmurs(work.sites(path)) if not phase or each.murmur.phase in (phase, None)]
    fitting = [each for each in fitting if not among or any(h.findings.take.path in among for h in each.hearings)]
    here = any(hearing.findings.take.path == path for each in fitting for hearing in each.hearings)
    return fitting[0] if len(fitting) == 1 and not here else None


def _shared(murmur: HeardMurmur) -> HeardMurmur:
    return HeardMurmur(murmur.phase, **{name: getattr(murmur, name) for name in SHARED_WORDS})
