"""``pcgviewer evaluate``: the results of ``analyze`` against a labelled set."""

import argparse
import json
import sys
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.training.evaluation import evaluate
from pcgviewer.training.labelled_set import LAYOUTS
from pcgviewer.training.score_text import confusions, format_report

PICTURE_SUFFIXES = (".png", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("set", type=Path, metavar="SET", help=f"a folder with {LAYOUTS}")
    parser.add_argument("results", type=Path, metavar="RESULTS", help="the folder that pcgviewer analyze wrote")
    parser.add_argument("--fold", type=int, metavar="N", help="score this fold only")
    parser.add_argument("--target", default="", metavar="COLUMN", help="also compare the classifier's label with this")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of tables")
    parser.add_argument("--draw", type=Path, metavar="FILE", help="draw the confusion matrices, as .png or .svg")


def run(arguments: argparse.Namespace) -> int:
    if arguments.draw and arguments.draw.suffix.lower() not in PICTURE_SUFFIXES:
        raise UsageError(f"End {arguments.draw.name} in {' or '.join(PICTURE_SUFFIXES)}.")
    report = evaluate(arguments.set, arguments.results, arguments.fold, arguments.target, _warn)
    if not report:
        raise PcgError("The set has no segments, murmur or outcome to score. Name a column with --target.")
    print(json.dumps(report, indent=1) if arguments.json else format_report(report))
    if arguments.draw:
        from pcgviewer.gui.features.train.confusion_chart import save_confusions

        save_confusions(confusions(report), arguments.draw)
    return 0


def _warn(sentence: str) -> None:
    print(f"warning: {sentence}", file=sys.stderr)
