"""Edits of the person's own verdict, and its wording."""

from dataclasses import replace
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Call, Review
from pcgviewer.model.verdict import Verdict

LEVINE_GRADES = {1: "I/VI", 2: "II/VI", 3: "III/VI", 4: "IV/VI", 5: "V/VI", 6: "VI/VI"}
DESCRIPTORS = ("phase", "timing", "shape", "pitch", "quality", "levine_grade")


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
    return replace(review, call=new)


def accept_verdict(review: Review, verdict: Verdict) -> Review:
    """Make the machine's answers the person's. What the machine does not judge, or the person has described, stays."""
    answers = {name: value for name in ("murmur", "outcome") if (value := getattr(verdict, name))}
    if not answers:
        raise PcgError("This method says nothing of a murmur or an outcome, so there is nothing to accept.")
    described = {
        name: value
        for name in ("phase", "timing", "shape", "pitch")
        if verdict.murmur == "present" and (value := getattr(verdict, name)) and getattr(review.call, name) is None
    }
    return change_call(review, **answers, **described)


def overrules(call: Call, verdict: Verdict) -> bool:
    """Whether the two differ on a question that both answered, or the person hears a murmur in a "normal"."""
    pairs = ((call.murmur, verdict.murmur), (call.outcome, verdict.outcome))
    missed = (call.murmur, verdict.outcome) == ("present", "normal")
    return missed or any(own and machine and own != machine for own, machine in pairs)


def describe_murmur(call: Call) -> str:
    """As it is dictated: "III/VI harsh high-pitched plateau holosystolic murmur". Empty with no answer."""
    if call.murmur != "present":
        return {"absent": "No murmur", "unknown": "Murmur cannot be judged"}.get(call.murmur or "", "")
    phase = {"both": "systolic and diastolic", "none": ""}.get(call.phase or "none", call.phase)
    if call.timing and phase:
        phase = {"holo": "holo", "mid": "mid-"}.get(call.timing, f"{call.timing} ") + phase
    words = (
        LEVINE_GRADES.get(call.levine_grade or 0),
        call.quality,
        call.pitch and f"{call.pitch}-pitched",
        call.shape,
        phase or call.timing,
        "murmur",
    )
    sentence = " ".join(filter(None, words))
    return sentence[0].upper() + sentence[1:]
