"""A whole folder's differences, and accepting in one step every recording that has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.review import CONSENSUS, LogEntry
from pcgviewer.model.status import sign_off
from pcgviewer.model.types import Progress, each_in_turn, no_progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.study.annotations import Annotated, read_annotations
from pcgviewer.study.consensus import begin_consensus, differences, to_settle
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.history import now


@dataclass(frozen=True)
class Standing:
    """The recordings of several annotators. ``agreed`` are those that need only be accepted.

    ``waiting`` are agreed so far, but someone has not finished. ``warnings`` name the reviews that cannot be read.
    """

    differing: tuple[Path, ...]
    agreed: tuple[Annotated, ...]
    waiting: tuple[Path, ...]
    warnings: tuple[str, ...]


def standing_of(paths: Sequence[Path], clinic: Clinic, progress: Progress = no_progress) -> Standing:
    differing, agreed, waiting, warnings = [], [], [], list[str]()
    for each in read_annotations(paths, progress=progress, warn=warnings.append):
        visit = clinic.visit_of(each.path)
        if len(each.annotations) < 2:
            continue
        if to_settle(differences(each, visit), visit) or (each.consensus and each.changed_since_consensus):
            differing.append(each.path)
        elif each.unfinished and not each.consensus:
            waiting.append(each.path)
        elif not each.consensus:
            agreed.append(each)
    return Standing(tuple(differing), tuple(agreed), tuple(waiting), tuple(warnings))


def accept_agreed(
    agreed: Sequence[Annotated], clinic: Clinic, adjudicator: str, progress: Progress = no_progress
) -> list[str]:
    """Save a signed-off consensus of each. Returns why any was not saved. One that exists is never replaced."""
    reviews, faults = FolderReviews(), []
    for each, _ in each_in_turn(agreed, progress):
        try:
            saved = reviews.saved(each.path, CONSENSUS)
            if saved.review:
                raise PcgError(f"{each.path.name} has a consensus already.")
            review = begin_consensus(each, clinic.visit_of(each.path), adjudicator)
            entry = LogEntry(now(), adjudicator, "Accept what all annotators agree on")
            if fault := saved.store.save(replace(sign_off(review), log=(entry,))):
                faults.append(f"The consensus of {each.path.name} is in your data folder. {fault}")
        except PcgError as error:
            faults.append(str(error))
    return faults
