"""The agreement of a reviewer with a colleague, with label files or with the machine, over many recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pcgviewer.errors import PcgError
from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.export.results import each_result
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.labels.beside import label_files_beside
from pcgviewer.io.table import write_csv
from pcgviewer.measure.agreement import SegmentAgreement, cohens_kappa, compare_segments, pooled_agreement
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, is_given, summary_of

QUESTIONS = ("murmur", "outcome")
ALL_RECORDINGS = "(all)"
COLUMNS = (
    *("record", "patient", "site", "first", "second"),
    *("f1", "sounds_matched", "sounds_first_only", "sounds_second_only"),
    *("boundary_mean_ms", "boundary_median_ms", "boundary_p95_ms", "same_state_share", "compared_s"),
    *(f"{question}_{part}" for question in QUESTIONS for part in ("first", "second", "pairs", "agreed", "kappa")),
    *(f"{what}_{side}" for what in ("blind", "corrected") for side in ("first", "second")),
)


@dataclass(frozen=True)
class Side:
    """Whose opinion the first reviewer's is set against."""

    kind: Literal["reviewer", "label files", "machine"]
    reviewer: str = ""


@dataclass(frozen=True)
class Rating:
    name: str
    segmentation: Segmentation
    summary: AssessmentSummary = NOT_ASSESSED


@dataclass(frozen=True)
class Compared:
    path: Path
    site: str | None
    first: Rating
    second: Rating
    segments: SegmentAgreement


@dataclass(frozen=True)
class Agreement:
    """``faults`` say why recordings were left out, or name faulty rows of a label file."""

    first: str
    second: str
    recordings: tuple[Compared, ...]
    faults: tuple[str, ...] = ()

    @property
    def segments(self) -> SegmentAgreement:
        return pooled_agreement([each.segments for each in self.recordings])

    def answers(self, question: str) -> list[tuple[str, str]]:
        """The two sides' answers, in the recordings where both gave one."""
        pairs = (
            (getattr(each.first.summary, question), getattr(each.second.summary, question)) for each in self.recordings
        )
        return [(first, second) for first, second in pairs if first and second]


def compare_folder(
    paths: Sequence[Path],
    reviewer: str,
    other: Side,
    *,
    signed_off_only: bool = True,
    blind: bool = False,
    progress: Progress = no_progress,
) -> Agreement:
    """Compare where both sides have an opinion. With ``blind``, an answer shows only beside the first's."""
    saved, clinic = FolderReviews(), VisitRepository(paths).clinic
    faults: list[str] = []

    def finished(path: Path, name: str) -> Review | None:
        review = saved.read(path, name)
        return review if review and (review.status == "signed off" or not signed_off_only) else None

    def rating(path: Path, review: Review) -> Rating:
        return Rating(review.reviewer, review.segmentation, summary_of(review, clinic.visit_of(path)))

    def compare(path: Path, _: Progress) -> Compared | None:
        if not (review := finished(path, reviewer)):
            return None
        if other.kind == "reviewer":
            theirs = finished(path, other.reviewer)
            second = rating(path, theirs) if theirs else None
        else:
            second = _machine(review) if other.kind == "machine" else _label_file(path, review, faults)
        if second is None:
            return None
        first = rating(path, review)
        visit = clinic.visit_of(path)
        if blind and not is_given(first.summary, visit.conclusion_by(reviewer) if visit else Conclusion()):
            second = Rating(second.name, second.segmentation)
        return Compared(path, review.site, first, second, compare_segments(first.segmentation, second.segmentation))

    recordings = tuple(each_result(paths, compare, progress, faults))
    second = other.reviewer or other.kind
    if not recordings:
        which = "signed-off review" if signed_off_only else "review"
        raise PcgError(" ".join([f"No recording has both a {which} by {reviewer} and one from {second}.", *faults[:2]]))
    return Agreement(reviewer, second, recordings, tuple(faults))


def write_agreement(agreement: Agreement, out: Path) -> None:
    """The first row is for all recordings together, and only it has a kappa."""
    total = {"record": ALL_RECORDINGS, "first": agreement.first, "second": agreement.second}
    rows = [total | _segment_cells(agreement.segments)]
    for question in QUESTIONS:
        pairs = agreement.answers(question)
        rows[0][f"{question}_pairs"], rows[0][f"{question}_agreed"] = len(pairs), sum(a == b for a, b in pairs)
        rows[0][f"{question}_kappa"] = rounded(cohens_kappa(pairs), 4)
    for each in agreement.recordings:
        row = {"record": each.path.stem, "patient": patient_and_site(each.path.stem)[0], "site": each.site}
        cells = row | _segment_cells(each.segments)
        for side, opinion in (("first", each.first), ("second", each.second)):
            cells |= {side: opinion.name, f"blind_{side}": yes_or_no(opinion.summary.blind)}
            cells[f"corrected_{side}"] = yes_or_no(bool(opinion.segmentation.by_person.any()))
            cells |= {f"{question}_{side}": getattr(opinion.summary, question) for question in QUESTIONS}
        rows.append(cells)
    write_csv(out, COLUMNS, rows)


def _segment_cells(segments: SegmentAgreement) -> dict[str, object]:
    return {
        "f1": rounded(segments.f1, 4),
        "sounds_matched": segments.matched,
        "sounds_first_only": segments.only_first,
        "sounds_second_only": segments.only_second,
        "boundary_mean_ms": rounded(segments.boundary_ms(), 1),
        "boundary_median_ms": rounded(segments.boundary_ms(50), 1),
        "boundary_p95_ms": rounded(segments.boundary_ms(95), 1),
        "same_state_share": rounded(segments.same_state_share, 4),
        "compared_s": round(segments.compared_s, 3),
    }


def _machine(review: Review) -> Rating:
    verdict = review.machine_verdict
    return Rating(
        "machine", review.proposal, AssessmentSummary(verdict.murmur, verdict.outcome) if verdict else NOT_ASSESSED
    )


def _label_file(audio: Path, review: Review, faults: list[str]) -> Rating | None:
    duration_s = review.segmentation.duration_s
    for path in label_files_beside(audio):
        try:
            labels = read_labels(path, ReadOptions(duration_s))
        except PcgError as error:
            faults.append(str(error))
            continue
        faults += labels.warnings
        if labels.labelled:
            return Rating(path.name, labels.segmentation(duration_s))
    return None
