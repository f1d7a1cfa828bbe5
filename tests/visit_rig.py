"""A visit that is read, decided and signed with no window, on verdicts that a test may construct."""

from dataclasses import replace

from pcgviewer.export.case import load_case
from pcgviewer.export.reviews import SavedReviews
from pcgviewer.export.visit_cases import read_visit, read_visits
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import no_progress
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store.review_file import audio_sha256, write_review
from pcgviewer.store.review_store import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details, set_conclusion
from pcgviewer.visits.patient import Conclusion
from pcgviewer.visits.signing import sign, signed_review
from pcgviewer.visits.site_edits import accept_all

CLEAR = Verdict("absent", 0.02, "none", outcome="normal", rhythm="regular", extra_sounds=())


def with_murmur_and_s3(cycles):
    systoles = tuple(cycle.span_s(State.SYSTOLE) for cycle in cycles)
    murmur = Finding("systolic murmur", systoles, 0.95, True, MurmurDescription(None, "holo", "plateau", grade="loud"))
    s3 = Finding("S3", tuple((c.diastole_start_s + 0.06, c.diastole_start_s + 0.1) for c in cycles if c.complete), 0.8)
    return Verdict(
        "present", 0.95, "systolic", outcome="abnormal", rhythm="regular", extra_sounds=("S3",), findings=(murmur, s3)
    )


class Rig:
    """``verdicts`` holds, by path, a function of the cycles. Other recordings keep the classifier's verdict."""

    def __init__(self, paths, reviewer="Reviewer A", methods=("springer", "voting")):
        self.paths, self.reviewer, self.verdicts, self.blind = list(paths), reviewer, {}, False
        self.records, self._engine, self._unreviewed = VisitRepository(self.paths), load_engine(*methods), {}

    def load(self, path, progress=no_progress):
        review = SavedReviews().read(path, self.reviewer)
        if path not in self._unreviewed:
            self._unreviewed[path] = load_case(path, None, self._engine)
        case = replace(self._unreviewed[path], review=review, blind=self.blind)
        if verdict := self.verdicts.get(path):
            return replace(case, analysis=replace(case.analysis, verdict=verdict(case.analysis.segmentation.cycles)))
        return case

    def visit(self, path):
        return self.records.clinic.visit_of(path)

    def visits(self, paths=None):
        return read_visits(self.records.clinic, paths or self.paths, lambda _: self.reviewer, self.load, no_progress)

    def apply(self, edit):
        self.records.apply("Edit", edit, self.reviewer)

    def describe(self, path, **details):
        self.apply(lambda clinic: change_details(clinic, self.visit(path).key, **details))

    def edit(self, path, edit):
        case = self.load(path)
        segments = case.analysis.segmentation
        new = Review(self.reviewer, audio_sha256(path), segments, segments, case.segmenter, site=case.recording.site)
        write_review(edit(replace(case.review or new, status="in progress")), review_path(path, self.reviewer))

    def sign(self, path, **own):
        """Accept what is still open, and sign."""
        key, conclusion = self.visit(path).key, Conclusion(self.reviewer, edited=tuple(own), **own)
        self.apply(lambda clinic: set_conclusion(clinic, key, conclusion))
        for take in self.visit(path).counted:
            self.edit(take.path, lambda review: review)
        for site in self._read(path).sites:
            self.edit(site.take.path, lambda _, site=site: accept_all(site))
        draft = self._read(path).conclusion
        reviews = {site.take.path: signed_review(site, draft) for site in draft.sites}
        for each, review in reviews.items():
            write_review(review, review_path(each, self.reviewer))
        self.apply(lambda clinic: sign(clinic, key, draft, reviews))

    def _read(self, path):
        return read_visit(self.visit(path), self.reviewer, self.load, no_progress)
