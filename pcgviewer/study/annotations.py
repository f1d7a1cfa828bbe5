"""Everyone's work on each recording, and whose counts as the reference."""

import hashlib
import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.review import CONSENSUS, Review
from pcgviewer.model.types import Progress, Warn, each_in_turn, no_progress, no_warning
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import is_consensus, reviewer_key
from pcgviewer.store.typed_json import encode
from pcgviewer.wording import counted, listed


@dataclass(frozen=True)
class Annotated:
    """One recording's reviews, by the annotators' names. ``unfinished`` names those whose review was not taken."""

    path: Path
    annotations: tuple[Review, ...] = ()
    consensus: Review | None = None
    unfinished: tuple[str, ...] = ()

    def by(self, reviewer: str) -> Review | None:
        reviews = filter(None, (*self.annotations, self.consensus))
        return next((each for each in reviews if reviewer_key(each.reviewer) == reviewer_key(reviewer)), None)

    @property
    def sources(self) -> tuple[tuple[str, str], ...]:
        """As ``Adjudication`` has them."""
        return tuple((each.reviewer, _digest(each)) for each in self.annotations)

    @property
    def changed_since_consensus(self) -> list[str]:
        """The annotators whose work is not what the consensus was made from."""
        made = self.consensus and self.consensus.adjudication
        return [name for name, digest in self.sources if made and (name, digest) not in made.sources]


def read_annotations(
    paths: Sequence[Path], *, signed_off_only: bool = True, progress: Progress = no_progress, warn: Warn = no_warning
) -> list[Annotated]:
    """Return one for each recording, in order. A review that cannot be read is left out, with a warning."""
    saved = FolderReviews()
    return [_read(path, saved, signed_off_only, warn) for path, _ in each_in_turn(paths, progress)]


def annotators_of(recordings: Iterable[Annotated]) -> list[str]:
    """Return each annotator's name once, as it is first spelt, in order."""
    names: dict[str, str] = {}
    for review in (review for each in recordings for review in each.annotations):
        names.setdefault(reviewer_key(review.reviewer), review.reviewer)
    return [names[key] for key in sorted(names)]


def check_reviewers(recordings: Sequence[Annotated], wanted: Collection[str]) -> None:
    """Raise ``PcgError``, and name those who have, if one of the ``wanted`` has no review among these."""
    known = [*annotators_of(recordings), *[CONSENSUS] * any(each.consensus for each in recordings)]
    if absent := [name for name in wanted if reviewer_key(name) not in map(reviewer_key, known)]:
        has = f"There are those of {listed(known)}." if known else "Nobody has."
        raise PcgError(f"{absent[0]} has no finished review of these recordings. {has}")


def references(recordings: Sequence[Annotated], reviewer: str = "", warn: Warn = no_warning) -> dict[Path, Review]:
    """Return the review that is the truth for each recording that has one.

    That is the named reviewer's. With no name it is the consensus, or else the only annotator's. Raises ``PcgError``
    if a recording has several annotators and no consensus: to leave those out would keep only the easy ones.
    """
    if reviewer:
        check_reviewers(recordings, [reviewer])
    elif unsettled := [each for each in recordings if len(each.annotations) > 1 and not each.consensus]:
        names = ", ".join([each.path.stem for each in unsettled[:3]] + ["…"] * (len(unsettled) > 3))
        raise PcgError(
            f"{listed(annotators_of(unsettled))} have reviewed the same {counted(len(unsettled), 'recording')}, with no"
            f" consensus ({names}). Adjudicate them in the window, or choose whose work to take with --reviewer."
        )
    chosen = {}
    for each in recordings:
        review = each.by(reviewer) if reviewer else each.consensus or next(iter(each.annotations), None)
        if review and review is each.consensus and (changed := each.changed_since_consensus):
            warn(f"{each.path.name}: its consensus was made without the present work of {listed(changed)}.")
        if review:
            chosen[each.path] = review
    return chosen


def _read(path: Path, saved: FolderReviews, signed_off_only: bool, warn: Warn) -> Annotated:
    reviews, unfinished = [], []
    for name in sorted(saved.reviewers_of(path), key=reviewer_key):
        try:
            review = saved.read(path, name)
        except PcgError as error:
            warn(f"{error} That review is left out.")
            review = None
        if review and (review.status == "signed off" or not signed_off_only):
            reviews.append(review)
        else:
            unfinished.append(name)
    consensus = next((each for each in reviews if is_consensus(each.reviewer)), None)
    return Annotated(path, tuple(each for each in reviews if each is not consensus), consensus, tuple(unfinished))


def _digest(review: Review) -> str:
    assessment = review.assessment
    work: list[object] = [
        review.segmentation.boundaries_s.tolist(),
        review.segmentation.states.tolist(),
        encode(review.notes),
    ]
    work += [encode(assessment.findings), assessment.answer, assessment.choices]
    return hashlib.sha256(json.dumps(work).encode()).hexdigest()[:16]
