"""A saved review, with the fields that scripts are promised."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path

from pcgviewer.api.arguments import PathLike, as_path
from pcgviewer.io.signals.audio_file import recordings_among
from pcgviewer.model.assessment import Mark
from pcgviewer.model.review import Review
from pcgviewer.store import review_file
from pcgviewer.store.earlier_reviews import called_murmurs
from pcgviewer.store.record_files import record_names
from pcgviewer.store.review_names import audio_name_and_key
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.grouping import home_folder
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.summary import NOT_ASSESSED, AssessmentSummary, summary_of


@dataclass(frozen=True)
class ReviewWithCall(Review):
    """A review with ``call``, its assessment as flat fields, and ``findings``, its marks."""

    call: AssessmentSummary = NOT_ASSESSED

    @property
    def findings(self) -> tuple[Mark, ...]:
        return self.marks


def read_review(path: PathLike) -> ReviewWithCall:
    """Read one person's work on one recording, from the ``.review.json`` file that the window saves beside it.

    Returns:
        A review with ``segmentation`` (as corrected), ``proposal`` (the machine's), ``findings`` (each with ``kind``,
        ``start_s``, ``end_s`` and ``text``), ``call`` (``murmur``, ``outcome``, ``diagnosis``, ``comment`` and so
        on), ``status`` (new, in progress, flagged or signed off) and ``reviewer``. The outcome and the diagnosis are
        those of the reviewer's conclusion on the visit, whose files lie in the same folder.

    Raises:
        PcgError: The file is missing, damaged, no review, or from a later version of the program.
    """
    review = review_file.read_review(file := as_path(path).absolute())
    call = summary_of(review, _visit_of(review, file))
    # The list is filled only where the flat fields cannot say it all.
    call = replace(call, murmurs=()) if called_murmurs(replace(call, murmurs=())) == call.murmurs else call
    return ReviewWithCall(**{each.name: getattr(review, each.name) for each in fields(Review)}, call=call)


def _visit_of(review: Review, file: Path) -> Visit | None:
    folders = dict.fromkeys((file.parent, home_folder(file.parent)))
    names = tuple(frozenset(record_names(folder)) for folder in folders)
    if not any(names):
        return None
    clinic = _clinic(file.parent, names, file.parent.stat().st_mtime_ns)
    named = [
        file.with_name(name)
        for name in (audio_name_and_key(file.name)[0], review.audio and Path(review.audio.name).name)
        if name
    ]
    others = (take.path for visit in clinic.visits.values() if visit.conclusions for take in visit.takes)
    return next((clinic.visit_of(path) for path in chain(named, others) if Sound(path).matches(review.sound)), None)


@lru_cache(maxsize=1)
def _clinic(folder: Path, *state: object) -> Clinic:
    """A script reads a folder's reviews one after another. No record is ever changed under its name."""
    return VisitRepository(
        recordings_among(folder, sorted(each.name for each in folder.iterdir() if each.is_file()))
    ).clinic
