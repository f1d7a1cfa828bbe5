"""The options that answer a reader's questions, for every command that reads labels or signals."""

import argparse
import math
from contextlib import suppress
from typing import get_args

from pcgviewer.io.labels.content import Meaning, ReadOptions, Unit, WhichRecord, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.words import MEANINGS, understand
from pcgviewer.io.questions import Answers, WhichRate, WhichSignal

ANSWERS: Answers = {
    WhichUnit: "Say which with --unit s, --unit ms or --unit samples.",
    WhichRate: "Give it with --rate HZ.",
    WhichSignal: "Choose one with --channel N. If they are one patient's sites, run `pcgviewer split`.",
    WhichWords: "Explain each with --word, as in --word lub=S1 --word cough=note --word x=ignore.",
    WhichTier: "Choose one with --tier NAME.",
    WhichRecord: "Give the label file or its rows the recording's name.",
}


def add_label_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for label files that could be read in more than one way")
    group.add_argument("--unit", choices=get_args(Unit), help="the unit of the times")
    group.add_argument(
        "--word", type=_word, action="append", default=[], metavar="WORD=MEANING", help="what a label means; repeatable"
    )
    group.add_argument("--tier", metavar="NAME", help="the tier, layer, annotator, sheet or variable with the segments")
    group.add_argument("--encoding", metavar="NAME", help="the code page, if it is not Unicode")


def label_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        unit=arguments.unit, words=dict(arguments.word), tier=arguments.tier, encoding=arguments.encoding
    )


def sample_rate(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(rate_hz := float(text)) and 1 <= rate_hz <= 1e7:
            return rate_hz
    raise argparse.ArgumentTypeError(f"'{text}' is not a sample rate in hertz")


def _word(text: str) -> tuple[str, Meaning]:
    word, _, name = text.rpartition("=")
    meaning = understand(name)[0]
    if not word or meaning is None:
        raise argparse.ArgumentTypeError(f"write WORD=MEANING, where MEANING is one of: {', '.join(MEANINGS)}")
    return word, meaning
