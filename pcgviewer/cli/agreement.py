"""``pcgviewer agreement``: how far the annotators of a folder agree."""

import argparse
import csv
import sys
from pathlib import Path

from pcgviewer.cli.study_folder import add_folder_arguments, check_table, study_recordings
from pcgviewer.errors import UsageError
from pcgviewer.export.agreement import Side, compare_folder
from pcgviewer.export.agreement_table import write_agreement
from pcgviewer.export.agreement_text import cautions, figure_lines, provenance, scope
from pcgviewer.io.atomic import refuse_held
from pcgviewer.store.labels_table import LABELS_NAME
from pcgviewer.store.review_names import reviewer_key


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.csv", help="the table to write")
    parser.add_argument("--reviewers", metavar="A,B", help="two or more names; default: all but the consensus")
    add_folder_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    # A name that holds a comma is quoted, as in a CSV file.
    names = [name.strip() for name in next(csv.reader([arguments.reviewers or ""], skipinitialspace=True))]
    names = list(filter(None, names))
    if arguments.reviewers is not None and len(set(map(reviewer_key, names))) < 2:
        raise UsageError("--reviewers needs two or more different names, with commas between them.")
    check_table(arguments.out, "--out")
    if arguments.out.name.lower() == LABELS_NAME:
        raise UsageError(f"{LABELS_NAME} is the name of a set's labels. Choose another for the agreement.")
    refuse_held(arguments.out)
    first, *others = names or [""]
    sides = [Side("reviewer", name) for name in others]
    paths = study_recordings(arguments.folder)
    agreement = compare_folder(paths, first, *sides, signed_off_only=not arguments.unfinished)
    write_agreement(agreement, arguments.out)
    for figures in agreement.figures:
        lines = figure_lines(figures)
        width = max(len(name) for name, _ in lines)
        rows = [f"{name:{width}}  {text}" for name, text in lines]
        print(scope(figures), *rows, *provenance(figures), sep="\n  ", end="\n\n")
    print(*cautions(agreement), sep="\n")
    for fault in agreement.faults:
        print(fault, file=sys.stderr)
    return 1 if agreement.faults else 0
