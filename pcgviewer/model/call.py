"""Edits of the person's own verdict."""

from dataclasses import replace
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.findings import standing
from pcgviewer.model.hedging import machine_answer, only_possible, only_possibly_abnormal
from pcgviewer.model.murmurs import follow_summary
from pcgviewer.model.review import Call, Review
from pcgviewer.model.verdict import Verdict

LEVINE_GRADES = {1: "I/VI", 2: "II/VI", 3: "III/VI", 4: "IV/VI", 5: "V/VI", 6: "VI/VI"}
DESCRIPTORS = ("phase", "timing", "shape", "pitch", "quality", "levine_grade")
QUESTIONS = ("murmur", "outcome")
_MACHINE_DESCRIPTORS = ("phase", "timing", "shape", "pitch")


def is_given(call: Call) -> bool:
    """Whether both of the questions that the machine answers have the person's answer."""
    return call.murmur is not None and call.outcome is not None


def change_call(review: Review, *, unseen: bool = False, **changes: Any) -> Review:
    """Set fields of the call. ``unseen`` says that the person has not been shown the machine's verdict.

    The call is blind if its murmur and outcome were last set unseen. Only a murmur that is present has a description.
    """
    old = review.call
    new = replace(old, **changes)
    if new.levine_grade is not None and new.levine_grade not in LEVINE_GRADES:
        raise PcgError("A Levine grade runs from 1 to 6.")
    if "murmur" not in changes and any(changes.get(name) is not None for name in DESCRIPTORS):
        new = replace(new, murmur="present")
    if new.murmur != "present":
        new = replace(new, phase=None, timing=None, shape=None, pitch=None, quality=None, levine_grade=None)
    if (new.murmur, new.outcome) != (old.murmur, old.outcome):
        new = replace(new, blind=unseen and (new.murmur, new.outcome) != (None, None))
    return replace(review, call=follow_summary(old, new))


def accept_verdict(review: Review, verdict: Verdict, *, harden: bool = False) -> Review:
    """Fill what the person left empty with the machine's answers. Nothing that they gave is changed,
    and nothing that they rejected comes back.

    What the machine holds only possible is taken only with ``harden``, which the person must ask for.
    """
    if not verdict.murmur and not verdict.outcome:
        raise PcgError("This method says nothing of a murmur or an outcome, so there is nothing to accept.")
    verdict = standing(verdict, review)
    hedged = () if harden else only_possible_answers(review.call, verdict)
    answers = {name: value for name, value in _fitting_answers(review.call, verdict).items() if name not in hedged}
    call = replace(review.call, **answers)
    # The machine's timing of a systolic murmur says nothing of the diastolic one that the person hears.
    if call.murmur == verdict.murmur == "present" and call.phase in (None, verdict.phase):
        described = {name: getattr(verdict, name) for name in _MACHINE_DESCRIPTORS if getattr(call, name) is None}
        answers |= {name: value for name, value in described.items() if value}
    return change_call(review, **answers)


def only_possible_answers(call: Call, verdict: Verdict) -> tuple[str, ...]:
    """The questions that accepting would answer more firmly than the machine does, so that the person must be asked."""
    if machine_answer(verdict) == "possibly absent":
        return () if call.murmur else tuple(_fitting_answers(call, verdict))
    rests_on_murmur = only_possible(verdict) and call.murmur != "present"
    hedged = {
        "murmur": only_possible(verdict),
        "outcome": verdict.outcome == "abnormal"
        and call.murmur != "present"
        and (rests_on_murmur or (verdict.murmur != "present" and only_possibly_abnormal(verdict))),
    }
    return tuple(name for name in _fitting_answers(call, verdict) if hedged[name])


def _fitting_answers(call: Call, verdict: Verdict) -> dict[str, Any]:
    """The machine's outcome follows from its murmur, so where the person overruled either, the other is not offered."""
    if overrules(call, verdict):
        return {}
    return {name: value for name in QUESTIONS if getattr(call, name) is None and (value := getattr(verdict, name))}


def differing_descriptors(call: Call, verdict: Verdict) -> tuple[str, ...]:
    """What the two describe differently, of a murmur that both hear."""
    if not call.murmur == verdict.murmur == "present":
        return ()
    pairs = {name: (getattr(call, name), getattr(verdict, name)) for name in _MACHINE_DESCRIPTORS}
    pairs["grade"] = call.levine_grade and ("soft" if call.levine_grade <= 2 else "loud"), verdict.grade
    return tuple(name for name, (own, machine) in pairs.items() if own and machine and own != machine)


def agreement_remark(call: Call, verdict: Verdict) -> str:
    """How the call stands to the machine's verdict, as a sentence. Empty if they answer no question in common."""
    if overrules(call, verdict):
        return "Your call overrules the machine's."
    if differing := differing_descriptors(call, verdict):
        *others, last = differing
        listed = f"{', '.join(others)} and {last}" if others else last
        return f"You and the machine both hear a murmur, but differ on its {listed}."
    answered = any(getattr(call, name) and getattr(verdict, name) for name in QUESTIONS)
    return "You agree with the machine." if answered else ""


def overrules(call: Call, verdict: Verdict) -> bool:
    """Whether the two differ on a question that both answered, or the person hears a murmur in a "normal"."""
    pairs = ((call.murmur, verdict.murmur), (call.outcome, verdict.outcome))
    missed = (call.murmur, verdict.outcome) == ("present", "normal")
    return missed or any(own and machine and own != machine for own, machine in pairs)
