"""A visit that is read, decided and signed with no window, on verdicts that a test may construct."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from pcgviewer.export.issued import amending, issue_letters
from pcgviewer.export.letters import sign_visit
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import no_progress
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store.cases import load_case, load_review, new_review
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details
from pcgviewer.visits.history import History, in_progress, step_between, take_step
from pcgviewer.visits.signing import amend
from pcgviewer.visits.site_edits import accept_all
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.work import Work, conclude, on_clinic, on_review

CLEAR = Verdict("absent", 0.02, "none", outcome="normal", rhythm="regular", extra_sounds=())


def with_murmur_and_s3(cycles):
    systoles = tuple(cycle.span_s(State.SYSTOLE) for cycle in cycles)
    murmur = Finding("systolic murmur", systoles, 0.95, True, MurmurDescription(None, "holo", "plateau", grade="loud"))
    s3 = Finding("S3", tuple((c.diastole_start_s + 0.06, c.diastole_start_s + 0.1) for c in cycles if c.complete), 0.8)
    return Verdict(
        "present", 0.95, "systolic", outcome="abnormal", rhythm="regular", extra_sounds=("S3",), findings=(murmur, s3)
    )


def hearing(*murmurs, **fields):
    """Return an assessment with these murmurs, or with one that is not described."""
    return Assessment(tuple(HeardFinding("murmur", each) for each in murmurs or [HeardMurmur()]), **fields)


def save_edit(repository, edit, who="Reviewer A", warn=print, description="Edit"):
    """Make an edit of the work, log it and save its visits. Returns the step."""
    before = Work(who, repository.clinic)
    if step := step_between(description, before, edit(before)):
        repository.save(take_step(before, step, description).clinic, who, warn)
    return step


def save_conclusion(path, reviewer="Reviewer A", **changes):
    save_edit(VisitRepository([path]), partial(conclude, path=path, **changes), reviewer)


class Editor:
    """Edits, undoes and redoes one review as the window does, with no files."""

    PATH = Path("a.wav")

    def __init__(self, review):
        self.work, self.history = Work(review.reviewer, reviews={self.PATH: review}), History()

    @property
    def review(self):
        return self.work.reviews[self.PATH]

    def apply(self, description, edit, gesture=None):
        after = in_progress(self.work, on_review(self.PATH, edit)(self.work), [self.PATH])
        if step := step_between(description, self.work, after):
            self.work = take_step(self.work, step, description, repeats=self.history.continues(gesture))
            self.history.push(step, gesture)
        return step

    def undo(self):
        if step := self.history.done and self.history.done.pop():
            self.work = take_step(self.work, step.reversed(), f"Undo: {step.description}")
            self.history.undone.append(step)
        return bool(step)

    def redo(self):
        if step := self.history.undone and self.history.undone.pop():
            self.work = take_step(self.work, step, f"Redo: {step.description}")
            self.history.done.append(step)
        return bool(step)


class _Reader(CaseReader):
    def read(self, path, progress=no_progress):
        visit = self.visit_of(path)
        case = load_case(visit.take(path), self.review(path), self.engine(), progress, self.known.get(path))
        self.known[path] = case
        if verdict := self.verdicts.get(path):
            case = replace(case, analysis=replace(case.analysis, verdict=verdict(case.analysis.segmentation.cycles)))
        return case, SiteFindings.of(case, visit, blind=self.blind)


class Rig:
    """``verdicts`` holds, by path, a function of the cycles. Other recordings keep the classifier's verdict."""

    def __init__(self, paths, reviewer="Reviewer A", methods=("springer", "voting")):
        self.paths, self.reviewer, self.verdicts, self.blind = list(paths), reviewer, {}, False
        self.warnings = []
        self._engine = cache(partial(load_engine, *methods))
        self.reopen()

    def reopen(self):
        """Read the folders again, as after a restart."""
        self.records, self._known = VisitRepository(self.paths, self.warnings.append), {}

    def reader(self):
        reader = _Reader(self.records.clinic, self._engine, lambda *_: self.reviewer, self.blind)
        reader.verdicts, reader.known = self.verdicts, self._known
        return reader

    def load(self, path, progress=no_progress):
        """Return the case and its findings."""
        return self.reader().read(path, progress)

    def visit(self, path):
        return self.records.clinic.visit_of(path)

    def visits(self, paths=None, earlier=False):
        """Return each visit's letter."""
        paths = paths or self.paths
        return list(issue_letters(self.reader(), paths, no_progress, self.warnings.append, earlier=earlier))

    def apply(self, edit):
        """Make an edit of the clinic."""
        save_edit(self.records, on_clinic(edit), self.reviewer)

    def describe(self, path, **details):
        self.apply(lambda clinic: change_details(clinic, self.visit(path).key, **details))

    def edit(self, path, edit):
        """Make an edit of one review."""
        self.change(path, on_review(path, edit), reopens=[path])

    def change(self, path, edit, reopens=(), description="Edit"):
        """Make an edit of the work on this recording's visit, and save it as the window does."""
        saved, reviews = {}, {}
        for site, case in self._cases(path):
            each, segments = case.path, case.analysis.segmentation
            saved[each] = load_review(Sound(each), self.reviewer)
            reviews[each] = site.review or new_review(
                self.reviewer, saved[each].sound, case.recording, segments, case.segmenter
            )
        before = Work(self.reviewer, self.records.clinic, reviews)
        if step := step_between(description, before, in_progress(before, edit(before), reopens)):
            after = take_step(before, step, description)
            for each in step.reviews:
                saved[each].store.save(after.reviews[each])
            self.records.save(after.clinic, self.reviewer, self.warnings.append, after.reviews.items())

    def sign(self, path, **own):
        """Accept what is still open, and sign."""
        if own:
            self.change(path, partial(conclude, path=path, **own))
        for site, _ in self._cases(path):
            if site.review is None:
                self.edit(site.take.path, lambda review: replace(review, status="in progress"))
        self.change(path, partial(accept_all, sites=self._read(path).sites))
        self.change(path, partial(sign_visit, read=self._read(path)), description="Sign the visit")

    def amend(self, path):
        visit = self.visit(path)
        report = visit.conclusion_by(self.reviewer).signed
        edit = partial(amend, key=visit.key) if report.letter.recordings else amending(self.reader(), visit, report)
        self.change(path, edit, description="Amend the visit")

    def _read(self, path):
        return self.reader().read_visit(self.visit(path))

    def _cases(self, path):
        read = self._read(path)
        return [(site, read.cases[site.take.path]) for site in read.sites if not site.error]
