"""``pcgviewer analyze``: segments and verdicts for many recordings, with no window."""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from pcgviewer.cli.reading_options import ANSWERS, add_label_arguments, label_options, sample_rate
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.batch import Batch, Options
from pcgviewer.io.labels import ReadOptions
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.signals.audio_file import search
from pcgviewer.io.signals.held_sound import MAX_RATE_HZ, MIN_RATE_HZ
from pcgviewer.methods.choosing import choose_methods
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
    parser.add_argument("--cycles", action="store_true", help="also write cycles.csv, with a row for each cycle")
    parser.add_argument(
        "--findings", action="store_true", help="also write findings.csv, with a row for each finding in each beat"
    )
    parser.add_argument("--channel", type=int, metavar="N", help="from 1; default: the one that holds the heart")
    ecg = parser.add_mutually_exclusive_group()
    ecg.add_argument("--ecg-channel", type=int, metavar="N", help="the channel that is an ECG, from 1")
    ecg.add_argument("--no-ecg", action="store_true", help="go by the sound alone, even where there is an ECG")
    parser.add_argument("--rate", type=sample_rate, metavar="HZ", help="the sample rate of files that state none")
    parser.add_argument(
        "--segments", type=Path, metavar="DIR", help="judge the label files in DIR, or in one table, and do not segment"
    )
    add_label_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    _check_usage(arguments)
    choice = choose_methods(arguments.segmenter, arguments.classifier, arguments.model)
    found = search(arguments.paths, rate_given=bool(arguments.rate))
    for note in found.notes(ANSWERS[WhichRate]):
        print(note, file=sys.stderr)
    if not (paths := found.recordings):
        raise PcgError(f"There are no recordings in {', '.join(map(str, arguments.paths))}.")
    options = Options(
        channel=arguments.channel and arguments.channel - 1,
        rate_hz=arguments.rate,
        segments=arguments.segments and LabelFolder(arguments.segments, label_options(arguments)),
        cycles=arguments.cycles,
        findings=arguments.findings,
        answers=ANSWERS,
        ecg_channel=arguments.ecg_channel and arguments.ecg_channel - 1,
        no_ecg=arguments.no_ecg,
    )

    failed = 0
    with Batch(paths, arguments.out, choice, options) as batch:
        for result in tqdm(batch.run(arguments.jobs), total=len(paths), unit=" recordings", mininterval=0.5):
            for warning in result.warnings:
                tqdm.write(f"{result.path}: warning: {warning}", sys.stderr)
            if result.error:
                tqdm.write(f"{result.path}: {result.error}", sys.stderr)
                failed += 1
    print(f"Analysed {len(paths) - failed} of {len(paths)} recordings. The results are in {arguments.out}.")
    return 1 if failed else 0


def _check_usage(arguments: argparse.Namespace) -> None:
    if arguments.jobs < 1:
        raise UsageError("--jobs must be 1 or more.")
    if arguments.channel is not None and arguments.channel < 1:
        raise UsageError("--channel counts from 1.")
    if arguments.ecg_channel is not None and (arguments.ecg_channel < 1 or arguments.ecg_channel == arguments.channel):
        raise UsageError("--ecg-channel counts from 1, and cannot be the same as --channel.")
    if arguments.rate and not MIN_RATE_HZ <= arguments.rate <= MAX_RATE_HZ:
        raise UsageError(f"--rate is in hertz, and must lie between {MIN_RATE_HZ} and {MAX_RATE_HZ:,}.")
    if arguments.segments and arguments.segmenter:
        raise UsageError("--segments takes the place of a segmenter, so leave out --segmenter.")
    if not arguments.segments and label_options(arguments) != ReadOptions():
        raise UsageError("--unit, --word, --tier and --encoding are for the label files of --segments.")
