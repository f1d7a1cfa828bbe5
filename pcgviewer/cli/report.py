"""``pcgviewer report``: a PDF on recordings or patients, with no window."""

import argparse
import sys
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.case import Case, load_case
from pcgviewer.export.reviews import SavedReviews
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.io.review_index import last_edited_first
from pcgviewer.io.review_store import reviewer_key
from pcgviewer.io.signal_answers import search_as_answered
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS, load_engine
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, folders or patient files")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.pdf", help="the report to write")
    parser.add_argument(
        "--paper", type=str.title, choices=("A4", "Letter"), help="default: the usual size where you are"
    )
    parser.add_argument("--reviewer", metavar="NAME", help="whose reviews to show; default: the last saved of each")
    parser.add_argument("--segmenter", choices=SEGMENTERS, default=DEFAULT_SEGMENTER, help="for what has no review")
    parser.add_argument("--classifier", choices=CLASSIFIERS, default=DEFAULT_CLASSIFIER, help="gives the verdict")


def run(arguments: argparse.Namespace) -> int:
    out, reviewer = arguments.out, arguments.reviewer
    if out.suffix.lower() != ".pdf":
        raise UsageError(f"The report is a PDF, so {out.name} must end in .pdf.")
    if not out.parent.is_dir():
        raise PcgError(f"Cannot write {out}: there is no folder {out.parent}.")
    found = search_as_answered(path.absolute() for path in arguments.paths)
    for note in found.notes("Give it in the window first."):
        print(note, file=sys.stderr)
    if not (paths := found.recordings):
        raise PcgError(f"There are no recordings in {arguments.paths[0]}.")
    saved = SavedReviews()
    if reviewer and not any(reviewer_key(reviewer) in saved.files(path) for path in paths):
        known = ", ".join(saved.reviewers(paths)) or "nobody"
        raise PcgError(f"{reviewer} has reviewed none of these recordings. They were reviewed by {known}.")
    engine = load_engine(arguments.segmenter, arguments.classifier)

    def load(path: Path, progress: Progress) -> Case:
        review = saved.read(path, reviewer) if reviewer else _latest_review(path, saved)
        return load_case(path, review, engine, progress=progress)

    _application = start_qt()
    from pcgviewer.gui.report.pages import write_report
    from pcgviewer.gui.report.sheet import usual_paper

    exported, warnings = write_report(paths, load, out, arguments.paper or usual_paper())
    for line in (*exported.faults, *(f"warning: {warning}" for warning in warnings)):
        print(line, file=sys.stderr)
    return 1 if exported.faults else 0


def _latest_review(path: Path, saved: SavedReviews) -> Review | None:
    files = last_edited_first(saved.files(path).values())
    review = saved.read(path, saved.read_file(path, files[0]).reviewer) if files else None
    if review and len(files) > 1:
        note = f"{path.name} has {len(files)} reviews. The last saved is shown, by {review.reviewer}."
        print(f"warning: {note} Choose another with --reviewer.", file=sys.stderr)
    return review
