"""``pcgviewer report``: the PDF, and the tables of visits and of marks, with no window."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.identity import Identities
from pcgviewer.export.issued import IssuedLetter, issue_letters
from pcgviewer.export.mark_table import write_marks
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.export.visit_table import VisitTable
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS, load_engine
from pcgviewer.model.types import no_progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import Clinic, WholeFolders, visits_holding
from pcgviewer.visits.patient import Visit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, folders or patient files")
    parser.add_argument("--out", type=Path, metavar="FILE.pdf", help="the report to write")
    parser.add_argument("--visits", type=Path, metavar="FILE.csv", help="write a table of patients and visits")
    parser.add_argument("--marks", type=Path, metavar="FILE.csv", help="write a table of marks")
    parser.add_argument(
        "--de-identify", action="store_true", help="leave names, IDs, dates and typed text out of the tables"
    )
    parser.add_argument("--earlier", action="store_true", help="also print the signed letters that were amended")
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
    paths = WholeFolders(paths) if all(path.is_dir() for path in arguments.paths) else paths
    if not paths:
        raise PcgError(f"There are no recordings in {arguments.paths[0]}.")
    clinic = VisitRepository(paths, _warn).clinic
    whose = _Whose(clinic, paths, arguments.reviewer)
    engine = cache(partial(load_engine, arguments.segmenter, arguments.classifier))
    reader = CaseReader(clinic, engine, whose.reviewer_of, reviews=whose.saved)
    identities = Identities(clinic, {} if arguments.de_identify else None)
    table, visits = VisitTable(identities), issue_letters(reader, paths, no_progress, _warn, earlier=arguments.earlier)
    faults: list[str] = []
    if arguments.out:
        faults += _write_pdf(map(table.add, visits), arguments)
    if arguments.visits:
        faults += table.write(arguments.visits, visits).faults
    if arguments.marks:
        faults += write_marks(clinic, paths, reader.review, identities, arguments.marks).faults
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


def _write_pdf(visits: Iterable[IssuedLetter], arguments: argparse.Namespace) -> Sequence[str]:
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


class _Whose:
    """The work of ``reviewer``. With none named, that of whoever concluded the visit, or else the last saved."""

    def __init__(self, clinic: Clinic, paths: Sequence[Path], reviewer: str | None) -> None:
        self._reviewer, self.saved = reviewer, FolderReviews()
        self._warn = cache(_warn)
        concluded = (own.reviewer for visit in visits_holding(clinic, paths) for own in visit.concluded)
        known = dict.fromkeys([*self.saved.reviewers(paths), *concluded]) if reviewer else {}
        if reviewer and reviewer_key(reviewer) not in map(reviewer_key, known):
            others = ", ".join(known) or "nobody"
            raise PcgError(f"{reviewer} has reviewed none of these recordings. They were reviewed by {others}.")

    def reviewer_of(self, visit: Visit, path: Path | None) -> str:
        """Return whose conclusion to show, or whose review of ``path``. Empty if there is none."""
        if self._reviewer:
            return self._reviewer
        if concluded := visit.concluded:
            name = max(concluded, key=lambda own: max((each.signed_at for each in own.latest), default="")).reviewer
            if len(concluded) > 1 and visit.takes:
                note = f"The visit of {visit.takes[0].path.name} has {len(concluded)} conclusions."
                self._warn(f"{note} That by {name} is shown. Choose another with --reviewer.")
            return name
        names = self.saved.reviewers_of(path) if path else []
        if path and len(names) > 1:
            note = f"{path.name} has {len(names)} reviews. The last saved is shown, by {names[0]}."
            self._warn(f"{note} Choose another with --reviewer.")
        return next(iter(names), "")
