"""Reviews of formats 1 and 2, which held a person's word as a call, decisions and marks that could disagree.

Each becomes one assessment. Where the parts contradict each other, the log tells which came later, and that stands.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from typing import Any

from pcgviewer.model.assessing import accept_finding, answer_no_murmur, reject_finding
from pcgviewer.model.assessment import (
    LEVINE_SCALE,
    MURMUR_PHASES,
    SOUND_OF,
    Assessment,
    HeardFinding,
    HeardMurmur,
    Mark,
    MarkedSpan,
    NoMurmur,
)
from pcgviewer.model.findings import phases_in, proposed_findings
from pcgviewer.model.marks import add_marks
from pcgviewer.model.review import LogEntry, Review
from pcgviewer.model.verdict import Finding, FindingKind, Murmur
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, summarise

_CALLS = ("Call murmur", "Call:", "Accept the machine's verdict", "Take the call", "Sign the visit")
_DESCRIBING = (
    "Describe the murmur",
    "Add a murmur",
    "Call phase",
    "Call timing",
    "Call shape",
    "Call pitch",
    "Call quality",
    "Call levine",
)
_OWN_OUTCOME = ("Call outcome", "Call:", "Take the call", "Sign the visit")
_ANSWERS: dict[Murmur | None, NoMurmur] = {"absent": "no murmur", "unknown": "cannot tell"}


@dataclass(frozen=True)
class _Decision:
    finding: FindingKind
    accepted: bool


@dataclass(frozen=True)
class EarlierWork:
    """The members that format 3 no longer has. A call had the fields that a summary has now."""

    call: AssessmentSummary = NOT_ASSESSED
    findings: tuple[Mark, ...] = ()
    decisions: tuple[_Decision, ...] = ()


def migrated(review: Review, earlier: EarlierWork) -> Review:
    """Return the review with the assessment that its earlier members amount to."""
    call, last = earlier.call, partial(_last_act, _standing_acts(review.log))
    called = last(*_CALLS, *_DESCRIBING)
    proposed = proposed_findings(review.machine_verdict) if review.machine_verdict else ()
    review = replace(
        review, notes=(), assessment=Assessment(tuple(HeardFinding("murmur", each) for each in called_murmurs(call)))
    )
    for each in earlier.decisions:
        if each.accepted:
            finding = next((f for f in proposed if f.kind == each.finding), Finding(each.finding, ()))
            known = review.assessment.decision_on(each.finding)  # then the call has the person's own words
            review = accept_finding(review, finding, HeardMurmur(MURMUR_PHASES.get(each.finding)) if known else None)
    review = _with_marks(review, earlier.findings)

    def asserted(kind: FindingKind) -> int:
        sound = SOUND_OF[kind]
        marked = last(
            f"Mark the {sound} ", f"Repeat the {sound} ", f"Change the {sound} ", "Take the findings", "Import"
        )
        accepted = last(f"Accept the finding: {kind}", "Accept the findings")
        return max(marked if any(mark.kind == sound for mark in earlier.findings) else -1, accepted)

    for kind in (each.finding for each in earlier.decisions if not each.accepted):
        said = max(asserted(kind), called if kind in MURMUR_PHASES and call.murmur == "present" else -1)
        if not review.assessment.decision_on(kind) or last(f"Reject the finding: {kind}") >= said:
            review = reject_finding(review, kind, proposed)
    heard = max(map(asserted, MURMUR_PHASES)) if review.assessment.murmurs else -1
    if call.murmur in _ANSWERS and heard <= called:
        normal = (call.murmur, call.outcome) == ("absent", "normal")
        review = answer_no_murmur(review, "normal" if normal else _ANSWERS[call.murmur])
    new, outcome = review.assessment, call.outcome
    if call.murmur and new.murmur != call.murmur:
        # The outcome was given on a murmur that is now denied, or on none where one is now heard.
        changed = heard if new.murmurs else last("Reject the finding")
        outcome = outcome if last(*_OWN_OUTCOME) > changed else None
    elif last("Reject the finding") > last(*_CALLS) > last(*_OWN_OUTCOME) and not new.standing:
        outcome = None if outcome == "abnormal" else outcome  # the machine's, for a finding that was then rejected
    outcome = None if outcome == summarise(new).outcome else outcome
    own = {
        "comment": call.comment,
        "blind": call.blind,
        "earlier_diagnosis": call.diagnosis,
        "earlier_outcome": outcome,
    }
    return replace(review, assessment=replace(new, **own))  # type: ignore[arg-type]


def called_murmurs(call: AssessmentSummary) -> tuple[HeardMurmur, ...]:
    """A call listed its murmurs only where its flat fields could not say it all."""
    if call.murmur != "present" or call.murmurs:
        return call.murmurs if call.murmur == "present" else ()
    first, *others = phases_in(call.phase)
    scale = None if call.levine_grade is None else LEVINE_SCALE
    described = HeardMurmur(first, call.levine_grade, scale, call.timing, call.shape, call.pitch, call.quality)
    return (described, *map(HeardMurmur, others))


def signed_digest(review: Review, earlier: EarlierWork) -> str:
    """Return the digest of a review that visit format 1 signed. It must never change."""
    if review.status != "signed off":
        return "" if review.status == "new" else review.status
    segments, peaks = review.segmentation, review.r_peaks
    own_peaks = peaks if peaks and (peaks.corrected or peaks.ignored) else None
    sound = review.audio_sha256, review.site, review.channel, review.given_rate_hz
    work = review.cycle_choices, earlier.findings, earlier.decisions, earlier.call, own_peaks
    times = hashlib.sha256(segments.boundaries_s.astype("<f8").tobytes() + segments.states.tobytes()).hexdigest()
    return earlier_digest(sound, work, times)


def earlier_digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(_plain(values), sort_keys=True).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    """Fields at their default are left out, so that a new field does not void the signatures made before it."""
    if is_dataclass(value):
        return {f.name: _plain(item) for f in fields(value) if (item := getattr(value, f.name)) != f.default}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str) else float(value)


def _with_marks(review: Review, marks: Sequence[Mark]) -> Review:
    """A mark of a murmur said no phase, and made no second murmur."""
    review = add_marks(review, (mark for mark in marks if mark.kind != "murmur"))
    for mark in (mark for mark in marks if mark.kind == "murmur"):
        if not review.assessment.murmurs:
            unnamed = HeardFinding("murmur", spans=(MarkedSpan(mark.start_s, mark.end_s, mark.text),), origin="mark")
            review = replace(review, assessment=review.assessment.with_findings([*review.assessment.findings, unnamed]))
            continue
        places = [place for place, each in enumerate(review.assessment.findings) if each.kind == "murmur"]
        placed = add_marks(review, [mark])
        review = placed if len(placed.assessment.murmurs) == len(places) else add_marks(review, [mark], places[0])
    return review


def _standing_acts(log: Iterable[LogEntry]) -> list[str]:
    """Return what the log says was done, without what was undone."""
    acts: list[str] = []
    for what in (entry.what for entry in log):
        if what.startswith("Undo: ") and (undone := what.removeprefix("Undo: ")) in acts:
            del acts[len(acts) - 1 - acts[::-1].index(undone)]
        else:
            acts.append(what.removeprefix("Redo: "))
    return acts


def _last_act(acts: Sequence[str], *beginnings: str) -> int:
    return max((place for place, what in enumerate(acts) if what.startswith(beginnings)), default=-1)


def took_another_opinion(review: Review) -> bool:
    """Before format 4, only the log says so."""
    takings = ("Take the segments of ", "Take the marks of ", "Take the answer of ", "Take the call of ")
    return any(
        entry.what.startswith((*takings, "Keep own segments against "))
        and not entry.what.endswith("machine's proposal")
        for entry in review.log
    )
