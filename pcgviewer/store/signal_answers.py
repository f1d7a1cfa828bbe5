"""What a person has said of a signal file that is ambiguous: its sample rate, and which signal is the heart.

A review holds both. Until there is one they are noted in the data folder, for as long as the file is unchanged.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.heart_channel import read_heart
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.questions import Question
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.audio_file import Search, probe_duration_s, search
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.work_store import data_folder, text_digest


class SignalAnswers(NamedTuple):
    channel: int | None = None
    rate_hz: float | None = None

    @staticmethod
    def of(known: Review | Recording) -> "SignalAnswers":
        return SignalAnswers(known.channel, known.given_rate_hz)

    def read(self, path: Path, progress: Progress = no_progress) -> Recording:
        return read_heart(path, self.channel, progress, rate_hz=self.rate_hz)


def read_as_answered(path: Path, progress: Progress = no_progress) -> Recording:
    """Raises a ``Question`` only if it has not been answered yet."""
    try:
        return read_heart(path, progress=progress)
    except Question:
        return recall(path).read(path, progress)


def duration_as_answered_s(path: Path) -> float:
    try:
        return probe_duration_s(path)
    except Question:
        return probe_duration_s(path, *recall(path))


def search_as_answered(paths: Iterable[Path]) -> Search:
    """A file that states no rate is a recording once it has been given one."""
    found = search(paths)
    indexes = {folder: ReviewIndex(folder) for folder in {path.parent for path in found.without_rate}}
    rated = {path: recall(path, index=indexes[path.parent]).rate_hz for path in found.without_rate}
    return replace(
        found,
        recordings=[*found.recordings, *filter(rated.get, rated)],
        without_rate=[path for path, rate_hz in rated.items() if not rate_hz],
    )


def recall(path: Path, reviewer: str = "", index: ReviewIndex | None = None) -> SignalAnswers:
    """From this reviewer's review, or else the last answer on this computer, or else from anyone's review."""
    reviews = (index or ReviewIndex(path.parent)).files(path)
    own = reviews.get(reviewer_key(reviewer)) if reviewer else None
    return _in_reviews([own] if own else []) or noted(path) or _in_reviews(reviews.values()) or SignalAnswers()


def note(path: Path, answers: SignalAnswers) -> None:
    place = _note_file(path)
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(place, error) from error
    content = json.dumps([answers.channel, answers.rate_hz and float(answers.rate_hz)]).encode()
    write_atomically(place, content, spare=False)


def _in_reviews(paths: Iterable[Path]) -> SignalAnswers | None:
    for path in paths:
        with suppress(PcgError):
            return SignalAnswers.of(read_review(path))
    return None


def noted(path: Path) -> SignalAnswers | None:
    with suppress(PcgError, ValueError, RecursionError):
        match json.loads(read_bytes(_note_file(path), 1000)):
            case [int() | None as channel, float() | None as rate_hz]:
                return SignalAnswers(channel, rate_hz)
    return None


def _note_file(path: Path) -> Path:
    stamp: object = None
    with suppress(OSError):
        status = path.stat()
        stamp = status.st_size, status.st_mtime_ns
    return data_folder("signals") / f"{text_digest(f'{path.resolve()} {stamp}')}.json"
