"""The review file: one reviewer's work on one recording, as versioned JSON."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.own_files import REVIEW_FORMAT
from pcgviewer.io.reading import TooLarge, read_bytes, size_text
from pcgviewer.model.assessment import NOTE_KINDS, Mark
from pcgviewer.model.imports import as_influenced
from pcgviewer.model.review import Review
from pcgviewer.model.verdict import Verdict
from pcgviewer.store.earlier_reviews import EarlierWork, migrated, signed_digest, took_another_opinion
from pcgviewer.store.lineage import MAX_FILE_BYTES
from pcgviewer.store.typed_json import decode, encode, file_header, format_document

FORMAT_VERSION = 4
MAX_TIME_S = 24 * 3600


class DamagedReview(PcgError):
    """The file is not a review that any version of this program wrote."""


class NewerReview(PcgError):
    """A later version of this program wrote the file."""


def write_review(review: Review, path: Path) -> None:
    write_atomically(path, encode_review(review))


def encode_review(review: Review, history: Sequence[str] | None = None) -> bytes:
    header = file_header(REVIEW_FORMAT, FORMAT_VERSION)
    # What a search looks for comes before anything that can be long.
    header |= dict.fromkeys(("reviewer", "audio_sha256", "audio"), "")
    review = replace(review, machine_verdict=review.machine_verdict and review.machine_verdict.compact())
    content = format_document({**header, **encode(review)}, history)
    if len(content) > MAX_FILE_BYTES:  # it would replace a review that opens with one that does not
        raise PcgError(f"The review is larger than {size_text(MAX_FILE_BYTES)}, its limit. Remove some marks.")
    return content


def read_review(path: Path) -> Review:
    return read_review_and_digest(path)[0]


def read_review_and_digest(path: Path) -> tuple[Review, Callable[[], str]]:
    """Also return what gives the review's part in a signature of visit format 1."""
    try:
        content = read_bytes(path, MAX_FILE_BYTES)
    except TooLarge as error:
        raise DamagedReview(str(error)) from error
    try:
        stored = json.loads(content)
        _check_format(stored, path)
        review = cast(Review, decode(stored | {"machine_verdict": None}, Review, "the review"))
        # The verdict can be worked out again, so a classifier's odd answer must not cost a person's work.
        with suppress(ValueError, OverflowError):
            verdict = cast(Verdict, decode(stored.get("machine_verdict"), Verdict, "the verdict"))
            review = replace(review, machine_verdict=verdict.compact())  # version 1 kept a vote for each cycle
        _check_consistent(review)
        digest: Callable[[], str] = partial(str, "a later format")
        if stored["format_version"] < 3:
            earlier = cast(EarlierWork, decode(stored, EarlierWork, "the review"))
            _check_spans(earlier.findings)
            review, digest = migrated(review, earlier), partial(signed_digest, review, earlier)
        if stored["format_version"] < 4 and took_another_opinion(review):
            review = as_influenced(review)
        return review, digest
    except json.JSONDecodeError as error:
        raise DamagedReview(f"The review {path.name} is damaged at line {error.lineno}.") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise DamagedReview(f"The review {path.name} is damaged: {error}.") from error


def _check_format(stored: Any, path: Path) -> None:
    if not isinstance(stored, dict) or stored.get("format") != REVIEW_FORMAT:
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
    if any(mark.kind not in NOTE_KINDS for mark in review.notes):
        raise ValueError("a finding stands among the notes")
    if review.segmentation.duration_s > MAX_TIME_S:
        raise ValueError("it is longer than any recording")
    _check_spans([*review.notes, *(mark for finding in review.assessment.findings for mark in finding.marks)])


def _check_spans(marks: Iterable[Mark]) -> None:
    if not all(0 <= mark.start_s <= mark.end_s <= MAX_TIME_S for mark in marks):
        raise ValueError("a finding ends before it starts, or lies outside any recording")
