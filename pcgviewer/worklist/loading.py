"""Reading and analysing a recording that is not the open one."""

from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.review_file import audio_sha256, read_review
from pcgviewer.io.review_store import find_review
from pcgviewer.io.signal_answers import SignalAnswers, duration_as_answered_s, read_as_answered
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.worklist.entry import Entry, Result


@dataclass(frozen=True)
class Loaded:
    """The analysis is of the saved review's segments if there is one, and otherwise of the machine's."""

    entry: Entry
    recording: Recording
    audio_sha256: str
    analysis: Analysis


def load(path: Path, reviewer: str, engine: Engine, progress: Progress = no_progress) -> Loaded:
    duration_as_answered_s(path)  # refuses what is too large, or no file, before all of it is hashed
    sha256 = audio_sha256(path)
    entry, review = with_review(replace(Entry.named(path), audio_sha256=sha256), find_review(path, reviewer, sha256))
    recording, found = analyse(path, review, engine, progress)
    result = Result.of(found.verdict, found.segmentation)
    return Loaded(replace(entry, duration_s=recording.duration_s, result=result), recording, sha256, found)


def analyse(
    path: Path, review: Review | None, engine: Engine, progress: Progress = no_progress
) -> tuple[Recording, Analysis]:
    """What the window would show on opening this recording with this review."""
    from pcgviewer import analysis

    if review is None:
        recording = read_as_answered(path, progress)
        return recording, analysis.run(recording, engine, progress)
    recording = replace(SignalAnswers.of(review).read(path, progress), site=review.site)
    if not review.fits(recording):
        raise PcgError(f"{path.name} is no longer as long as when its review was saved.")
    return recording, analysis.judge(
        recording, review.segmentation, engine, review.cycle_choices, review.findings, review.r_peaks
    )


def with_review(entry: Entry, review_path: Path | None) -> tuple[Entry, Review | None]:
    """A review that is damaged, or is of other audio, is not believed. The entry then says why."""
    if review_path is None:
        return entry, None
    try:
        review = read_review(review_path)
    except PcgError as error:
        return replace(entry, review_error=str(error)), None
    if review.audio_sha256 != entry.audio_sha256:
        return replace(entry, review_error="The audio has changed since its review was saved."), None
    return entry.reviewed(review), review
