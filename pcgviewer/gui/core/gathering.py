"""Reading what is saved of a visit as it comes into view. Safe on a worker thread."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.store.cases import SavedReview, load_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.sounds import Sound
from pcgviewer.visits.clinic import Clinic

if TYPE_CHECKING:
    from pcgviewer.store.visit_repository import VisitRepository

GATHERING = "gather the visit"
MAX_RECORDINGS = 40


class Gathered(NamedTuple):
    """``repository`` is a new one, if the window's lacked the visit or was out of date."""

    repository: "VisitRepository | None"
    warnings: list[str]
    reviews: list[SavedReview]


def gather(known: "VisitRepository | None", clinic: Clinic, path: Path, reviewer: str) -> Gathered:
    from pcgviewer.store.record_files import record_names
    from pcgviewer.store.visit_repository import VisitRepository

    repository, warnings, visit = None, list[str](), clinic.visit_of(path)
    listed = known.paths if known else []
    if not known or not visit or not known.is_current(visit):
        repository = VisitRepository([*filter(Path.exists, listed), path], warnings.append)
        visit = repository.clinic.visit_of(path)
    reviews, index = [], cache(ReviewIndex)
    for take in visit.takes[: 2 * MAX_RECORDINGS] if visit else ():
        with suppress(PcgError):  # the view that reads its sound says what is wrong with it
            reviews.append(identified(load_review(Sound(take.path), reviewer, index(take.path.parent))))
    # Audio that was moved without its reviews has left its visit behind too.
    folders = {each.found_in for each in reviews if each.found_in and record_names(each.found_in)}
    if folders and visit and not visit.log and not visit.conclusions:
        moved = VisitRepository([*filter(Path.exists, listed), path], left_in=folders)
        repository = moved if moved.away else repository
    return Gathered(repository, warnings, reviews)


def identified(saved: SavedReview) -> SavedReview:
    """Work out the checksums that a held review is saved with, so that the GUI thread need not."""
    if saved.found and not saved.fault:
        _ = saved.sound.audio_file
    return saved
