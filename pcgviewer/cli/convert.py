"""``pcgviewer convert``: a label file in another format."""

import argparse
import math
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.audio_file import read_recording
from pcgviewer.io.labels import Labels, ReadOptions, read_labels, write_labels
from pcgviewer.io.labels.beside import recording_beside
from pcgviewer.io.labels.content import Meaning, Unit, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.formats import FORMATS, WFDB_SUFFIXES, format_of
from pcgviewer.io.labels.words import MEANINGS, understand
from pcgviewer.io.questions import Question, WhichRate
from pcgviewer.io.review_file import read_review
from pcgviewer.io.review_store import REVIEW_SUFFIX
from pcgviewer.model.recording import Recording

_ANSWERS: dict[type[Question], str] = {
    WhichUnit: "Say which with --unit s, --unit ms, or --unit samples --rate HZ.",
    WhichRate: "Give it with --rate HZ, or name the recording with --recording FILE.",
    WhichWords: "Explain each with --word, as in --word lub=S1 --word cough=note --word x=ignore.",
    WhichTier: "Choose one with --tier NAME.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = ", ".join(f"{known.suffix} {known.title}" for known in FORMATS)
    parser.add_argument("labels", type=Path, metavar="LABELS", help="a label file, or a review file")
    parser.add_argument("out", type=Path, metavar="OUT", help=f"its extension picks the format: {formats}")
    parser.add_argument("--recording", type=Path, metavar="FILE", help="the labelled recording, if it is not beside")
    parser.add_argument("--unit", choices=get_args(Unit), help="the unit of the times in LABELS")
    parser.add_argument("--rate", type=_rate, metavar="HZ", help="the sample rate, for times in samples")
    parser.add_argument(
        "--word", type=_word, action="append", default=[], metavar="WORD=MEANING", help="what a label means; repeatable"
    )
    parser.add_argument("--tier", metavar="NAME", help="the TextGrid tier that holds the segments")
    parser.add_argument("--encoding", metavar="NAME", help="the code page of LABELS, if it is not Unicode")


def run(arguments: argparse.Namespace) -> int:
    source, out = arguments.labels, arguments.out
    chosen = format_of(out)
    if out.exists() and source.exists() and out.samefile(source):
        raise UsageError(f"{out.name} is the input. Choose another name, so that nothing in it is lost.")
    # Text formats convert the same whatever lies beside them.
    needs_recording = (
        chosen.holds_sound or chosen.suffix in WFDB_SUFFIXES or source.suffix.lower() in (".mat", *WFDB_SUFFIXES)
    )
    recording = _recording(arguments.recording, source) if arguments.recording or needs_recording else None
    if chosen.holds_sound and recording is None:
        raise UsageError(f"{chosen.title} holds the sound too. Name the recording with --recording FILE.")
    labels = _read(source, arguments, recording)
    for warning in (*labels.warnings, *write_labels(labels, out, recording)):
        print(f"warning: {warning}", file=sys.stderr)
    return 0


def _read(source: Path, arguments: argparse.Namespace, recording: Recording | None) -> Labels:
    options = ReadOptions(
        rate_hz=arguments.rate,
        unit=arguments.unit,
        words=dict(arguments.word),
        tier=arguments.tier,
        encoding=arguments.encoding,
    )
    if recording:
        options = replace(options, duration_s=recording.duration_s, rate_hz=arguments.rate or recording.source_rate_hz)
    try:
        return read_labels(source, options)
    except Question as question:
        raise PcgError(f"{question} {_ANSWERS[type(question)]}") from question


def _recording(named: Path | None, source: Path) -> Recording | None:
    """One that was only found beside the labels need not be readable."""
    review = read_review(source) if source.name.endswith(REVIEW_SUFFIX) else None
    if not (path := named or recording_beside(source)):
        return None
    try:
        recording = read_recording(path, review.channel if review else None)
    except PcgError:
        if named:
            raise
        return None
    return replace(recording, site=review.site if review else recording.site)


def _rate(text: str) -> float:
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
