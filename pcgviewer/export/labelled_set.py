"""A reviewer's work as a labelled set, which ``pcgviewer train`` and ``evaluate`` read."""

import hashlib
import re
import secrets
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.cells import yes_or_no
from pcgviewer.export.results import Exported, each_result
from pcgviewer.io.atomic import WriteError, patiently, write_atomically
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.sound_export import write_flac
from pcgviewer.io.table import write_csv
from pcgviewer.model.assessment import Assessment
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.marks import add_marks
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import visits_holding
from pcgviewer.visits.names import patient_key
from pcgviewer.visits.patient import Visit, VisitKey
from pcgviewer.visits.summary import AssessmentSummary, summary_of
from pcgviewer.visits.visit_names import unique_names

FOLDS = 5
LABEL_COLUMNS = (
    *("record", "patient", "group", "fold", "site"),
    *("murmur", "phase", "timing", "outcome", "quality", "diagnosis"),
)
REVIEW_COLUMNS = (
    *("record", "reviewer", "status", "blind", "segmenter", "corrected"),
    *("outcome", "shape", "pitch", "murmur_quality", "levine_grade", "comment"),
)
FINDING_COLUMNS = ("record", "start_s", "end_s", "kind", "text")

# A leading formula sign would be guarded in the tables, which would then no longer name the file.
_UNSAFE_IN_A_NAME = re.compile(r'^[\s=+\-@.]|[\x00-\x1f<>:"/\\|?*\ud800-\udfff]')


@dataclass(frozen=True)
class _Item:
    record: str
    patient: str
    group: str
    review: Review
    summary: AssessmentSummary


def write_labelled_set(
    paths: Sequence[Path],
    reviewer: str,
    out: Path,
    *,
    anonymous: bool = False,
    signed_off_only: bool = True,
    progress: Progress = no_progress,
) -> Exported:
    """``out`` must be new or empty, and is filled completely or not at all. Only the person's word becomes a label.

    A recording that is set aside is left out.
    """
    clinic = VisitRepository(paths).clinic
    visits = {take.path: visit for visit in visits_holding(clinic, paths) for take in visit.counted}
    paths = [path for path in paths if path in visits]
    saved, names = FolderReviews(), _Names(anonymous, visits)
    faults: list[str] = []

    def read(path: Path, report: Progress) -> tuple[Path, Review, Recording] | None:
        if not (review := saved.read(path, reviewer)) or (signed_off_only and review.status != "signed off"):
            return None
        recording = read_recording(path, review.channel, report, rate_hz=review.given_rate_hz)
        return path, review, recording

    with _new_folder(out) as draft:
        items = []
        for path, review, recording in each_result(paths, read, progress, faults):
            items.append(item := names.give(path, review))
            faults += export_warnings(review, path.name)
            write_flac(recording, draft / f"{item.record}.flac")
            if review.segmentation.cycles:
                write_atomically(draft / f"{item.record}.tsv", format_tsv(review.segmentation).encode())
        if not items:
            which = "signed off" if signed_off_only else "reviewed"
            raise PcgError(" ".join([f"{reviewer} has {which} no recording that can be exported.", *faults[:2]]))
        _write_tables(sorted(items, key=lambda item: item.record), draft)
    return Exported(len(items), tuple(faults))


class _Names:
    """Each visit is a patient of the set. Visits with one ID are one group: they may be the same person."""

    def __init__(self, anonymous: bool, visits: Mapping[Path, Visit]) -> None:
        self._anonymous, self._visits = anonymous, visits
        self._visit_names = unique_names(visits.values())
        self._patients: dict[VisitKey, str] = {}
        self._groups: dict[str, str] = {}
        self._taken: defaultdict[str, set[str]] = defaultdict(set)

    def give(self, path: Path, review: Review) -> _Item:
        visit = self._visits[path]
        stem, known, name = (
            _UNSAFE_IN_A_NAME.sub("_", text) for text in (path.stem, visit.patient.id, self._visit_names[visit.key])
        )
        if visit.key not in self._patients:
            # Random, not a digest: a digest of a short ID is undone by trying every ID.
            wanted = f"p{secrets.token_hex(4)}" if self._anonymous else name
            self._patients[visit.key] = self._free("patients", wanted, "~")
        patient = self._patients[visit.key]
        if self._anonymous:
            stem = f"{patient}_{review.site}" if review.site else patient
        elif prefix := next((each for each in (name, known) if stem.startswith(each)), ""):
            stem = patient + stem.removeprefix(prefix)
        record = self._free("records", stem, "_" if review.site else "~")
        group = self._groups.setdefault(patient_key(visit.patient.id) or visit.patient.uid, patient)
        summary = summary_of(review, visit)
        if self._anonymous:
            review, summary = _without_free_text(review), replace(summary, diagnosis="", comment="")
        return _Item(record, patient, group, review, summary)

    def _free(self, kind: str, name: str, joint: str) -> str:
        """Names that differ only in case are one file on Windows and macOS."""
        candidates = (name if number == 1 else f"{name}{joint}{number}" for number in count(1))
        free = next(candidate for candidate in candidates if candidate.casefold() not in self._taken[kind])
        self._taken[kind].add(free.casefold())
        return free


def _without_free_text(review: Review) -> Review:
    kept = [replace(mark, text="") for mark in review.marks if mark.kind != "note"]
    return add_marks(replace(review, reviewer="", assessment=Assessment(), notes=(), log=()), kept)


def _write_tables(items: Sequence[_Item], folder: Path) -> None:
    folds = _folds(items)
    outcomes: defaultdict[str, set[str | None]] = defaultdict(set)
    for item in items:
        outcomes[item.patient].add(item.summary.outcome)
    labels = [_label_row(item, folds[item.group], outcomes[item.patient] - {None}) for item in items]
    write_csv(folder / "labels.csv", LABEL_COLUMNS, labels)
    write_csv(folder / "reviews.csv", REVIEW_COLUMNS, map(_review_row, items))
    findings = (
        (item.record, round(finding.start_s, 6), round(finding.end_s, 6), finding.kind, finding.text)
        for item in items
        for finding in item.review.marks
    )
    write_csv(folder / "findings.csv", FINDING_COLUMNS, (dict(zip(FINDING_COLUMNS, r, strict=True)) for r in findings))


def _folds(items: Sequence[_Item]) -> dict[str, int]:
    """Groups are dealt out in turn, those with a murmur first, so that each fold gets its share of both."""
    murmurs = Counter(item.group for item in items if item.summary.murmur == "present")
    groups = {item.group for item in items}
    order = sorted(groups, key=lambda group: (not murmurs[group], hashlib.sha256(group.encode()).digest()))
    return {group: place % FOLDS for place, group in enumerate(order)}


def _label_row(item: _Item, fold: int, patient_outcomes: set[str | None]) -> dict[str, object]:
    own = item.summary
    return {
        "record": item.record,
        "patient": item.patient,
        "group": item.group,
        "fold": fold,
        "site": item.review.site,
        "murmur": own.murmur,
        "phase": "none" if own.murmur == "absent" else own.phase,
        "timing": own.timing if own.phase in ("systolic", "both") else None,
        "outcome": "abnormal" if "abnormal" in patient_outcomes else "normal" if patient_outcomes == {"normal"} else "",
        "diagnosis": own.diagnosis,
    }


def _review_row(item: _Item) -> dict[str, object]:
    review, own = item.review, item.summary
    return {
        "record": item.record,
        "reviewer": review.reviewer,
        "status": review.status,
        "blind": yes_or_no(own.blind),
        "segmenter": f"{review.segmenter.name} {review.segmenter.version}",
        "corrected": yes_or_no(bool(review.segmentation.by_person.any())),
        "murmur_quality": own.quality,
        **{name: getattr(own, name) for name in ("outcome", "shape", "pitch", "levine_grade", "comment")},
    }


@contextmanager
def _new_folder(folder: Path) -> Iterator[Path]:
    draft = folder.absolute().parent / f".{secrets.token_hex(6)}.part"
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise PcgError(f"{folder} is not empty. Choose a new folder, so that nothing in it is mixed up or lost.")
        draft.mkdir(parents=True)
        yield draft
        if folder.exists():
            folder.rmdir()
        patiently(lambda: draft.rename(folder))
    except OSError as error:
        raise WriteError(folder, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
