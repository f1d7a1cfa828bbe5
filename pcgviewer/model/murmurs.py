"""The murmurs that a person hears in one recording, each with its own description.

A call's own ``phase`` to ``levine_grade`` describe its first murmur, as tables and older reviews have them.
``Call.murmurs`` is filled only where those cannot say it all, so read a call through ``murmurs_of``.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Call, HeardMurmur, MurmurPhase, Review
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Phase, Verdict

MAX_MURMURS = 4
LEVINE_SCALE, DIASTOLIC_SCALE = 6, 4
MURMUR_PHASES: dict[FindingKind, MurmurPhase | None] = {
    "systolic murmur": "systolic",
    "diastolic murmur": "diastolic",
    "continuous murmur": "continuous",
    "murmur": None,
}
_SHARED = ("timing", "shape", "pitch", "quality")
_CALL_PHASES: dict[Phase | None, tuple[MurmurPhase | None, ...]] = {
    "systolic": ("systolic",),
    "diastolic": ("diastolic",),
    "both": ("systolic", "diastolic"),
}


def murmurs_of(call: Call) -> tuple[HeardMurmur, ...]:
    if call.murmur != "present":
        return ()
    if call.murmurs:
        return call.murmurs
    first, *others = _CALL_PHASES.get(call.phase, (None,))
    scale = LEVINE_SCALE if call.levine_grade else None
    described = HeardMurmur(first, call.levine_grade, scale, call.timing, call.shape, call.pitch, call.quality)
    return (described, *map(HeardMurmur, others))


def with_murmurs(call: Call, murmurs: Sequence[HeardMurmur]) -> Call:
    """These and no others. With none, the answer to whether there is a murmur stays as it is."""
    if len(murmurs) > MAX_MURMURS:
        raise PcgError(f"A recording can have at most {MAX_MURMURS} murmurs.")
    first = next((each for each in murmurs if each.phase == "systolic"), murmurs[0] if murmurs else HeardMurmur())
    summary = replace(
        call,
        murmur="present" if murmurs else call.murmur,
        phase=_overall_phase(murmurs),
        levine_grade=first.grade if first.scale == LEVINE_SCALE else None,
        murmurs=(),
        **{name: getattr(first, name) for name in _SHARED},
    )
    return summary if not murmurs or murmurs_of(summary) == tuple(murmurs) else replace(summary, murmurs=tuple(murmurs))


def usual_scale(phase: MurmurPhase | None) -> int:
    return DIASTOLIC_SCALE if phase == "diastolic" else LEVINE_SCALE


def described(murmur: HeardMurmur, **changes: Any) -> HeardMurmur:
    """Set fields of a murmur. A grade does not carry over to another scale, nor a timing to a continuous murmur."""
    new = replace(murmur, **changes)
    if "grade" in changes:
        new = replace(new, scale=usual_scale(new.phase) if new.grade else None)
    elif new.phase != murmur.phase and new.scale != usual_scale(new.phase):
        new = replace(new, grade=None, scale=None)
    if not is_valid(new):
        raise PcgError(f"This murmur's grade runs from 1 to {new.scale}.")
    return replace(new, timing=None) if new.phase == "continuous" else new


def is_valid(murmur: HeardMurmur) -> bool:
    return murmur.grade is None or (
        murmur.scale in (LEVINE_SCALE, DIASTOLIC_SCALE) and 0 < murmur.grade <= murmur.scale
    )


def as_heard(finding: Finding) -> HeardMurmur:
    """The machine's description as a person's. "Soft" and "loud" are no grade, so that is left for them to give."""
    phase, measured = MURMUR_PHASES[finding.kind], finding.murmur
    if measured is None:
        return HeardMurmur(phase)
    return described(HeardMurmur(phase), timing=measured.timing, shape=measured.shape, pitch=measured.pitch)


def with_heard(murmurs: Sequence[HeardMurmur], new: HeardMurmur) -> tuple[HeardMurmur, ...]:
    """Add a murmur. If there is one of its phase already, or of none, only fill what that leaves empty."""
    fitting = [i for i, each in enumerate(murmurs) if new.phase in (None, each.phase)]
    fitting += [i for i, each in enumerate(murmurs) if each.phase is None]
    if not fitting:
        return (*murmurs, new)
    old = murmurs[fitting[0]]
    gaps = {name: getattr(new, name) for name in ("phase", *_SHARED, "loudest") if getattr(old, name) is None}
    return (*murmurs[: fitting[0]], replace(old, **gaps), *murmurs[fitting[0] + 1 :])


def set_murmurs(review: Review, murmurs: Sequence[HeardMurmur], *, unseen: bool = False) -> Review:
    """An edit. Taking away the last murmur leaves the question unanswered. ``unseen`` is as in ``change_call``."""
    old = review.call
    new = with_murmurs(replace(old, murmur=None) if old.murmur == "present" else old, murmurs)
    if new.murmur != old.murmur:
        new = replace(new, blind=unseen and (new.murmur, new.outcome) != (None, None))
    return replace(review, call=new)


def follow_summary(old: Call, new: Call) -> Call:
    """After the fields that describe the first murmur were set, bring the list of murmurs into line with them."""
    if not old.murmurs or new.murmur != "present" or new.phase != old.phase:
        return replace(new, murmurs=())
    changes = {name: getattr(new, name) for name in _SHARED if getattr(new, name) != getattr(old, name)}
    if new.levine_grade != old.levine_grade:
        changes |= {"grade": new.levine_grade, "scale": new.levine_grade and LEVINE_SCALE}
    first = next((each for each in old.murmurs if each.phase == "systolic"), old.murmurs[0])
    return with_murmurs(new, [replace(each, **changes) if each is first else each for each in old.murmurs])


def machine_murmurs(verdict: Verdict) -> list[Finding]:
    """Those that the verdict names. For a method that names none, they are made from its summary."""
    named = [finding for finding in verdict.findings if finding.kind in MURMUR_PHASES]
    if named or verdict.murmur != "present":
        return named
    kinds = {phase: kind for kind, phase in MURMUR_PHASES.items()}
    first, *others = _CALL_PHASES.get(verdict.phase, (None,))
    measured = MurmurDescription(None, verdict.timing, verdict.shape, verdict.pitch, verdict.grade)
    return [
        Finding(kinds[phase], (), verdict.murmur_probability, True, measured if phase == first else None)
        for phase in (first, *others)
    ]


def _overall_phase(murmurs: Sequence[HeardMurmur]) -> Phase | None:
    phases = {each.phase for each in murmurs}
    if "continuous" in phases or {"systolic", "diastolic"} <= phases:
        return "both"
    return "systolic" if "systolic" in phases else "diastolic" if "diastolic" in phases else None
