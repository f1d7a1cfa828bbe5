"""One person's word on one recording. It is stored once, here: every other account of it is a view."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import FindingKind, Murmur, Outcome, Pitch, Shape, Timing

Quality = Literal["blowing", "harsh", "musical", "rumbling"]
MurmurPhase = Literal["systolic", "diastolic", "continuous"]
Radiation = Literal["carotids", "axilla", "back", "apex", "left sternal border"]
SoundKind = Literal[
    "murmur",
    "S3",
    "S4",
    "click",
    "opening snap",
    "split S1",
    "split S2",
    "rub",
    "ectopic beat",
    "irregular rhythm",
    "split S2 or snap",
    "prosthetic click",
    "loud S1",
    "soft S1",
    "soft A2",
    "absent A2",
    "loud P2",
    "buried S2",
]
NoteKind = Literal["artefact", "note", "A2", "P2"]
"""What can be marked without being a finding."""
MarkKind = Literal[SoundKind, NoteKind]
Origin = Literal["machine", "person", "mark"]
"""How a finding began. One that began as a mark stands only for as long as it is marked."""
NoMurmur = Literal["normal", "no murmur", "cannot tell"]
"""What a person says of a recording in which they report no murmur."""

NOTE_KINDS: tuple[NoteKind, ...] = get_args(NoteKind)
S2_PARTS: tuple[NoteKind, ...] = ("A2", "P2")
MAX_MURMURS = 4
LEVINE_SCALE, DIASTOLIC_SCALE = 6, 4
SOUND_OF: dict[FindingKind, SoundKind] = {
    "systolic murmur": "murmur",
    "diastolic murmur": "murmur",
    "continuous murmur": "murmur",
    "murmur": "murmur",
    "S3": "S3",
    "S4": "S4",
    "click": "click",
    "snap": "opening snap",
    "split S2": "split S2",
    "split or snap": "split S2 or snap",
    "loud S1": "loud S1",
    "soft S1": "soft S1",
    "soft A2": "soft A2",
    "buried S2": "buried S2",
    "early beat": "ectopic beat",
    "irregular rhythm": "irregular rhythm",
}
MURMUR_PHASES: dict[FindingKind, MurmurPhase | None] = {
    "systolic murmur": "systolic",
    "diastolic murmur": "diastolic",
    "continuous murmur": "continuous",
    "murmur": None,
}
SPLITS: tuple[SoundKind, ...] = ("split S1", "split S2")
ALTERED_SOUNDS: tuple[SoundKind, ...] = ("loud S1", "soft S1", "soft A2", "absent A2", "loud P2", "buried S2")
"""What is said of S1 or S2 itself, and so needs no mark."""
# To hear one of these is also to hear the machine's vaguer finding.
_ALSO_HEARD_AS: dict[FindingKind, tuple[SoundKind, ...]] = {
    "split or snap": ("split S2", "opening snap"),
    "soft A2": ("absent A2",),
    "buried S2": ("soft A2", "absent A2"),
}
_RIVALS: tuple[set[SoundKind], ...] = ({"loud S1", "soft S1"}, {"soft A2", "absent A2"})
_MACHINE_KINDS = {(sound, MURMUR_PHASES.get(kind)): kind for kind, sound in SOUND_OF.items()}


@dataclass(frozen=True)
class Mark:
    """A span, or a point if it ends where it starts. ``finding`` is the machine's, if accepting that made the mark.

    A note with a ``label`` is of one of a study's own kinds.
    """

    kind: MarkKind
    start_s: float
    end_s: float
    text: str = ""
    finding: FindingKind | None = None
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or self.kind

    @property
    def centre_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def order(self) -> tuple[float, float, str, str]:
        return self.start_s, self.end_s, self.name, self.text


@dataclass(frozen=True)
class HeardMurmur:
    """One murmur as a person describes it. ``grade`` is out of ``scale``, which is 6 or 4."""

    phase: MurmurPhase | None = None
    grade: int | None = None
    scale: int | None = None
    timing: Timing | None = None
    shape: Shape | None = None
    pitch: Pitch | None = None
    quality: Quality | None = None
    loudest: Site | None = None
    radiates: tuple[Radiation, ...] = ()

    def __post_init__(self) -> None:
        if self.grade is not None and not (
            self.scale in (LEVINE_SCALE, DIASTOLIC_SCALE) and 0 < self.grade <= self.scale
        ):
            raise ValueError("a murmur's grade is not on its scale")


@dataclass(frozen=True, order=True)
class MarkedSpan:
    """Where a finding is heard. ``proposed`` says that the machine placed it."""

    start_s: float
    end_s: float
    text: str = ""
    proposed: bool = False


@dataclass(frozen=True)
class HeardFinding:
    """A finding that stands, or that was rejected. A rejected one keeps its words and spans, but shows none."""

    kind: SoundKind
    murmur: HeardMurmur = HeardMurmur()
    spans: tuple[MarkedSpan, ...] = ()
    origin: Origin = "person"
    rejected: bool = False

    @property
    def machine_kind(self) -> FindingKind | None:
        """What the machine calls it, if it knows this kind at all."""
        return _MACHINE_KINDS.get((self.kind, self.murmur.phase))

    @property
    def marks(self) -> tuple[Mark, ...]:
        named = self.machine_kind
        return tuple(Mark(self.kind, s.start_s, s.end_s, s.text, named if s.proposed else None) for s in self.spans)

    def covers(self, kind: FindingKind) -> bool:
        """Return whether to hear this is to hear the machine's finding of that kind."""
        if self.kind in _ALSO_HEARD_AS.get(kind, ()):
            return True
        phase = MURMUR_PHASES.get(kind)
        return self.kind == SOUND_OF[kind] and (phase is None or self.murmur.phase in (phase, None, "continuous"))


@dataclass(frozen=True)
class Assessment:
    """The findings, and the ``answer`` where no murmur stands. ``blind`` says that the verdict had not been seen.

    The outcome and the diagnosis belong to the visit's conclusion. Reviews of formats 1 and 2 held their own, and
    ``earlier_outcome`` and ``earlier_diagnosis`` keep those until the person gives new ones. ``choices`` has the name
    of each of a study's questions that was answered, with the option.
    """

    findings: tuple[HeardFinding, ...] = ()
    answer: NoMurmur | None = None
    comment: str = ""
    blind: bool = False
    earlier_outcome: Outcome | None = None
    earlier_diagnosis: str | None = None
    choices: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        sounds = [each.kind for each in self.findings if each.kind != "murmur"]
        rejected = {each.machine_kind for each in self.findings if each.rejected}
        if len(set(sounds)) < len(sounds) or any(each.machine_kind in rejected - {None} for each in self.standing):
            raise ValueError("a finding is assessed twice")
        if any(rivals <= set(self.sounds) for rivals in _RIVALS):
            raise ValueError("two findings contradict each other")
        if any(each.kind != "murmur" and each.murmur != HeardMurmur() for each in self.findings):
            raise ValueError("a finding that is no murmur is described as one")
        if (self.answer and self.murmurs) or (self.answer == "normal" and self.has_notable_finding):
            raise ValueError("a finding contradicts the answer")
        if len(dict(self.choices)) < len(self.choices):
            raise ValueError("a question is answered twice")

    @cached_property
    def standing(self) -> tuple[HeardFinding, ...]:
        return tuple(each for each in self.findings if not each.rejected)

    @cached_property
    def murmurs(self) -> tuple[HeardMurmur, ...]:
        return tuple(each.murmur for each in self.standing if each.kind == "murmur")

    @property
    def sounds(self) -> tuple[SoundKind, ...]:
        """The kinds that stand, but for murmurs."""
        return tuple(each.kind for each in self.standing if each.kind != "murmur")

    @property
    def has_notable_finding(self) -> bool:
        """Whether more stands than a split, which a normal heart has too."""
        return any(each.kind not in SPLITS for each in self.standing)

    @property
    def murmur(self) -> Murmur | None:
        if self.answer:
            return "unknown" if self.answer == "cannot tell" else "absent"
        return "present" if self.murmurs else None

    def decision_on(self, kind: FindingKind) -> bool | None:
        """Return whether the machine's finding of this kind is accepted or rejected, or ``None`` while it is open."""
        if (self.answer and kind in MURMUR_PHASES) or any(e.rejected and e.machine_kind == kind for e in self.findings):
            return False
        return any(each.covers(kind) for each in self.standing) or None

    def with_findings(self, findings: Iterable[HeardFinding]) -> "Assessment":
        """Return the assessment with these findings. They are the later word, so an answer against them gives way."""
        findings = tuple(findings)
        new = {each.kind for each in findings if not each.rejected} - set(self.sounds)
        ousted = {kind for rivals in _RIVALS if rivals & new for kind in rivals & set(self.sounds)}
        findings = tuple(replace(each, rejected=True) if each.kind in ousted else each for each in findings)
        standing = [each for each in findings if not each.rejected]
        heard = {each.machine_kind for each in standing} - {None}
        findings = tuple(each for each in findings if not each.rejected or each.machine_kind not in heard)
        kinds, answer = {each.kind for each in standing}, self.answer
        if "murmur" in kinds:
            answer = None
        elif answer == "normal" and kinds - set(SPLITS):
            answer = "no murmur"
        same = kinds - set(SPLITS) == {each.kind for each in self.standing} - set(SPLITS)
        return replace(self, findings=findings, answer=answer, earlier_outcome=self.earlier_outcome if same else None)


NO_ASSESSMENT = Assessment()
