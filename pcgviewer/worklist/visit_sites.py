"""Reading and analysing the recordings of a visit, each with the review that the window would open."""

from dataclasses import dataclass, replace

from pcgviewer.errors import PcgError
from pcgviewer.measure.average_beat import AverageBeat, average_beat
from pcgviewer.methods.registry import Engine
from pcgviewer.model.marks import artefacts
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.store.cases import analyse
from pcgviewer.store.review_file import audio_sha256, describe_audio
from pcgviewer.store.review_store import ReviewStore
from pcgviewer.store.signal_answers import duration_as_answered_s
from pcgviewer.visits.patient import Take, resolved_site
from pcgviewer.worklist.cache import file_key


@dataclass(frozen=True)
class LoadedSite:
    """``review`` is a new one if none is saved. ``conditions`` are the file and the methods that it was made with."""

    recording: Recording
    review: Review
    analysis: Analysis
    beat: AverageBeat | None
    conditions: tuple[object, ...]


def load_site(
    take: Take,
    reviewer: str,
    engine: Engine,
    known: LoadedSite | None = None,
    open_review: Review | None = None,
    progress: Progress = no_progress,
) -> LoadedSite:
    """What is ``known`` from before is used as far as it holds. An ``open_review`` comes before the saved one."""
    path = take.path
    conditions = file_key(path), engine.segmenter_version, engine.classifier_version, reviewer
    known = known if known and known.conditions == conditions else None
    duration_as_answered_s(path)  # refuses what is too large, or no file, before all of it is hashed
    sha256 = known.review.audio_sha256 if known else audio_sha256(path)
    review = open_review or saved_review(ReviewStore(path, reviewer, sha256))
    if review and review.audio_sha256 != sha256:
        raise PcgError("The audio has changed since its review was saved. Open the recording to settle that.")
    if review is None and known and known.review.status == "new":
        review = known.review
    review = review and replace(review, site=resolved_site(take, review.site))
    if review and known and _judged_part(review) == _judged_part(known.review):
        recording, found, beat = known.recording, known.analysis, known.beat
    else:
        recording, found = analyse(path, review, engine, progress, take.site)
        beat = average_beat(recording, found.cycles)
    if review is None:
        segments = found.segmentation
        review = Review(reviewer, sha256, segments, segments, engine.segmenter_version, recording.channel, take.site)
        review = replace(review, audio=describe_audio(path, recording), given_rate_hz=recording.given_rate_hz)
    review = replace(review, machine_verdict=found.verdict.compact(), classifier=engine.classifier_version)
    return LoadedSite(recording, replace(review, r_peaks=review.r_peaks or found.r_peaks), found, beat, conditions)


def saved_review(store: ReviewStore) -> Review | None:
    review = store.load()
    if store.rivals:
        raise PcgError("You have reviews of this recording that were changed apart. Open it to choose one.")
    return review


def same_work(one: Review, other: Review) -> bool:
    """Whether the person did the same in both, whatever the machine has noted."""
    return all(getattr(one, name) == getattr(other, name) for name in _WORK)


_WORK = ("audio_sha256", "channel", "segmentation", "cycle_choices", "findings", "decisions", "call", "status")


def _judged_part(review: Review) -> tuple[object, ...]:
    return review.segmentation, review.cycle_choices, artefacts(review), review.site, review.channel, review.r_peaks
