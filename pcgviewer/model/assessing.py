"""The edits of an assessment. Both views, and every key in them, come here."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.assessment import (
    DIASTOLIC_SCALE,
    LEVINE_SCALE,
    MAX_MURMURS,
    MURMUR_PHASES,
    SOUND_OF,
    Assessment,
    HeardFinding,
    HeardMurmur,
    Mark,
    MurmurPhase,
    NoMurmur,
    SoundKind,
)
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.marks import SAME_PLACE_S, add_marks
from pcgviewer.model.review import Review
from pcgviewer.model.verdict import Finding, FindingKind

SHARED_WORDS = ("timing", "shape", "pitch", "quality")


def accept_finding(review: Review, finding: Finding, description: HeardMurmur | None = None) -> Review:
    """Let the machine's finding stand, and mark it in each beat that has no such mark yet.

    The description, which is the machine's unless given, fills only what the person has left empty.
    """
    findings = list(review.assessment.findings)
    own = [i for i, each in enumerate(findings) if each.machine_kind == finding.kind]
    own += [i for i, each in enumerate(findings) if not each.rejected and each.covers(finding.kind)]
    if not own:
        findings.append(HeardFinding(SOUND_OF[finding.kind], origin="machine"))
    place = own[0] if own else len(findings) - 1
    old = findings[place]
    murmur = _filled(old.murmur, description or as_heard(finding))
    findings[place] = new = replace(_asserted(old), murmur=murmur, rejected=False)
    review = _with(review, findings)
    text = MURMUR_PHASES.get(finding.kind) or ""
    taken_s = sorted((mark.start_s + mark.end_s) / 2 for mark in review.marks if mark.kind == new.kind)
    marks = [
        Mark(new.kind, start_s, end_s, text, finding.kind)
        for start_s, end_s in finding.spans_s
        if bisect_left(taken_s, start_s - SAME_PLACE_S) == bisect_left(taken_s, end_s + SAME_PLACE_S)
    ]
    return add_marks(review, marks, review.assessment.findings.index(new))


def reject_finding(review: Review, kind: FindingKind, proposed: Iterable[Finding] = ()) -> Review:
    """Reject a finding. Once no murmur stands, and none of those ``proposed`` is open, there is no murmur."""
    findings = [
        replace(each, rejected=True) if _is(each, kind, review.assessment) else each
        for each in review.assessment.findings
    ]
    if all(each.machine_kind != kind for each in findings):
        findings.append(HeardFinding(SOUND_OF[kind], HeardMurmur(MURMUR_PHASES.get(kind)), (), "machine", True))
    new = review.assessment.with_findings(findings)
    still_open = any(each.kind in MURMUR_PHASES and new.decision_on(each.kind) is None for each in proposed)
    ruled_out = kind in MURMUR_PHASES and new.murmur is None and not still_open
    return replace(review, assessment=replace(new, answer="no murmur", earlier_outcome=None) if ruled_out else new)


def reopen_finding(review: Review, kind: FindingKind) -> Review:
    """Take back the word on a finding, and the marks that accepting made. Marks that the person placed stay."""
    old, findings = review.assessment, []
    for each in old.findings:
        if not _is(each, kind, old):
            findings.append(each)
        elif own := tuple(span for span in each.spans if not span.proposed):
            findings.append(replace(each, spans=own, origin="mark", rejected=False))
    return _with(replace(review, assessment=replace(old, answer=None)) if kind in MURMUR_PHASES else review, findings)


def answer_no_murmur(review: Review, answer: NoMurmur | None) -> Review:
    """Give an answer, which rejects every murmur. With ``None``, the question of a murmur is open again."""
    old = review.assessment
    findings = [
        replace(each, rejected=True) if each.kind == "murmur" else each
        for each in old.findings
        if each.kind != "murmur" or (answer and each != HeardFinding("murmur"))
    ]
    new = old.with_findings(findings)
    answer = "no murmur" if answer == "normal" and new.has_notable_finding else answer
    return (
        review
        if (answer, new) == (old.answer, old)
        else replace(review, assessment=replace(new, answer=answer, earlier_outcome=None))
    )


def add_murmur(review: Review, murmur: HeardMurmur) -> Review:
    """Add a murmur. One of that phase which was rejected stands again, with its words and marks."""
    if len(review.assessment.murmurs) >= MAX_MURMURS:
        raise PcgError(f"A recording can have at most {MAX_MURMURS} murmurs.")
    findings = list(review.assessment.findings)
    for place, each in enumerate(findings):
        if each.rejected and each.kind == "murmur" and each.murmur.phase == murmur.phase:
            back = replace(_asserted(findings.pop(place)), murmur=_filled(each.murmur, murmur), rejected=False)
            return _with(review, [*findings, back])
    return _with(review, [*findings, HeardFinding("murmur", murmur)])


def describe_murmur(review: Review, place: int, **changes: Any) -> Review:
    """Set fields of the murmur at ``place``. To move the machine's to another phase is to reject what it named."""
    findings = list(review.assessment.findings)
    old = findings[index := _murmur_index(review.assessment, place)]
    findings[index] = new = replace(_asserted(old), murmur=with_words(old.murmur, **changes))
    if old.machine_kind and old.origin == "machine" and not new.covers(old.machine_kind):
        findings[index] = replace(new, spans=tuple(span for span in old.spans if not span.proposed), origin="person")
        findings.append(replace(old, spans=(), rejected=True))
    return review if new.murmur == old.murmur else _with(review, findings)


def remove_murmur(review: Review, place: int) -> Review:
    """Reject the murmur at ``place``. If it was the last, there is no murmur."""
    findings = list(review.assessment.findings)
    index = _murmur_index(review.assessment, place)
    findings[index] = replace(findings[index], rejected=True)
    review = _with(review, findings)
    return review if review.assessment.murmurs else answer_no_murmur(review, "no murmur")


def take_murmurs(review: Review, theirs: Assessment) -> Review:
    """Make a colleague's word on the murmur the person's own, without the colleague's marks."""
    review = answer_no_murmur(review, theirs.answer or "no murmur")
    murmurs = [HeardFinding("murmur", murmur) for murmur in theirs.murmurs]
    kept = {each.murmur.phase: each.spans for each in review.assessment.findings if each.kind == "murmur"}
    murmurs = [replace(each, spans=kept.pop(each.murmur.phase, ())) for each in murmurs]
    new = review.assessment.with_findings([*review.assessment.findings, *murmurs])
    return replace(review, assessment=new)


def set_sound(review: Review, kind: SoundKind, heard: bool) -> Review:
    """Say that a finding other than a murmur is heard, without marking it; or take that back, which rejects it."""
    findings = list(review.assessment.findings)
    if all(each.kind != kind for each in findings):
        return _with(review, [*findings, HeardFinding(kind)]) if heard else review
    findings = [replace(_asserted(each), rejected=not heard) if each.kind == kind else each for each in findings]
    return _with(review, [each for each in findings if each != HeardFinding(kind, rejected=True)])


def set_comment(review: Review, text: str) -> Review:
    return replace(review, assessment=replace(review.assessment, comment=text))


def choose_option(review: Review, question: str, option: str | None) -> Review:
    """Answer one of a study's questions, or with ``None`` take the answer back."""
    choices = dict(review.assessment.choices) | {question: option or ""}
    given = tuple(sorted(pair for pair in choices.items() if pair[1]))
    return replace(review, assessment=replace(review.assessment, choices=given))


def usual_scale(phase: MurmurPhase | None) -> int:
    return DIASTOLIC_SCALE if phase == "diastolic" else LEVINE_SCALE


def with_words(murmur: HeardMurmur, **changes: Any) -> HeardMurmur:
    """Set fields of a murmur. A grade does not carry over to another scale, nor a timing to a continuous murmur."""
    phase = changes.get("phase", murmur.phase)
    scale = usual_scale(phase)
    if changes.get("grade") and not 0 < changes["grade"] <= scale:
        raise PcgError(f"This murmur's grade runs from 1 to {scale}.")
    if "grade" in changes:
        changes["scale"] = scale if changes["grade"] else None
    elif phase != murmur.phase and murmur.scale != scale:
        changes |= {"grade": None, "scale": None}
    if phase == "continuous":
        changes["timing"] = None
    return replace(murmur, **changes)


def as_heard(finding: Finding) -> HeardMurmur:
    """Return the words that the machine showed for a murmur. It gives no grade, and describes no possible murmur."""
    heard, measured = HeardMurmur(MURMUR_PHASES.get(finding.kind)), finding.murmur
    if measured is None or is_possible(finding):
        return heard
    return with_words(heard, timing=measured.timing, shape=measured.shape, pitch=measured.pitch)


def _filled(murmur: HeardMurmur, other: HeardMurmur) -> HeardMurmur:
    names = ("phase", *SHARED_WORDS, "loudest", "radiates")
    return with_words(murmur, **{name: getattr(other, name) for name in names if not getattr(murmur, name)})


def _is(finding: HeardFinding, kind: FindingKind, within: Assessment) -> bool:
    """Return whether a word on the machine's finding of that kind is a word on this one."""
    if any(each.machine_kind == kind for each in within.findings):
        return finding.machine_kind == kind
    # A sound that the person gave another name is their own finding, and outlasts the machine's.
    return not finding.rejected and finding.kind == SOUND_OF[kind] and finding.covers(kind)


def _asserted(finding: HeardFinding) -> HeardFinding:
    return replace(finding, origin="person") if finding.origin == "mark" else finding


def _murmur_index(assessment: Assessment, place: int) -> int:
    return [i for i, each in enumerate(assessment.findings) if each.kind == "murmur" and not each.rejected][place]


def _with(review: Review, findings: Iterable[HeardFinding]) -> Review:
    return replace(review, assessment=review.assessment.with_findings(findings))
