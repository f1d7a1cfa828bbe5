"""``pcgviewer report``: the letters as PDF, page or text, and the tables of visits and of marks, with no window."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.identity import Identities
from pcgviewer.export.issued import IssuedLetter, issue_letters
from pcgviewer.export.letter_files import by_visit
from pcgviewer.export.letter_text import TextReport
from pcgviewer.export.mark_table import write_marks
from pcgviewer.export.results import Exported
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.export.visit_table import VisitTable
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.io.atomic import refuse_held, write_atomically
from pcgviewer.io.file_identity import path_key
from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.io.signals.circor_patient import is_patient_file
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS, load_engine
from pcgviewer.model.types import no_progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import Clinic, WholeFolders, visits_holding
from pcgviewer.visits.patient import Visit

_SUFFIXES = {"out": [".pdf"], "html": [".html", ".htm"], "text": [".txt"], "visits": [".csv"], "marks": [".csv"]}


class _Output(NamedTuple):
    """``add`` takes each visit's letters in turn."""

    add: Callable[[list[IssuedLetter]], object]
    finish: Callable[[], Exported]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, folders or patient files")
    parser.add_argument("--out", type=Path, metavar="FILE.pdf", help="the report to write")
    parser.add_argument("--html", type=Path, metavar="FILE.html", help="write the report with its sound, as one page")
    parser.add_argument("--text", type=Path, metavar="FILE.txt", help="write the report as plain text")
    parser.add_argument("--each", type=Path, metavar="DIR", help="write a PDF for each visit into this folder")
    parser.add_argument("--visits", type=Path, metavar="FILE.csv", help="write a table of patients and visits")
    parser.add_argument("--marks", type=Path, metavar="FILE.csv", help="write a table of marks")
    parser.add_argument(
        "--de-identify",
        action="store_true",
        help="leave names, IDs, dates and typed text out of the page and the tables",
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
    faults: list[str] = []
    if any((arguments.out, arguments.html, arguments.text, arguments.each, arguments.visits)):
        letters = issue_letters(reader, paths, no_progress, _warn, earlier=arguments.earlier)
        faults += _write_letters(letters, identities, arguments)
    if arguments.marks:
        faults += _faults(partial(write_marks, clinic, paths, reader.review, identities, arguments.marks))
    for fault in dict.fromkeys(faults):
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def _check_outputs(arguments: argparse.Namespace) -> None:
    files = {name: out for name in _SUFFIXES if (out := getattr(arguments, name))}
    if not files and not arguments.each:
        raise UsageError("Say what to write: --out, --html, --text, --visits or --marks FILE, or --each DIR.")
    if arguments.de_identify and (arguments.out or arguments.text or arguments.each):
        raise UsageError("The report names its patient, so --de-identify goes only with --html, --visits and --marks.")
    if arguments.visits and arguments.marks and path_key(arguments.visits) == path_key(arguments.marks):
        raise UsageError("--visits and --marks need a file each.")
    for name, out in files.items():
        if out.suffix.lower() not in _SUFFIXES[name]:
            raise UsageError(f"The file for --{name} must end in {_SUFFIXES[name][0]}, which {out.name} does not.")
        if not out.parent.is_dir() and not (arguments.each and path_key(out.parent) == path_key(arguments.each)):
            raise PcgError(f"Cannot write {out}: there is no folder {out.parent}.")
    if arguments.text and arguments.text.is_file() and is_patient_file(arguments.text):
        raise UsageError(f"{arguments.text.name} is a CirCor patient file, and would be replaced. Choose another name.")
    refuse_held(*files.values())


def _write_letters(letters: Iterable[IssuedLetter], identities: Identities, arguments: argparse.Namespace) -> list[str]:
    """Read each visit once, for all the outputs. One that fails does not stop the others. Returns the faults."""
    with ExitStack() as stack:
        outputs = list(_outputs(identities, arguments, stack))

        def passing() -> Iterator[IssuedLetter]:
            for own in by_visit(letters):
                for output in outputs:
                    output.add(own)
                yield from own

        rest, faults = passing(), list[str]()
        if arguments.html:
            from pcgviewer.export.page import write_page

            institution = _institution(arguments)
            faults += _faults(partial(write_page, rest, arguments.html, institution, de_identify=arguments.de_identify))
        for _ in rest if outputs else ():
            pass
        return [*faults, *(fault for output in outputs for fault in _faults(output.finish))]


def _outputs(identities: Identities, arguments: argparse.Namespace, stack: ExitStack) -> Iterator[_Output]:
    if arguments.out or arguments.each:
        yield from _pdf_outputs(arguments, stack)
    if arguments.text:
        text = TextReport(_institution(arguments))
        yield _Output(lambda own: list(map(text.add, own)), partial(text.write, arguments.text))
    if arguments.visits:
        table = VisitTable(identities)
        yield _Output(lambda own: table.add(own[0]), partial(table.write, arguments.visits))


def _pdf_outputs(arguments: argparse.Namespace, stack: ExitStack) -> Iterator[_Output]:
    stack.callback(lambda _: None, start_qt())  # keeps the application until the painting is done
    from pcgviewer.gui.report.media import Pdf, usual_paper
    from pcgviewer.gui.report.pages import Report
    from pcgviewer.gui.report.pdf_folder import PdfFolder

    paper, institution = arguments.paper or usual_paper(), _institution(arguments)
    if arguments.each:
        folder = PdfFolder(arguments.each, paper, institution)
        yield _Output(folder.add, lambda: _warned(*folder.finish()))
    if arguments.out:
        pdf = stack.enter_context(closing(Pdf(paper)))
        report = Report(pdf, institution)

        def finish() -> Exported:
            exported = _warned(*report.finish())
            write_atomically(arguments.out, pdf.content)
            return exported

        yield _Output(lambda own: list(map(report.add, own)), finish)


def _institution(arguments: argparse.Namespace) -> str:
    from pcgviewer.gui.settings import INSTITUTION_SETTING, Settings

    return Settings().get(INSTITUTION_SETTING, "") if arguments.institution is None else str(arguments.institution)


def _faults(write: Callable[[], Exported]) -> Sequence[str]:
    try:
        return write().faults
    except PcgError as error:
        return [str(error)]


def _warned(exported: Exported, warnings: Iterable[str]) -> Exported:
    for warning in warnings:
        _warn(warning)
    return exported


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
