"""All that a visit's report says and draws, as a value. Signing freezes it, and every page is printed from it."""

from dataclasses import dataclass
from typing import Literal

from pcgviewer.model.assessment import MarkKind
from pcgviewer.model.recording import Site
from pcgviewer.model.review import SoundId
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Course, JudgedCycle

Category = Literal["normal", "innocent murmur", "pathological", "not assessable"]
Recommendation = Literal["none", "echo", "ecg", "follow-up", "repeat"]
Urgency = Literal["routine", "soon", "urgent"]
FollowUpInterval = Literal["2 weeks", "1 month", "3 months", "6 months", "1 year", "2 years"]
SiteState = Literal["clear", "findings", "abnormal", "undecided", "not cleared", "not assessable", "unread"]
"""``abnormal`` and ``not assessable`` are the person's word, with no finding. ``not cleared`` is the machine's doubt,
and ``undecided`` its finding, that the person has not answered. ``unread`` has neither a verdict nor an answer."""
Fields = tuple[tuple[str, str], ...]
"""Texts, each after its name."""


@dataclass(frozen=True)
class Plan:
    """What is recommended. ``urgency`` is that of the tests, and ``interval`` the time until the follow-up."""

    steps: tuple[Recommendation, ...] = ()
    urgency: Urgency | None = None
    interval: FollowUpInterval | None = None

    @property
    def has_tests(self) -> bool:
        return "echo" in self.steps or "ecg" in self.steps


@dataclass(frozen=True)
class LetterSpan:
    """A mark, or a span of a finding that is still ``open``, with its label."""

    start_s: float
    end_s: float
    kind: MarkKind
    label: str
    open: bool = False


@dataclass(frozen=True)
class LetterRecording:
    """One recording. It has no ``segmentation`` if it could not be read, and ``error`` then says why.

    ``left_out_s`` holds the start of each cycle that the verdict did not use.
    """

    title: str
    site: Site | None
    state: SiteState
    has_murmur: bool = False
    error: str = ""
    file: str = ""
    sound: SoundId | None = None
    channel: int = 0
    given_rate_hz: float | None = None
    source: str = ""
    rate: str = ""
    caption: str = ""
    reviewed: bool = False
    details: Fields = ()
    measurements: Fields = ()
    has_beats: bool = False
    segmentation: Segmentation | None = None
    left_out_s: tuple[float, ...] = ()
    spans: tuple[LetterSpan, ...] = ()
    courses: tuple[Course, ...] = ()

    @property
    def cycles(self) -> tuple[JudgedCycle, ...]:
        left_out_s, cycles = set(self.left_out_s), self.segmentation.beats if self.segmentation else ()
        return tuple(JudgedCycle(each, "left out" if each.start_s in left_out_s else "") for each in cycles)


@dataclass(frozen=True)
class Letter:
    """``findings`` is drafted from the assessments, and ``remarks`` are the person's own words.

    ``chest`` has the state of each recording that counts, and ``columns`` the visit's cells in the table of visits.
    ``comments`` are the person's own on single recordings, and ``comparison`` is with the previous visit.
    ``typed_findings`` says that the findings may hold typed text, as they could under visit format 1.
    """

    patient_id: str
    name: str
    facts: str
    date: str
    history: str
    category: Category | None
    diagnosis: str
    findings: str
    remarks: str
    plan: Plan
    recommendation_words: str = ""
    chest: tuple[tuple[Site | None, SiteState], ...] = ()
    loudest: tuple[Site, ...] = ()
    summary: Fields = ()
    notes: Fields = ()
    synthetic: bool = False
    recordings: tuple[LetterRecording, ...] = ()
    columns: Fields = ()
    birth_date: str = ""
    age: str = ""
    sex: str = ""
    referrer: str = ""
    comments: Fields = ()
    comparison: str = ""
    typed_findings: bool = True

    @property
    def faults(self) -> list[str]:
        return [each.error for each in self.recordings if each.error]


@dataclass(frozen=True)
class SignedReport:
    """A frozen copy of all that was signed. It is never changed: a later one lists those that it ``replaces``.

    One that was signed under visit format 1 has only its words, and no recordings, until it is amended.
    """

    uid: str
    reviewer: str
    signed_at: str
    letter: Letter
    replaces: tuple[str, ...] = ()
