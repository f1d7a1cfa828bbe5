"""The lesions that a pattern of murmur is typical of. A teaching aid, and never a diagnosis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Pitch, Timing


class Pattern(NamedTuple):
    """An empty tuple matches anything. A rule that names sites is skipped where the site is not known."""

    kind: FindingKind
    timings: tuple[Timing, ...]
    pitches: tuple[Pitch, ...]
    sites: tuple[Site, ...]
    lesions: str


# Lesions are named only for a murmur that is at least this likely.
CLEAR_MURMUR = 0.8

_SYSTOLIC: FindingKind = "systolic murmur"
_DIASTOLIC: FindingKind = "diastolic murmur"
_BLOWING: tuple[Pitch, ...] = ("medium", "high")

# The first rule that matches is used.
PATTERNS = (
    Pattern(_SYSTOLIC, ("mid",), (), ("AV", "Carotid"), "aortic stenosis or a flow murmur"),
    Pattern(_SYSTOLIC, ("mid",), (), ("PV",), "pulmonary stenosis, an atrial septal defect or a flow murmur"),
    Pattern(_SYSTOLIC, ("mid",), (), (), "a flow murmur, or aortic or pulmonary stenosis"),
    Pattern(_SYSTOLIC, ("holo",), (), ("MV", "Axilla"), "mitral regurgitation"),
    Pattern(_SYSTOLIC, ("holo",), (), ("TV",), "a ventricular septal defect or tricuspid regurgitation"),
    Pattern(_SYSTOLIC, ("holo",), (), (), "mitral or tricuspid regurgitation, or a ventricular septal defect"),
    Pattern(_SYSTOLIC, ("late",), (), (), "mitral valve prolapse"),
    Pattern(_SYSTOLIC, ("early",), (), (), "a flow murmur, a small ventricular septal defect or acute regurgitation"),
    Pattern(_DIASTOLIC, ("early", "holo"), _BLOWING, ("PV",), "pulmonary or aortic regurgitation"),
    Pattern(_DIASTOLIC, ("early", "holo"), _BLOWING, (), "aortic or pulmonary regurgitation"),
    Pattern(_DIASTOLIC, ("mid", "late"), ("low", "medium"), ("MV",), "mitral stenosis"),
    Pattern(_DIASTOLIC, ("mid", "late"), ("low", "medium"), (), "mitral or tricuspid stenosis"),
    Pattern(_DIASTOLIC, ("holo",), ("low",), (), "mitral or tricuspid stenosis"),
    Pattern("continuous murmur", (), (), (), "a patent ductus arteriosus, a venous hum or a fistula"),
)


def typical_of(kind: FindingKind, murmur: MurmurDescription, site: Site | None) -> str:
    """A sentence, or nothing for a murmur that fits no pattern or whose timing was not measured."""
    for rule in PATTERNS:
        found = ((murmur.timing, rule.timings), (murmur.pitch, rule.pitches), (site, rule.sites))
        if rule.kind == kind and all(not wanted or value in wanted for value, wanted in found):
            return f"This pattern is typical of {rule.lesions}. It is not a diagnosis."
    return ""


def with_lesions(murmurs: Sequence[Finding], site: Site | None) -> tuple[Finding, ...]:
    """Name the last one's lesions. Beside a diastolic murmur, a systolic one is not typical of what it is alone."""
    *others, last = murmurs
    if last.murmur and (last.probability or 0) >= CLEAR_MURMUR:
        last = replace(last, murmur=replace(last.murmur, typical_of=typical_of(last.kind, last.murmur, site)))
    return (*others, last)
