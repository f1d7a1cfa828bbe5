"""``pcgviewer report``: the PDF, and the tables of visits and of marks, with no window."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.case import Case, load_case
from pcgviewer.export.identity import Identities
from pcgviewer.export.mark_table import write_marks
from pcgviewer.export.reviews import SavedReviews
from pcgviewer.export.visit_cases import VisitCases, read_visits
from pcgviewer.export.visit_table import VisitTable
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS, load_engine
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.review_index import last_edited_first
from pcgviewer.store.review_store import reviewer_key
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.patient import Visit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, folders or patient files")
    parser.add_argument("--out", type=Path, metavar="FILE.pdf", help="the report to write")
    parser.add_argument("--visits", type=Path, metavar="FILE.csv", help="write a table of patients and visits")
    parser.add_argument("--marks", type=Path, metavar="FILE.csv", help="write a table of marks")
    parser.add_argument(
        "--de-identify", action="store_true", help="leave names, IDs, dates and typed text out of the tables"
    )
    parser.add_argument("--institution", metavar="TEXT", help="heads the report; default: as last given in the window")
    parser.add_argument(
        "--paper", type=str.title, choices=("A4", "Letter"), help="default: the usual size where you are"
    )
    parser.add_argument(
        "--reviewer", metavar="NAME", help="whose work to show; default: who concluded, or else the last saved"
    )
    parser.add_argument("--segmenter", choices=SEGMENTERS, default=DEFAULT_SEGMENTER, help="for what has no review")
    parser.add_argument("--classifier", choices=CLASSIFIERS, default=DEFAULT_CLASSIFIER, help="gives the verdict")


def run(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments)
    paths = find_recordings(path.absolute() for path in arguments.paths)
    if not paths:
        raise PcgError(f"There are no recordings in {arguments.paths[0]}.")
    clinic = VisitRepository(paths, _warn).clinic
    reviews = _Reviews(clinic, paths, arguments.reviewer)
    engine = load_engine(arguments.segmenter, arguments.classifier)

    def load(path: Path, progress: Progress) -> Case:
        return load_case(path, reviews.read(path), engine, visit=clinic.visit_of(path), progress=progress)

    identities = Identities(clinic, {} if arguments.de_identify else None)
    table, visits = VisitTable(identities), read_visits(clinic, paths, reviews.reviewer_of, load, no_progress)
    faults: list[str] = []
    if arguments.out:
        faults += _write_pdf(map(table.add, visits), arguments)
    if arguments.visits:
        faults += table.write(arguments.visits, visits).faults
    if arguments.marks:
        faults += write_marks(clinic, paths, reviews.read, identities, arguments.marks).faults
    for fault in dict.fromkeys(faults):
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def _check_outputs(arguments: argparse.Namespace) -> None:
    outputs = [(arguments.out, "report", "pdf"), (arguments.visits, "table", "csv"), (arguments.marks, "table", "csv")]
    if not any(out for out, _, _ in outputs):
        raise UsageError("Say what to write: --out FILE.pdf, --visits FILE.csv or --marks FILE.csv.")
    if arguments.de_identify and arguments.out:
        raise UsageError("The report names its patient, so --de-identify goes only with --visits and --marks.")
    if arguments.visits and arguments.marks and arguments.visits.resolve() == arguments.marks.resolve():
        raise UsageError("--visits and --marks need a file each.")
    for out, what, kind in outputs:
        if out and out.suffix.lower() != f".{kind}":
            raise UsageError(f"The {what} is a {kind.upper()}, so {out.name} must end in .{kind}.")
        if out and not out.parent.is_dir():
            raise PcgError(f"Cannot write {out}: there is no folder {out.parent}.")


def _write_pdf(visits: Iterable[VisitCases], arguments: argparse.Namespace) -> Sequence[str]:
    """Returns the faults."""
    _application = start_qt()
    from pcgviewer.gui.report.pages import write_report
    from pcgviewer.gui.report.sheet import INSTITUTION_SETTING, usual_paper
    from pcgviewer.gui.settings import Settings

    institution = Settings().get(INSTITUTION_SETTING, "") if arguments.institution is None else arguments.institution
    exported, warnings = write_report(visits, arguments.out, arguments.paper or usual_paper(), institution)
    for warning in warnings:
        _warn(warning)
    return exported.faults


def _warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


class _Reviews:
    """Those of ``reviewer``. With none named, those of whoever concluded the visit, or else the last saved of each."""

    def __init__(self, clinic: Clinic, paths: Sequence[Path], reviewer: str | None) -> None:
        self._clinic, self._reviewer, self._saved = clinic, reviewer, SavedReviews()
        self._warn = cache(_warn)
        if reviewer and not any(reviewer_key(reviewer) in self._saved.files(path) for path in paths):
            known = ", ".join(self._saved.reviewers(paths)) or "nobody"
            raise PcgError(f"{reviewer} has reviewed none of these recordings. They were reviewed by {known}.")

    def reviewer_of(self, visit: Visit) -> str:
        """Empty where nobody is named and nobody has concluded."""
        if self._reviewer or not visit.conclusions:
            return self._reviewer or ""
        name = max(reversed(visit.conclusions), key=lambda each: each.signed_at).reviewer
        if len(visit.conclusions) > 1:
            note = f"The visit of {visit.takes[0].path.name} has {len(visit.conclusions)} conclusions."
            self._warn(f"{note} The last is shown, by {name}. Choose another with --reviewer.")
        return name

    def read(self, path: Path) -> Review | None:
        visit, saved = self._clinic.visit_of(path), self._saved
        if reviewer := self.reviewer_of(visit) if visit else self._reviewer:
            return saved.read(path, reviewer)
        files = last_edited_first(saved.files(path).values())
        review = saved.read(path, saved.read_file(path, files[0]).reviewer) if files else None
        if review and len(files) > 1:
            note = f"{path.name} has {len(files)} reviews. The last saved is shown, by {review.reviewer}."
            self._warn(f"{note} Choose another with --reviewer.")
        return review
