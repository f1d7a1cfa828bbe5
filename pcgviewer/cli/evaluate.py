"""``pcgviewer evaluate``: the results of ``analyze`` against a labelled set."""

import argparse
import json
import sys
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.atomic import refuse_held
from pcgviewer.training.evaluation import evaluate_each
from pcgviewer.training.labelled_set import LAYOUTS, REVIEWER_HELP
from pcgviewer.training.score_table import format_table
from pcgviewer.training.score_text import confusions, format_report

PICTURE_SUFFIXES = (".png", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("set", type=Path, metavar="SET", help=f"a folder with {LAYOUTS}")
    parser.add_argument(
        "results",
        type=Path,
        nargs="+",
        metavar="RESULTS",
        help="the folder that pcgviewer analyze wrote; several are compared",
    )
    parser.add_argument("--reviewer", default="", metavar="NAME", help=REVIEWER_HELP)
    parser.add_argument("--fold", type=int, metavar="N", help="score this fold only")
    parser.add_argument("--target", default="", metavar="COLUMN", help="also compare the classifier's label with this")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of tables")
    parser.add_argument("--draw", type=Path, metavar="FILE", help="draw the confusion matrices, as .png or .svg")


def run(arguments: argparse.Namespace) -> int:
    if arguments.draw and arguments.draw.suffix.lower() not in PICTURE_SUFFIXES:
        raise UsageError(f"End {arguments.draw.name} in {' or '.join(PICTURE_SUFFIXES)}.")
    refuse_held(arguments.draw)
    folders = list(dict.fromkeys(arguments.results))
    reports = evaluate_each(arguments.set, folders, arguments.fold, arguments.target, _warn, arguments.reviewer.strip())
    if not any(reports):
        raise PcgError("The set has no segments, murmur or outcome to score. Name a column with --target.")
    if len(arguments.results) == 1:
        print(json.dumps(reports[0], indent=1) if arguments.json else format_report(reports[0]))
        matrices = confusions(reports[0])
    else:
        by_path = dict(zip(map(str, folders), reports, strict=True))
        by_name = dict(zip((folder.resolve().name for folder in folders), reports, strict=True))
        named = by_name if len(by_name) == len(by_path) else by_path
        print(json.dumps(by_path, indent=1) if arguments.json else format_table(named))
        matrices = {f"{name}: {title}": one for name in named for title, one in confusions(named[name]).items()}
    if arguments.draw:
        from pcgviewer.gui.features.train.confusion_chart import save_confusions

        save_confusions(matrices, arguments.draw)
    return 0


def _warn(sentence: str) -> None:
    print(f"warning: {sentence}", file=sys.stderr)
