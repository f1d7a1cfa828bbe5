"""The machine's findings, as they stand once a person's assessment is laid over them."""

from collections.abc import Iterable
from dataclasses import replace

from pcgviewer.model.assessment import MURMUR_PHASES, SOUND_OF, Assessment, MurmurPhase
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Phase, Verdict

_PHASES: dict[FindingKind, Phase] = {
    "systolic murmur": "systolic",
    "diastolic murmur": "diastolic",
    "continuous murmur": "both",
}


def proposed_findings(verdict: Verdict) -> tuple[Finding, ...]:
    """Return all that the machine names, murmurs first. For a method that only sums up a murmur, they are made."""
    murmurs = [finding for finding in verdict.findings if finding.kind in MURMUR_PHASES]
    if not murmurs and verdict.murmur == "present":
        kinds = {phase: kind for kind, phase in MURMUR_PHASES.items()}
        first, *others = phases_in(verdict.phase)
        measured = MurmurDescription(None, verdict.timing, verdict.shape, verdict.pitch, verdict.grade)
        murmurs = [
            Finding(kinds[phase], (), verdict.murmur_probability, True, measured if phase == first else None)
            for phase in (first, *others)
        ]
    return (*murmurs, *(finding for finding in verdict.findings if finding.kind not in MURMUR_PHASES))


def phases_in(phase: Phase | None) -> tuple[MurmurPhase | None, ...]:
    """Return the phase of each murmur that a table's column stands for."""
    if phase == "both":
        return "systolic", "diastolic"
    return (None if phase == "none" else phase,)


def accepted_but_not_named(assessment: Assessment, verdict: Verdict) -> list[Finding]:
    """The person's word outlasts the verdict that it was given on. These lie where their marks do."""
    named = proposed_findings(verdict)
    return [
        Finding(
            kind, tuple((s.start_s, s.end_s) for s in each.spans), alarm=each.kind in ("murmur", "irregular rhythm")
        )
        for each in assessment.standing
        if each.origin == "machine" and (kind := each.machine_kind) and not any(each.covers(f.kind) for f in named)
    ]


def effective_verdict(verdict: Verdict, assessment: Assessment) -> Verdict:
    """Return the verdict without what the person rejected. A rejected rhythm becomes unknown, not regular."""
    proposed = proposed_findings(verdict) if assessment.findings or assessment.answer else ()
    gone = [finding for finding in proposed if assessment.decision_on(finding.kind) is False]
    if not gone:
        return verdict
    kept = tuple(finding for finding in proposed if finding not in gone)
    kinds = {finding.kind for finding in gone}
    kinds |= {"snap", "split S2"} if "split or snap" in kinds else set()
    extra_sounds = verdict.extra_sounds and tuple(each for each in verdict.extra_sounds if each not in kinds)
    verdict = replace(verdict, findings=kept, extra_sounds=extra_sounds)
    if "snap" in kinds:
        verdict = replace(verdict, snap_delay_ms=None)
    if "split S2" in kinds:
        verdict = replace(verdict, s2_split_ms=None, s2_split=None)
    if kinds & {"early beat", "irregular rhythm"}:
        verdict = replace(verdict, rhythm="unknown")
    if any(SOUND_OF[kind] == "murmur" for kind in kinds):
        verdict = _summarising_murmurs(verdict)
        verdict = replace(verdict, murmur="unknown", phase=None) if assessment.answer == "cannot tell" else verdict
    if any(each.alarm or each.kind in MURMUR_PHASES for each in gone) and not any(finding.alarm for finding in kept):
        outcome = {"present": verdict.outcome, "unknown": "unsure"}.get(verdict.murmur or "", "normal")
        verdict = replace(verdict, outcome=outcome, abnormal_probability=None, label="")
    return verdict


def nothing_stands(verdict: Verdict, left: Verdict) -> bool:
    """Whether the person rejected all but a normal split. What is ``left`` would read as the machine's all-clear."""
    rejected = {each.kind for each in verdict.findings} - {each.kind for each in left.findings}
    notable = any(each.kind != "split S2" or left.notable_split for each in left.findings)
    return (bool(rejected) or verdict.murmur != left.murmur) and not notable and left.murmur != "present"


def phase_of(findings: Iterable[Finding]) -> Phase | None:
    """Return the table's column for these findings' murmurs, or ``None`` if their phase cannot be told."""
    phases = {_PHASES.get(finding.kind) for finding in findings if finding.kind in MURMUR_PHASES}
    return "both" if len(phases - {None}) > 1 else next(iter(phases - {None}), None) if phases else "none"


def _summarising_murmurs(verdict: Verdict) -> Verdict:
    murmurs = [finding for finding in verdict.findings if SOUND_OF[finding.kind] == "murmur"]
    return replace(
        verdict.with_findings(verdict.findings),
        murmur="present" if murmurs else "absent",
        murmur_probability=max((each.probability for each in murmurs if each.probability is not None), default=None),
        phase=phase_of(murmurs),
        label="",
    )
