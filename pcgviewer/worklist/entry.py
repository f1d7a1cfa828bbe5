"""What the worklist knows of one recording."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from pcgviewer.model.assessment import NO_ASSESSMENT, Assessment
from pcgviewer.model.findings import effective_verdict
from pcgviewer.model.hedging import not_normal_without_murmur
from pcgviewer.model.recording import SITES, Site, patient_and_site
from pcgviewer.model.review import Review, SoundId, Status
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.conclusion import Conclusion, same_reviewer
from pcgviewer.visits.letter import SignedReport
from pcgviewer.visits.patient import Take, Visit, VisitKey, resolved_site
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, is_given, overrules, summarise, summary_of

VisitOrName = VisitKey | tuple[str, str]

_NO_CONCLUSION = Conclusion()
_DIGITS = re.compile(r"[0-9]+")
_SITE_ORDER = {site: rank for rank, site in enumerate((*SITES, None))}


@dataclass(frozen=True, slots=True)
class Result:
    """The machine's verdict without its evidence, and the share of time that the segmenter doubts or refused.

    ``samples_sha256`` shows where one sound is listed twice.
    """

    verdict: Verdict
    segment_doubt: float
    samples_sha256: str = ""

    @classmethod
    def of(cls, verdict: Verdict, segmentation: Segmentation, sound: SoundId | None = None) -> Self:
        refused = (segmentation.states == State.UNUSABLE) & ~segmentation.by_person
        unsure_s = float(np.diff(segmentation.boundaries_s)[refused].sum())
        unsure_s += sum(cycle.duration_s for cycle in segmentation.cycles if cycle.doubtful)
        sure_s = sum(cycle.duration_s for cycle in segmentation.cycles if not cycle.doubtful)
        doubt = unsure_s / (unsure_s + sure_s) if sure_s else 1.0
        return cls(verdict.compact(), doubt, sound.samples_sha256 if sound else "")

    @property
    def verdict_doubt(self) -> float:
        """1 with no answer. Otherwise twice the probability that the answer is wrong, so that a coin's toss is 1."""
        verdict = self.verdict
        if not_normal_without_murmur(verdict):
            return 1.0
        answer = verdict.murmur or verdict.outcome
        probability = verdict.murmur_probability if verdict.murmur else verdict.abnormal_probability
        if answer in ("unknown", "unsure"):
            return 1.0
        if answer is None or probability is None:
            return 0.0
        return min(1.0, 2 * (1 - probability if answer in ("present", "abnormal") else probability))

    @property
    def doubt(self) -> float:
        """From 0 to 1: high if either the verdict or the segments under it are in doubt."""
        return 1 - (1 - self.verdict_doubt) * (1 - self.segment_doubt)


@dataclass(frozen=True, slots=True)
class Entry:
    """``error`` says why the audio cannot be read, and ``review_error`` why its saved review cannot be used.

    ``visit``, ``take`` and the reviewer's ``conclusion`` are there once it is ``filed``.
    """

    path: Path
    folder: str
    patient: str
    site: Site | None
    duration_s: float | None = None
    audio_sha256: str = ""
    status: Status = "new"
    assessment: Assessment = NO_ASSESSMENT
    summary: AssessmentSummary = NOT_ASSESSED
    result: Result | None = None
    error: str = ""
    asks: bool = False
    """The ``error`` is a question, which opening the recording asks."""
    review_error: str = ""
    visit: Visit | None = None
    take: Take | None = None
    conclusion: Conclusion = _NO_CONCLUSION

    @classmethod
    def named(cls, path: Path) -> Self:
        """All that the name tells."""
        return cls(path, str(path).removesuffix(path.name), *patient_and_site(path.stem))

    @property
    def patient_key(self) -> VisitOrName:
        """The same for the recordings of one visit. One ID in two folders may be two people."""
        return self.visit.key if self.visit else (self.folder, self.patient)

    @property
    def set_aside(self) -> bool:
        return self.take is not None and self.take.set_aside

    @property
    def waiting(self) -> bool:
        """Whether there is still work to do on it. A flagged recording has been put aside."""
        unfinished = self.status in ("new", "in progress") and not self.error and not self.conclusion.signed
        return (unfinished or self.to_sign_again) and not self.set_aside

    @property
    def finished(self) -> bool:
        return self.status == "signed off" and not self.to_sign_again

    @property
    def visit_is_signed(self) -> bool:
        return self.conclusion.signed is not None and not self.to_sign_again

    @property
    def to_sign_again(self) -> bool:
        """Whether its visit is being amended, or has gained a recording since it was signed."""
        return self.conclusion.amending or (self.visit is not None and self.visit.outgrows(self.conclusion))

    @property
    def signed_by_others(self) -> list[SignedReport]:
        conclusions = self.visit.conclusions if self.visit else ()
        others = (each for each in conclusions if not same_reviewer(each.reviewer, self.conclusion.reviewer))
        return [report for each in others if (report := each.signed)]

    def reviewed(self, review: Review) -> Self:
        duration_s = review.segmentation.duration_s
        work = {"status": review.status, "assessment": review.assessment, "summary": summary_of(review, self.visit)}
        return replace(self, site=review.site, duration_s=duration_s, **work)  # type: ignore[arg-type]

    def filed(self, visit: Visit | None, reviewer: str) -> Self:
        """With the patient and the site that the visit's record gives it."""
        if visit is None:
            return self
        take = visit.take(self.path)
        site = resolved_site(take, None if self.status == "new" else self.site)
        own = visit.conclusion_by(reviewer) if visit.conclusions else _NO_CONCLUSION
        summary = NOT_ASSESSED if self.status == "new" and own.is_empty else summarise(self.assessment, reviewer, visit)
        return replace(
            self, patient=visit.patient.id, site=site, visit=visit, take=take, conclusion=own, summary=summary
        )

    def hidden(self, blind: bool) -> bool:
        return blind and not is_given(self.summary, self.conclusion)

    def verdict(self, blind: bool) -> Verdict | None:
        """The verdict, if there is one and it may be shown."""
        return self.result.verdict if self.result and not self.hidden(blind) else None

    def effective_verdict(self, blind: bool) -> Verdict | None:
        return (verdict := self.verdict(blind)) and effective_verdict(verdict, self.assessment)

    def is_overruled(self, blind: bool) -> bool:
        return (verdict := self.verdict(blind)) is not None and overrules(self.assessment, self.summary, verdict)

    def doubt(self, blind: bool) -> float | None:
        """While the verdict is hidden only the segments count, or the order of the list would give it away."""
        if self.result is None:
            return None
        return self.result.segment_doubt if self.hidden(blind) else self.result.doubt


def entries_for(recordings: Iterable[Path]) -> list[Entry]:
    """Return the entries by folder, patient and site, with 9 before 10. No recording is opened."""
    return sorted(map(Entry.named, recordings), key=_natural_order)


def by_visit(entries: Sequence[Entry]) -> list[list[int]]:
    """The indices of each visit's entries, in the order of an exam. A patient's visits follow one another by date."""
    groups: dict[VisitOrName, list[int]] = {}
    for index, entry in enumerate(entries):
        groups.setdefault(entry.patient_key, []).append(index)
    first_folders: dict[str, str] = {}
    for group in groups.values():
        if visit := entries[group[0]].visit:
            first_folders.setdefault(visit.patient.uid, entries[group[0]].folder)
            places = {id(take): place for place, take in enumerate(visit.takes)}
            group.sort(key=lambda index: places.get(id(entries[index].take), 0))

    def place(group: list[int]) -> tuple[str, str, str]:
        entry, visit = entries[group[0]], entries[group[0]].visit
        folder = first_folders[visit.patient.uid] if visit else entry.folder
        return folder, _padded(entry.patient), visit.date if visit else ""

    return sorted(groups.values(), key=place)


def _natural_order(entry: Entry) -> tuple[str, str, str, int]:
    return entry.folder, _padded(entry.patient), entry.patient, _SITE_ORDER[entry.site]


def _padded(name: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), name.casefold())
