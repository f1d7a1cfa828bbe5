"""The review file: one reviewer's work on one recording, as versioned JSON."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.reading import TooLarge, read_bytes, reading, size_text
from pcgviewer.model.murmurs import is_valid
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import AudioFile, Review
from pcgviewer.model.verdict import Verdict
from pcgviewer.store.lineage import MAX_FILE_BYTES
from pcgviewer.store.typed_json import decode, encode, format_document

FORMAT_NAME = "pcgviewer-review"
FORMAT_VERSION = 2
MAX_TIME_S = 24 * 3600

_BLOCK = 2**18


class DamagedReview(PcgError):
    """The file is not a review that any version of this program wrote."""


class NewerReview(PcgError):
    """A later version of this program wrote the file."""


def audio_sha256(path: Path) -> str:
    """The checksum that ties a review to the bytes of its audio file."""
    with reading(path), path.open("rb") as audio:
        return hashlib.file_digest(audio, "sha256").hexdigest()


def describe_audio(path: Path, recording: Recording) -> AudioFile:
    """The samples are summed at 16 bits, which every lossless format gives back alike."""
    digest = hashlib.sha256(f"{recording.rate_hz:g}".encode())
    for start in range(0, len(recording.samples), _BLOCK):
        digest.update(np.rint(recording.samples[start : start + _BLOCK] * 2**15).astype("<i8").tobytes())
    with reading(path):
        return AudioFile(path.name, path.stat().st_size, digest.hexdigest())


def write_review(review: Review, path: Path) -> None:
    write_atomically(path, encode_review(review))


def encode_review(review: Review, history: Sequence[str] | None = None) -> bytes:
    header = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION, "program_version": __version__}
    # What a search looks for comes before anything that can be long.
    header |= dict.fromkeys(("audio_sha256", "audio"), "")
    review = replace(review, machine_verdict=review.machine_verdict and review.machine_verdict.compact())
    content = format_document({**header, **encode(review)}, history)
    if len(content) > MAX_FILE_BYTES:  # it would replace a review that opens with one that does not
        raise PcgError(f"The review is larger than {size_text(MAX_FILE_BYTES)}, its limit. Remove some marks.")
    return content


def read_review(path: Path) -> Review:
    try:
        content = read_bytes(path, MAX_FILE_BYTES)
    except TooLarge as error:
        raise DamagedReview(str(error)) from error
    try:
        stored = json.loads(content)
        _check_format(stored, path)
        review = cast(Review, decode(stored | {"machine_verdict": None}, Review, "the review"))
        _check_consistent(review)
    except json.JSONDecodeError as error:
        raise DamagedReview(f"The review {path.name} is damaged at line {error.lineno}.") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise DamagedReview(f"The review {path.name} is damaged: {error}.") from error
    # The verdict can be worked out again, so a classifier's odd answer must not cost a person's work.
    with suppress(ValueError, OverflowError):
        verdict = cast(Verdict, decode(stored.get("machine_verdict"), Verdict, "the verdict"))
        return replace(review, machine_verdict=verdict.compact())  # version 1 kept a vote for each cycle
    return review


def _check_format(stored: Any, path: Path) -> None:
    if not isinstance(stored, dict) or stored.get("format") != FORMAT_NAME:
        raise DamagedReview(f"{path.name} is not a pcgviewer review.")
    version = stored.get("format_version")
    if type(version) is not int or version < 1:
        raise ValueError("it has no format version")
    if version > FORMAT_VERSION:
        raise NewerReview(
            f"The review {path.name} has format {version}, and this program reads up to {FORMAT_VERSION}. "
            "Update pcgviewer to open it."
        )


def _check_consistent(review: Review) -> None:
    if review.proposal.duration_s != review.segmentation.duration_s:
        raise ValueError("the proposal and the segments differ in length")
    if review.channel < 0:
        raise ValueError("the channel is negative")
    if review.heart_rate_hint_bpm is not None and review.heart_rate_hint_bpm <= 0:
        raise ValueError("the heart rate is not positive")
    if review.call.levine_grade not in (None, *range(1, 7)):
        raise ValueError("the Levine grade is not 1 to 6")
    if not all(map(is_valid, review.call.murmurs)):
        raise ValueError("a murmur's grade is not on its scale")
    if review.segmentation.duration_s > MAX_TIME_S:
        raise ValueError("it is longer than any recording")
    if not all(0 <= finding.start_s <= finding.end_s <= MAX_TIME_S for finding in review.findings):
        raise ValueError("a finding ends before it starts, or lies outside any recording")
