"""``pcgviewer convert``: a label file, or a folder of them, in another format."""

import argparse
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pcgviewer.cli.reading_options import ANSWERS, add_label_arguments, label_options, sample_rate
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.dicom_study import write_labels_of_visit
from pcgviewer.heart_channel import read_heart
from pcgviewer.io.atomic import make_folder
from pcgviewer.io.file_identity import path_key
from pcgviewer.io.labels.beside import ARRAY_SUFFIXES, WAV_SUFFIXES, labelled_stem, recording_beside
from pcgviewer.io.labels.content import WhichRecord, WhichUnit
from pcgviewer.io.labels.formats import (
    FORMATS,
    READ_SUFFIXES,
    WFDB_SUFFIXES,
    format_of,
    holds_segments,
    is_wfdb,
    records_in,
)
from pcgviewer.io.labels.record_names import record_stem
from pcgviewer.io.own_files import is_review, own_format
from pcgviewer.io.questions import WhichRate, answering
from pcgviewer.io.result_tables import is_result_table
from pcgviewer.io.signals.audio_file import search, walk_visible
from pcgviewer.io.signals.circor_patient import is_patient_file
from pcgviewer.io.suffixes import WORKBOOK_SUFFIXES
from pcgviewer.model.recording import Recording
from pcgviewer.store.label_files import read_labels_or_review
from pcgviewer.store.review_file import read_review
from pcgviewer.visits.patient import Visit

_ANSWERS = {
    **ANSWERS,
    WhichUnit: "Say which with --unit s, --unit ms, or --unit samples --rate HZ.",
    WhichRate: "Give it with --rate HZ, or name the recording with --recording FILE.",
    WhichRecord: "Choose one with --record NAME or --recording FILE, or convert them all to a folder with --to FORMAT.",
}
_UNFIT_FOR_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.')
_LONGEST_STEM = 150
_SELDOM_LABELS = (".npy", ".npz", *WORKBOOK_SUFFIXES, *WAV_SUFFIXES)


class _Job(NamedTuple):
    """``record`` is the file's own name for one of several recordings in it."""

    source: Path
    out: Path
    record: str | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = ", ".join(f"{known.suffix} {known.title}" for known in FORMATS)
    parser.add_argument("labels", type=Path, metavar="LABELS", help="a label file, a review file, or a folder of them")
    parser.add_argument("out", type=Path, metavar="OUT", help=f"a folder, or a file named for its format: {formats}")
    parser.add_argument("--to", type=_suffix, metavar="FORMAT", help="the extension of the files in OUT (default: tsv)")
    parser.add_argument("--recording", type=Path, metavar="FILE", help="the labelled recording, if it is not beside")
    parser.add_argument("--record", metavar="NAME", help="whose rows to take from a table of several recordings")
    parser.add_argument("--rate", type=sample_rate, metavar="HZ", help="the sample rate, for times in samples")
    add_label_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    source, out = arguments.labels, arguments.out
    names_a_format = not out.is_dir() and out.suffix.lower() in (known.suffix.lower() for known in FORMATS)
    if source.is_dir() and (names_a_format or arguments.recording or arguments.record):
        raise UsageError("A folder converts to a folder, without --recording or --record. Name the format with --to.")
    if arguments.to and names_a_format and arguments.to.lower() != out.suffix.lower():
        raise UsageError(f"--to {arguments.to[1:]} does not agree with {out.name}. Leave it out, or name a folder.")
    if names_a_format or not (source.is_dir() or out.is_dir() or arguments.to):
        _convert(_Job(source, out, arguments.record), arguments, {})
        return 0
    return _convert_all(source, out, arguments)


def _convert_all(source: Path, folder: Path, arguments: argparse.Namespace) -> int:
    files = list(_label_files(source, folder)) if source.is_dir() else [source]
    if not files:
        raise PcgError(f"There are no label files in {source}.")
    inputs, taken, jobs, failed = set(map(path_key, files)), set(), [], 0
    for file in files:
        place = folder / file.parent.relative_to(source) if source.is_dir() else folder
        for stem, record in _records(file, arguments):
            numbered = (place / f"{stem}{f'~{n}' if n > 1 else ''}{arguments.to or '.tsv'}" for n in range(1, 10**6))
            out = next(each for each in numbered if str(each).casefold() not in taken)
            if path_key(out) in inputs:
                raise UsageError(f"{out} is among the inputs, and would be replaced. Choose another folder.")
            taken.add(str(out).casefold())
            jobs.append(_Job(file, out, record))
    visits: dict[Path, Visit] = {}
    for job in jobs:
        try:
            make_folder(job.out.parent)
            _convert(job, arguments, visits)
        except PcgError as error:
            print(f"{job.source}: {error}", file=sys.stderr)
            failed += 1
    print(f"Converted {len(jobs) - failed} of {len(jobs)} sets of labels. They are in {folder}.")
    return 1 if failed else 0


def _label_files(source: Path, out: Path) -> Iterator[Path]:
    """Recordings with no segments, patients' records, results and earlier output in a subfolder are passed over."""
    recordings = {path for path in search([source]).recordings if path.suffix.lower() != ".edf"}
    suffixes = tuple(suffix.lower() for suffix in READ_SUFFIXES)
    for parent, names in walk_visible(source, lambda path: print(f"{path}: cannot be listed", file=sys.stderr)):
        if out.resolve() != source.resolve() and parent.resolve().is_relative_to(out.resolve()) and parent != source:
            continue
        for file in (parent / name for name in names if name.lower().endswith(suffixes) and name[0] not in ".~"):
            # Arrays and workbooks hold all kinds of things, and so are no fault if they hold no labels.
            in_doubt = file in recordings or file.suffix.lower() in _SELDOM_LABELS
            if not (is_result_table(file) or _is_about_a_patient(file)) and (not in_doubt or holds_segments(file)):
                yield file


def _is_about_a_patient(file: Path) -> bool:
    return is_patient_file(file) or (bool(own_format(file)) and not is_review(file))


def _records(file: Path, arguments: argparse.Namespace) -> list[tuple[str, str | None]]:
    """The stem of each file to write, and the name that its rows have in this one."""
    names: list[str] = [arguments.record] if arguments.record else []
    if not names and not arguments.recording:
        with suppress(PcgError):  # converting it will say what is wrong
            names = records_in(file, arguments.encoding)
    stems = [(_UNFIT_FOR_A_NAME.sub("_", record_stem(name))[:_LONGEST_STEM] or "_", name) for name in names]
    return [*stems] or [(labelled_stem(file), None)]


def _convert(job: _Job, arguments: argparse.Namespace, visits: dict[Path, Visit]) -> None:
    source, out = job.source, job.out
    chosen = format_of(out)
    if out.exists() and source.exists() and out.samefile(source):
        raise UsageError(f"{out.name} is the input. Choose another name, so that nothing in it is lost.")
    # Text formats convert the same whatever lies beside them, unless they lack a rate.
    counts_samples = source.suffix.lower() in ARRAY_SUFFIXES or is_wfdb(source) or chosen.suffix in WFDB_SUFFIXES
    needs_recording = chosen.holds_sound or counts_samples or (arguments.unit == "samples" and not arguments.rate)
    recording = _recording(job, arguments) if arguments.recording or needs_recording else None
    if chosen.holds_sound and recording is None:
        raise UsageError(f"{chosen.title} holds the sound too. Name the recording with --recording FILE.")
    options = replace(label_options(arguments), rate_hz=arguments.rate, record=job.record)
    with answering(_ANSWERS):
        try:
            labels = read_labels_or_review(source, options.for_recording(recording) if recording else options)
        except WhichRate:
            if recording or not (recording := _recording(job, arguments)):
                raise
            labels = read_labels_or_review(source, options.for_recording(recording))
    for warning in (*labels.warnings, *write_labels_of_visit(labels, out, recording, visits)):
        print(f"warning: {warning}", file=sys.stderr)


def _recording(job: _Job, arguments: argparse.Namespace) -> Recording | None:
    """One that was only found beside the labels need not be readable."""
    review = read_review(job.source) if is_review(job.source) else None
    labels = job.source.with_name(f"{record_stem(job.record)}.tsv") if job.record else job.source
    if not (path := arguments.recording or recording_beside(labels)):
        return None
    try:
        with answering({WhichRate: ANSWERS[WhichRate]}):
            channel, rate_hz = (review.channel, review.given_rate_hz) if review else (None, None)
            recording = read_heart(path, channel, rate_hz=rate_hz or arguments.rate)
    except PcgError:
        if arguments.recording:
            raise
        return None
    return replace(recording, site=review.site if review else recording.site)


def _suffix(text: str) -> str:
    for known in FORMATS:
        if known.suffix.lower() == "." + text.lower().lstrip("."):
            return known.suffix
    raise argparse.ArgumentTypeError(f"choose from {', '.join(known.suffix[1:] for known in FORMATS)}")
