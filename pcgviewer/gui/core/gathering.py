"""Reading what is saved of a visit as it comes into view. Safe on a worker thread."""

from collections.abc import Iterable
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


def gather(
    known: "VisitRepository | None", clinic: Clinic, path: Path, reviewer: str, found_in: Iterable[Path | None]
) -> Gathered:
    """``found_in`` are the folders where reviews were found. Audio that was moved has left its visit there too."""
    from pcgviewer.store.visit_repository import VisitRepository

    repository, warnings, visit = None, list[str](), clinic.visit_of(path)
    left_in = {folder for folder in found_in if folder} if not (visit and visit.concluded) else set()
    if not known or not visit or not known.is_current(visit) or not left_in <= known.left_in:
        listed = known.paths if known and any(each.parent == path.parent for each in known.paths) else []
        repository = VisitRepository([*filter(Path.exists, listed), path], warnings.append, left_in)
        visit = repository.clinic.visit_of(path)
    reviews, index = [], cache(ReviewIndex)
    for take in visit.takes[: 2 * MAX_RECORDINGS] if visit else ():
        with suppress(PcgError):  # the view that reads its sound says what is wrong with it
            reviews.append(identified(load_review(Sound(take.path), reviewer, index(take.path.parent))))
    return Gathered(repository, warnings, reviews)


def identified(saved: SavedReview) -> SavedReview:
    """Work out the checksums that a held review is saved with, so that the GUI thread need not."""
    if saved.found and not saved.fault:
        _ = saved.sound.audio_file
    return saved
