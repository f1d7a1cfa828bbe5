"""``pcgviewer analyze``: segments and verdicts for many recordings, with no window."""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.batch import Batch
from pcgviewer.io.audio_file import find_recordings
from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where the results go")
    parser.add_argument("--segmenter", choices=SEGMENTERS, help=f"default: {DEFAULT_SEGMENTER}")
    parser.add_argument("--classifier", choices=CLASSIFIERS, help=f"default: {DEFAULT_CLASSIFIER}")
    parser.add_argument(
        "--model",
        type=Path,
        action="append",
        default=[],
        metavar="PATH",
        help="a model file to use in place of the shipped one; give it twice for a segmenter and a classifier",
    )
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="recordings to analyse at once (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs < 1:
        raise UsageError("--jobs must be 1 or more.")
    models = [read_model(path) for path in arguments.model]
    # A model chooses its method, unless the person has.
    methods = [model.method for model in models if model.method not in (DEFAULT_SEGMENTER, DEFAULT_CLASSIFIER)]
    segmenter = arguments.segmenter or next((name for name in methods if name in SEGMENTERS), DEFAULT_SEGMENTER)
    classifier = arguments.classifier or next((name for name in methods if name in CLASSIFIERS), DEFAULT_CLASSIFIER)
    paths = find_recordings(arguments.paths)
    if not paths:
        raise PcgError(f"There are no recordings in {', '.join(map(str, arguments.paths))}.")

    failed = 0
    with Batch(paths, arguments.out, segmenter, classifier, models) as batch:
        for result in tqdm(batch.run(arguments.jobs), total=len(paths), unit=" recordings", mininterval=0.5):
            for warning in result.warnings:
                tqdm.write(f"{result.path}: warning: {warning}", sys.stderr)
            if result.error:
                tqdm.write(f"{result.path}: {result.error}", sys.stderr)
                failed += 1
    print(f"Analysed {len(paths) - failed} of {len(paths)} recordings. The results are in {arguments.out}.")
    return 1 if failed else 0
