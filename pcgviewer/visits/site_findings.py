"""What stands for one recording of a visit, once the person's word is laid over the machine's."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import get_args

from pcgviewer.model.assessment import NO_ASSESSMENT, Assessment, HeardMurmur, SoundKind
from pcgviewer.model.findings import effective_verdict, proposed_findings
from pcgviewer.model.hedging import is_possible, machine_answer, may_hide_a_murmur
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.review import MethodVersion, Review, SoundId
from pcgviewer.model.verdict import Analysis, Course, ExtraSound, Finding, NotableSplit, Span, Verdict
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.heart import Heard
from pcgviewer.visits.letter import SiteState
from pcgviewer.visits.patient import Take, Visit, resolved_site
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, is_given, summary_of

_EXTRA_SOUNDS = (*get_args(ExtraSound), "opening snap", "split or snap", "prosthetic click")


@dataclass(frozen=True)
class Case:
    """A recording with its review and its analysis. ``review`` is ``None`` if nobody has worked on it."""

    take: Take
    sound: SoundId
    recording: Recording
    review: Review | None
    analysis: Analysis
    segmenter: MethodVersion
    classifier: MethodVersion

    @property
    def path(self) -> Path:
        return self.take.path


@dataclass(frozen=True)
class SiteFindings:
    """``verdict`` is ``None`` while blind mode hides it, and for a recording that cannot be read, as ``error`` says."""

    take: Take
    review: Review | None = None
    verdict: Verdict | None = None
    summary: AssessmentSummary = NOT_ASSESSED
    rate_bpm: float | None = None
    error: str = ""

    @staticmethod
    def of(case: Case, visit: Visit | None, *, blind: bool = False) -> "SiteFindings":
        summary, found = summary_of(case.review, visit), case.analysis
        conclusion = visit.conclusion_by(case.review.reviewer) if visit and case.review else Conclusion()
        verdict = None if blind and not is_given(summary, conclusion) else found.verdict
        return SiteFindings(case.take, case.review, verdict, summary, found.heart_rate_bpm)

    @property
    def site(self) -> Site | None:
        return resolved_site(self.take, self.review.site if self.review else None)

    @property
    def assessment(self) -> Assessment:
        return self.review.assessment if self.review else NO_ASSESSMENT

    @property
    def murmurs(self) -> tuple[HeardMurmur, ...]:
        return self.assessment.murmurs

    @property
    def sounds(self) -> tuple[SoundKind, ...]:
        return self.assessment.sounds

    @cached_property
    def proposed(self) -> tuple[Finding, ...]:
        return proposed_findings(self.verdict) if self.verdict else ()

    def decision(self, finding: Finding) -> bool | None:
        return self.assessment.decision_on(finding.kind)

    def is_hedged(self, kind: SoundKind, murmur: HeardMurmur | None = None) -> bool:
        """Return whether a finding stands only as the machine's possible one, taken along with another site's."""
        own = next((e for e in self.assessment.standing if (e.kind, e.murmur) == (kind, murmur or HeardMurmur())), None)
        if own is None or own.origin != "machine" or own.spans or own.murmur.grade:
            return False
        return any(own.covers(each.kind) and each.spans_s and is_possible(each) for each in self.proposed)

    @cached_property
    def undecided(self) -> tuple[Finding, ...]:
        """A split of S2 that is neither fixed nor wide is normal, and needs no decision."""
        return tuple(
            f for f in self.proposed if self.decision(f) is None and (f.kind != "split S2" or self.notable_split)
        )

    @property
    def notable_split(self) -> NotableSplit | None:
        return self.verdict.notable_split if self.verdict else None

    @cached_property
    def effective_verdict(self) -> Verdict | None:
        return self.verdict and effective_verdict(self.verdict, self.assessment)

    @property
    def courses(self) -> tuple[Course, ...]:
        """The start, peak and end of each murmur that the machine is sure of, and the person has not rejected."""
        firm = (each for each in self.proposed if self.decision(each) is not False and not is_possible(each))
        return tuple(each.murmur.course for each in firm if each.murmur and each.murmur.course)

    @property
    def extra_sounds_s(self) -> list[Span]:
        """Where a short sound is marked or found. When the murmur is heard alone, those go with the heart sounds."""
        marks, findings = self.review.marks if self.review else (), self.verdict.findings if self.verdict else ()
        return [
            *((mark.start_s, mark.end_s) for mark in marks if mark.kind in _EXTRA_SOUNDS),
            *(span_s for finding in findings if finding.kind in _EXTRA_SOUNDS for span_s in finding.spans_s),
        ]

    @property
    def heard(self) -> Heard:
        """What this recording adds to the visit's heart. A verdict that is hidden adds nothing."""
        verdict = self.verdict or (Verdict.unknown(self.error) if self.error else Verdict())
        rejected = frozenset(each.kind for each in self.proposed if self.decision(each) is False)
        rate_bpm = None if self.state == "not assessable" else self.rate_bpm
        return Heard(verdict, self.site, self.take.posture, rate_bpm, rejected)

    @property
    def murmur_ruled_out(self) -> bool:
        verdict = self.effective_verdict
        if self.assessment.murmur or verdict is None:
            return self.assessment.murmur == "absent"
        return verdict.murmur == "absent" and not may_hide_a_murmur(verdict)

    @cached_property
    def state(self) -> SiteState:
        answer, earlier, verdict = self.assessment.answer, self.assessment.earlier_outcome, self.effective_verdict
        if self.undecided:
            return "undecided"
        if self.murmurs or any(kind != "split S2" or self.notable_split for kind in self.sounds):
            return "findings"
        if earlier == "abnormal":
            return "abnormal"
        if self.error or answer == "cannot tell" or earlier == "unsure":
            return "not assessable"
        if "normal" in (answer, earlier):
            return "clear"
        if verdict is None:
            return "unread"
        machine = machine_answer(verdict)
        if answer:  # which leaves only what the machine holds abnormal for another reason
            return "not cleared" if machine in ("abnormal", "possibly abnormal") else "clear"
        return "clear" if machine == "absent" else "not cleared"
