"""Reading and analysing a recording that is not the open one."""

from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.store.review_file import read_review
from pcgviewer.store.signal_answers import SignalAnswers, read_as_answered
from pcgviewer.worklist.entry import Entry


def analyse(
    path: Path, review: Review | None, engine: Engine, progress: Progress = no_progress, site: Site | None = None
) -> tuple[Recording, Analysis]:
    """What the window would show on opening this recording with this review. Without one, ``site`` is the visit's."""
    from pcgviewer import analysis

    if review is None:
        recording = read_as_answered(path, progress)
        recording = replace(recording, site=site) if site else recording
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
