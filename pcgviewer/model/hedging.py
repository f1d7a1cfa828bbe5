"""How firmly a verdict may be put. Its words, its colour, the list's order and accepting it all go by these rules."""

from typing import Literal, Protocol, get_args

from pcgviewer.model.verdict import MAY_HIDE_A_MURMUR, ExtraSound, Finding, FindingKind, Murmur, Outcome, Verdict

Answer = Murmur | Outcome | Literal["possible", "possibly abnormal", "possibly absent", ""]
"""A recording or a patient in one word."""

OTHER_HEARTS = "the file holds other heart sounds, which this verdict does not cover"
LIKELY_FROM = 0.5
_CLEARLY_ABNORMAL = 0.75
# The chest wall and the microphone change these levels nearly as much as a valve does.
BY_LEVEL: tuple[FindingKind, ...] = ("loud S1", "soft S1", "soft A2")


class Judged(Protocol):
    """A verdict, or the summary of an assessment."""

    @property
    def murmur(self) -> Murmur | None: ...

    @property
    def outcome(self) -> Outcome | None: ...


def only_possible(verdict: Verdict) -> bool:
    """A murmur is called present below even odds, because missing one costs more. The words must not overstate it."""
    return verdict.murmur == "present" and _unlikely(verdict.murmur_probability)


def is_possible(finding: Finding) -> bool:
    """Whether a murmur or an extra sound is named below even odds, or a finding rests on S1's level against S2's."""
    if finding.kind in BY_LEVEL:
        return True
    hedged = finding.kind.endswith("murmur") or finding.kind in (*get_args(ExtraSound), "split or snap")
    return hedged and _unlikely(finding.probability)


def only_possibly_abnormal(verdict: Verdict) -> bool:
    """With no finding to show for it, even a high probability may come from how the sound was recorded."""
    if verdict.outcome != "abnormal":
        return False
    if alarms := [finding for finding in verdict.findings if finding.alarm]:
        return all(map(is_possible, alarms))
    weak = verdict.abnormal_probability is not None and verdict.abnormal_probability < _CLEARLY_ABNORMAL
    return weak or verdict.murmur in ("absent", "unknown")


def not_normal_without_murmur(verdict: Judged) -> bool:
    """Such a recording is not cleared, whatever the probabilities."""
    return verdict.murmur == "absent" and verdict.outcome in ("abnormal", "unsure")


def is_unclear(verdict: Verdict) -> bool:
    return verdict.doubtful or any(warning in MAY_HIDE_A_MURMUR for warning in verdict.signal)


def leaves_other_hearts(verdict: Verdict) -> bool:
    return verdict.reason.endswith(OTHER_HEARTS)


def may_hide_a_murmur(verdict: Verdict) -> bool:
    return is_unclear(verdict) or leaves_other_hearts(verdict)


def own_answer(judged: Judged) -> Answer:
    """Unhedged, as a person's is. An outcome that is not normal replaces "no murmur", which would read as cleared."""
    murmur = None if not_normal_without_murmur(judged) else judged.murmur
    return murmur or judged.outcome or ""


def machine_answer(verdict: Verdict) -> Answer:
    if verdict.murmur == "present" and not only_possible(verdict):
        return "present"
    firmly_abnormal = verdict.outcome == "abnormal" and not only_possibly_abnormal(verdict)
    if only_possible(verdict):
        return "abnormal" if firmly_abnormal and any(finding.alarm for finding in verdict.findings) else "possible"
    if verdict.outcome == "abnormal":
        return "abnormal" if firmly_abnormal else "possibly abnormal"
    answer = own_answer(verdict)
    cleared = verdict.murmur == "absent" or answer == "normal"
    return "possibly absent" if cleared and may_hide_a_murmur(verdict) else answer


def _unlikely(probability: float | None) -> bool:
    return probability is not None and probability < LIKELY_FROM
