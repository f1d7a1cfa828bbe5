"""The review file: one reviewer's work on one recording, as versioned JSON."""

import hashlib
import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, Literal, cast, get_args, get_origin, get_type_hints

import numpy as np

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.lineage import HISTORY_MEMBER, MAX_FILE_BYTES
from pcgviewer.io.reading import TooLarge, read_bytes, reading, size_text
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import AudioFile, Review
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.verdict import Verdict

FORMAT_NAME = "pcgviewer-review"
FORMAT_VERSION = 2
MAX_TIME_S = 24 * 3600

_BLOCK = 2**18
_NOT_STORED = {"evidence"}
_STATE_LABELS = [state.label for state in State]
_SETTERS = ["machine", "person"]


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
    # Short values first, then each list with a row to a line: a person can read it, and a diff shows each change.
    members = sorted({**header, **_encode(review)}.items(), key=lambda member: isinstance(member[1], list))
    lines = [f' "{name}": {_layout(value)}' for name, value in members]
    text = ",\n".join(lines if history is None else [*lines, f' "{HISTORY_MEMBER}": {json.dumps(list(history))}'])
    # A lone surrogate, as in a badly encoded name, becomes its JSON escape.
    content = f"{{\n{text}\n}}\n".encode(errors="backslashreplace")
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
        review = cast(Review, _decode(stored | {"machine_verdict": None}, Review, "the review"))
        _check_consistent(review)
    except json.JSONDecodeError as error:
        raise DamagedReview(f"The review {path.name} is damaged at line {error.lineno}.") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise DamagedReview(f"The review {path.name} is damaged: {error}.") from error
    # The verdict can be worked out again, so a classifier's odd answer must not cost a person's work.
    with suppress(ValueError, OverflowError):
        verdict = cast(Verdict, _decode(stored.get("machine_verdict"), Verdict, "the verdict"))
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
    if review.segmentation.duration_s > MAX_TIME_S:
        raise ValueError("it is longer than any recording")
    if not all(0 <= finding.start_s <= finding.end_s <= MAX_TIME_S for finding in review.findings):
        raise ValueError("a finding ends before it starts, or lies outside any recording")


def _layout(value: Any) -> str:
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    if isinstance(value, list) and value:
        return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
    return dump(value)


def _encode(value: Any) -> Any:
    if isinstance(value, Segmentation):
        return [[start, end, _STATE_LABELS[state], _SETTERS[own], sure] for start, end, state, own, sure in value]
    if is_dataclass(value):
        return {each.name: _encode(getattr(value, each.name)) for each in fields(value) if each.name not in _NOT_STORED}
    if isinstance(value, tuple):
        return [_encode(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    # JSON has no infinity, and a classifier's odd figure must not stop a person's work from being saved.
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _decode(value: Any, kind: Any, name: str) -> Any:
    """Turn parsed JSON into the annotated type ``kind``, or raise ``ValueError``."""
    options = get_args(kind)
    if NoneType in options:
        return None if value is None else _decode(value, options[0], name)
    if get_origin(kind) is Literal and value in options:
        return value
    if get_origin(kind) is tuple and isinstance(value, list):
        kinds = options[:1] * len(value) if options[-1] is ... else options
        if len(kinds) == len(value):
            return tuple(_decode(item, each, name) for item, each in zip(value, kinds, strict=True))
    if kind is Segmentation and isinstance(value, list):
        return _decode_segmentation(value, name)
    if is_dataclass(kind) and kind is not Segmentation and isinstance(value, dict):
        return _decode_record(value, kind, name)
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if kind in (str, int, bool) and type(value) is kind:
        return value
    raise ValueError(f"{name} has a value of the wrong kind")


def _decode_record(stored: dict[str, Any], kind: Any, name: str) -> Any:
    for each in fields(kind):
        if each.default is MISSING and each.name not in stored:
            raise ValueError(f"{name} lacks '{each.name}'")
    hints = _stored_fields(kind)
    return kind(**{key: _decode(stored[key], hint, f"'{key}'") for key, hint in hints.items() if key in stored})


@cache
def _stored_fields(kind: type) -> dict[str, Any]:
    return {name: hint for name, hint in get_type_hints(kind).items() if name not in _NOT_STORED}


def _decode_segmentation(rows: list[Any], name: str) -> Segmentation:
    try:
        starts_s, ends_s, states, setters, confidence = zip(*rows, strict=True)
        if starts_s[1:] != ends_s[:-1] or not {*map(type, starts_s + ends_s + confidence)} <= {int, float}:
            raise ValueError("each must start where the last one ended")
        return Segmentation(
            np.array([starts_s[0], *ends_s], dtype=float),
            np.array([_STATE_LABELS.index(state) for state in states]),
            np.array([_SETTERS.index(setter) for setter in setters]),
            np.array(confidence, dtype=float),
        )
    except (TypeError, ValueError) as error:
        raise ValueError(f"the rows of {name} are not valid intervals") from error
