"""The lesions that a pattern of murmur is typical of. A teaching aid, and never a diagnosis."""

from typing import NamedTuple

from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import FindingKind, MurmurDescription, Pitch, Timing


class Pattern(NamedTuple):
    """An empty tuple matches anything. A rule that names sites is skipped where the site is not known."""

    kind: FindingKind
    timings: tuple[Timing, ...]
    pitches: tuple[Pitch, ...]
    sites: tuple[Site, ...]
    lesions: str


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
    Pattern("continuous murmur", (), (), (), "a patent ductus arteriosus, a venous hum or a fistula"),
)


def typical_of(kind: FindingKind, murmur: MurmurDescription, site: Site | None) -> str:
    """A sentence, or nothing for a murmur that fits no pattern or whose timing was not measured."""
    for rule in PATTERNS:
        found = ((murmur.timing, rule.timings), (murmur.pitch, rule.pitches), (site, rule.sites))
        if rule.kind == kind and all(not wanted or value in wanted for value, wanted in found):
            return f"This pattern is typical of {rule.lesions}. It is not a diagnosis."
    return ""
