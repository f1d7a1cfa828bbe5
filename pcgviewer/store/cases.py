"""The one way to load a person's work: ``load_review``, and ``load_case`` for it with its sound and its analysis."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.store.review_headers import read_header
from pcgviewer.store.review_index import ReviewIndex, last_edited_first
from pcgviewer.store.review_names import audio_name_and_key, reviewer_key
from pcgviewer.store.review_store import ReviewStore
from pcgviewer.store.signal_answers import SignalAnswers, read_as_answered
from pcgviewer.store.sounds import Sound
from pcgviewer.store.work_store import data_folder
from pcgviewer.visits.patient import Take, resolved_site
from pcgviewer.visits.site_findings import Case

if TYPE_CHECKING:
    from pcgviewer.methods.registry import Engine


class DivergedReviews(PcgError):
    """One person has two reviews of a recording, and neither was made from the other."""


class OtherSound(PcgError):
    """The review that bears the recording's name is of other sound."""


@dataclass(frozen=True)
class SavedReview:
    """What is saved of one person's work on one recording. With a ``fault``, what was ``found`` is not believed.

    ``found_in`` is the folder in which the audio left the review behind, if it did.
    """

    sound: Sound
    store: ReviewStore
    found: Review | None = None
    fault: PcgError | None = None
    found_in: Path | None = None

    @property
    def review(self) -> Review | None:
        """Raises the fault."""
        if self.fault:
            raise self.fault
        return self.found


def load_review(sound: Sound, reviewer: str, index: ReviewIndex | None = None) -> SavedReview:
    """Find a person's review of a sound. Raises ``PcgError`` only if the sound's file cannot be read."""
    path, index = sound.path, index or ReviewIndex(sound.path.parent)
    store = ReviewStore(path, reviewer, sound.file_sha256, index)
    try:
        review = store.load()
    except PcgError as error:
        return SavedReview(sound, store, fault=error)
    if review and not sound.matches(review.sound):
        if index.holds_sound_of(review):  # that was renamed, and its review will follow it
            return SavedReview(sound, ReviewStore(path, reviewer, sound.file_sha256))
        return SavedReview(
            sound, store, review, OtherSound(f"{path.name} has changed since {review.reviewer} reviewed it.")
        )
    if store.rivals:
        copies = " and ".join(map(str, (store.path, *store.rivals)))
        text = f"{path.name} has reviews by one person that have diverged: {copies}. Open it in the window to choose."
        return SavedReview(sound, store, review, DivergedReviews(text))
    folder = store.path.parent if store.path else path.parent
    left_behind = folder != path.parent and not folder.is_relative_to(data_folder("reviews"))
    return SavedReview(sound, store, review, found_in=folder if left_behind else None)


class FolderReviews:
    """The saved reviews of many recordings, found with one listing of each folder.

    ``thorough`` reads every recording, and so finds a review that its audio left in another folder.
    """

    def __init__(self, *, thorough: bool = True) -> None:
        self.index, self._thorough = cache(ReviewIndex), thorough

    def saved(self, audio: Path, reviewer: str) -> SavedReview:
        return load_review(Sound(audio), reviewer, self.index(audio.parent))

    def read(self, audio: Path, reviewer: str) -> Review | None:
        """Raises ``PcgError`` for one that is damaged, has diverged or is of other sound."""
        return self.saved(audio, reviewer).review if reviewer_key(reviewer) in self._files(audio) else None

    def reviewers_of(self, audio: Path) -> list[str]:
        """Return who has a review of the recording, the last to have edited first."""
        paths = last_edited_first(path for _, path in sorted(self._files(audio).items()))
        return [
            header.reviewer if (header := read_header(path)) else audio_name_and_key(path.name)[1] for path in paths
        ]

    def reviewers(self, recordings: Iterable[Path]) -> dict[str, int]:
        """Return each reviewer's name and number of reviews, the busiest first."""
        names = [name for audio in recordings for name in self.reviewers_of(audio)]
        spelt = {reviewer_key(name): name for name in reversed(names)}
        return {spelt[key]: count for key, count in Counter(map(reviewer_key, names)).most_common()}

    def _files(self, audio: Path) -> dict[str, Path]:
        checksum = ""
        with suppress(PcgError):
            checksum = Sound(audio).file_sha256 if self._thorough else ""
        return self.index(audio.parent).files(audio, checksum)


def load_case(
    take: Take, review: Review | None, engine: "Engine", progress: Progress = no_progress, known: Case | None = None
) -> Case:
    """Read and analyse a recording under its review, as the window shows it.

    The verdict is worked out afresh on the reviewer's segments. A ``known`` case of the same file and engine is used
    as far as it holds.
    """
    from pcgviewer import analysis

    path = take.path
    review = review and replace(review, site=resolved_site(take, review.site))
    if (
        known
        and (review or known.review is None)
        and _judged_part(known, known.review) == _judged_part(replace(known, take=take), review)
    ):
        return replace(known, take=take, review=review)
    if review is None:
        recording, heard = Sound.read(path, partial(read_as_answered, path, progress))
        recording = replace(recording, site=take.site) if take.site else recording
        found = analysis.run(recording, engine, progress)
        return Case(take, heard.id, recording, None, found, engine.segmenter_version, engine.classifier_version)
    recording = replace(SignalAnswers.of(review).read(path, progress), site=review.site)
    if not review.fits(recording):
        raise PcgError(f"{path.name} is no longer as long as when its review was saved.")
    found = analysis.judge(recording, review.segmentation, engine, review.cycle_choices, review.marks, review.r_peaks)
    sound = review.sound if review.audio else Sound(path).id
    return Case(take, sound, recording, review, found, review.segmenter, engine.classifier_version)


def new_review(
    reviewer: str, sound: Sound, recording: Recording, proposal: Segmentation, segmenter: MethodVersion
) -> Review:
    review = Review(reviewer, sound.file_sha256, proposal, proposal, segmenter, recording.channel, recording.site)
    return replace(review, audio=sound.audio_file, given_rate_hz=recording.given_rate_hz)


def _judged_part(case: Case, review: Review | None) -> tuple[object, ...]:
    """A review that only holds the machine's proposal is judged as no review is."""
    if review is None:
        return case.analysis.segmentation, (), (), case.take.site, case.recording.channel, case.analysis.r_peaks
    return replace(review, r_peaks=review.r_peaks or case.analysis.r_peaks).judged_part
