"""The person's word on each finding that the machine names. It goes by kind, so it outlasts a corrected boundary."""

from bisect import bisect_left
from dataclasses import replace

from pcgviewer.model.marks import SAME_PLACE_S, fitted, with_marks
from pcgviewer.model.review import Decision, Mark, MarkKind, Review
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Phase, Verdict

MARK_OF: dict[FindingKind, MarkKind] = {
    "systolic murmur": "murmur",
    "diastolic murmur": "murmur",
    "continuous murmur": "murmur",
    "murmur": "murmur",
    "S3": "S3",
    "S4": "S4",
    "click": "click",
    "snap": "opening snap",
    "split S2": "split S2",
    "early beat": "ectopic beat",
    "irregular rhythm": "irregular rhythm",
}
_PHASES: dict[FindingKind, Phase] = {
    "systolic murmur": "systolic",
    "diastolic murmur": "diastolic",
    "continuous murmur": "both",
}


def decision_on(review: Review, kind: FindingKind) -> bool | None:
    """True if it is accepted, False if it is rejected, and ``None`` while it is open."""
    return next((each.accepted for each in review.decisions if each.finding == kind), None)


def accepted_findings(review: Review, verdict: Verdict) -> list[Finding]:
    named = [finding for finding in verdict.findings if decision_on(review, finding.kind)]
    return named + accepted_but_not_named(review, verdict)


def accepted_but_not_named(review: Review, verdict: Verdict) -> list[Finding]:
    """The person's word outlasts the verdict that it was given on. These lie where their marks do."""
    named = {finding.kind for finding in verdict.findings}
    return [
        Finding(
            kind,
            tuple((mark.start_s, mark.end_s) for mark in review.findings if mark.finding == kind),
            alarm=MARK_OF[kind] in ("murmur", "irregular rhythm"),
        )
        for kind in (each.finding for each in review.decisions if each.accepted and each.finding not in named)
    ]


def accept_finding(review: Review, finding: Finding) -> Review:
    """Mark it in each beat that has it and no such mark yet."""
    kind, duration_s = MARK_OF[finding.kind], review.segmentation.duration_s
    text = finding.kind.removesuffix("murmur").strip() if kind == "murmur" else ""
    taken_s = sorted((mark.start_s + mark.end_s) / 2 for mark in review.findings if mark.kind == kind)
    marks = [
        fitted(Mark(kind, start_s, end_s, text, finding.kind), duration_s)
        for start_s, end_s in finding.spans_s
        if bisect_left(taken_s, start_s - SAME_PLACE_S) == bisect_left(taken_s, end_s + SAME_PLACE_S)
    ]
    return _decided(with_marks(review, [*review.findings, *marks]), finding.kind, True)


def reject_finding(review: Review, kind: FindingKind) -> Review:
    return _decided(reopen_finding(review, kind), kind, False)


def reopen_finding(review: Review, kind: FindingKind) -> Review:
    """Take back the decision, and the marks that accepting made. Marks that the person placed stay."""
    return _decided(with_marks(review, (mark for mark in review.findings if mark.finding != kind)), kind, None)


def standing(verdict: Verdict, review: Review) -> Verdict:
    """The verdict without what the person rejected. A rejected rhythm becomes unknown, not regular."""
    kept = tuple(finding for finding in verdict.findings if decision_on(review, finding.kind) is not False)
    if len(kept) == len(verdict.findings):
        return verdict
    gone = [finding for finding in verdict.findings if finding not in kept]
    kinds = {finding.kind for finding in gone}
    extra_sounds = verdict.extra_sounds and tuple(each for each in verdict.extra_sounds if each not in kinds)
    verdict = replace(verdict, findings=kept, extra_sounds=extra_sounds)
    if "split S2" in kinds:
        verdict = replace(verdict, s2_split_ms=None, s2_split=None)
    if kinds & {"early beat", "irregular rhythm"}:
        verdict = replace(verdict, rhythm="unknown")
    if any(MARK_OF[kind] == "murmur" for kind in kinds):
        verdict = _summarising_murmurs(verdict)
    if any(finding.alarm for finding in gone) and not any(finding.alarm for finding in kept):
        outcome = {"present": verdict.outcome, "unknown": "unsure"}.get(verdict.murmur or "", "normal")
        verdict = replace(verdict, outcome=outcome, abnormal_probability=None, label="")
    return verdict


def nothing_stands(verdict: Verdict, left: Verdict) -> bool:
    """Whether the person rejected all but a normal split. What is ``left`` would read as the machine's all-clear."""
    rejected = {each.kind for each in verdict.findings} - {each.kind for each in left.findings}
    notable = any(each.kind != "split S2" or left.notable_split for each in left.findings)
    return (bool(rejected) or verdict.murmur != left.murmur) and not notable and left.murmur != "present"


def _summarising_murmurs(verdict: Verdict) -> Verdict:
    murmurs = [finding for finding in verdict.findings if MARK_OF[finding.kind] == "murmur"]
    phases = {_PHASES.get(finding.kind) for finding in murmurs}
    first = (murmurs[0].murmur if murmurs else None) or MurmurDescription()
    return replace(
        verdict.describing(first),
        murmur="present" if murmurs else "absent",
        murmur_probability=max((each.probability for each in murmurs if each.probability is not None), default=None),
        phase="both" if len(phases) > 1 else phases.pop() if phases else "none",
        label="",
    )


def _decided(review: Review, kind: FindingKind, accepted: bool | None) -> Review:
    others = [each for each in review.decisions if each.finding != kind]
    decisions = others if accepted is None else [*others, Decision(kind, accepted)]
    return replace(review, decisions=tuple(sorted(decisions, key=lambda each: each.finding)))
