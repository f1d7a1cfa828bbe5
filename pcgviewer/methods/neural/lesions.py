"""The lesions that a pattern of murmur is typical of. A teaching aid, and never a diagnosis."""

from typing import NamedTuple

from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import Phase, Shape, Timing


class Pattern(NamedTuple):
    """An empty tuple matches anything. A rule that names sites is skipped where the site is not known."""

    phase: Phase
    timings: tuple[Timing, ...]
    shapes: tuple[Shape, ...]
    sites: tuple[Site, ...]
    lesions: str


_EJECTION: tuple[Timing, ...] = ("mid", "holo")

# The first rule that matches is used.
PATTERNS = (
    Pattern("systolic", _EJECTION, ("diamond",), ("AV",), "aortic stenosis or a flow murmur"),
    Pattern(
        "systolic", _EJECTION, ("diamond",), ("PV",), "pulmonary stenosis, an atrial septal defect or a flow murmur"
    ),
    Pattern("systolic", ("mid",), (), (), "a flow murmur, or aortic or pulmonary stenosis"),
    Pattern("systolic", ("holo",), ("diamond",), (), "aortic or pulmonary stenosis, or a ventricular septal defect"),
    Pattern("systolic", ("holo",), (), ("MV",), "mitral regurgitation"),
    Pattern("systolic", ("holo",), (), ("TV",), "a ventricular septal defect or tricuspid regurgitation"),
    Pattern("systolic", ("holo",), (), (), "mitral or tricuspid regurgitation, or a ventricular septal defect"),
    Pattern("systolic", ("late",), (), (), "mitral valve prolapse"),
    Pattern("systolic", ("early",), (), (), "a flow murmur, a small ventricular septal defect or acute regurgitation"),
    Pattern("diastolic", ("early",), (), ("PV",), "pulmonary or aortic regurgitation"),
    Pattern("diastolic", ("early",), (), (), "aortic or pulmonary regurgitation"),
    Pattern("diastolic", (), (), ("MV",), "mitral stenosis, or aortic regurgitation heard at the apex"),
    Pattern("diastolic", (), (), ("AV", "PV"), "aortic or pulmonary regurgitation"),
    Pattern("diastolic", (), (), (), "mitral or tricuspid stenosis, or aortic regurgitation"),
    Pattern("both", (), (), ("PV",), "a patent ductus arteriosus or mixed valve disease"),
    Pattern("both", (), (), (), "mixed valve disease or a patent ductus arteriosus"),
)


def typical_of(phase: Phase, timing: Timing | None, shape: Shape | None, site: Site | None) -> str:
    for rule in PATTERNS:
        found = ((timing, rule.timings), (shape, rule.shapes), (site, rule.sites))
        if rule.phase == phase and all(not wanted or value in wanted for value, wanted in found):
            return f"This pattern is typical of {rule.lesions}. It is not a diagnosis."
    return ""
