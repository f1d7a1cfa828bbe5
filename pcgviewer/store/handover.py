"""Passing the work that was saved under a login name to the name that its person has since given."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pcgviewer.model.review import LogEntry
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.review_store import ReviewStore
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.history import now
from pcgviewer.visits.patient import same_reviewer


def left_under(paths: Iterable[Path], old: str, new: str) -> list[Path]:
    """The recordings that have a review under the old name, and none under the new."""
    indexes: dict[Path, ReviewIndex] = {}
    old_key, new_key, found = reviewer_key(old), reviewer_key(new), []
    for path in paths:
        index = indexes.get(folder := path.parent) or indexes.setdefault(folder, ReviewIndex(folder))
        if old_key in (keys := index.candidates(path)) and new_key not in keys:
            found.append(path)
    return found


def hand_over_review(path: Path, old: str, new: str) -> None:
    """The old file goes only once the new one is written."""
    source, target = ReviewStore(path, old), ReviewStore(path, new)
    review = source.load()
    if review and source.path and not source.rivals and target.load() is None:
        entry = LogEntry(now(), new, "Take over the review under the reviewer's own name")
        target.save(replace(review, reviewer=new, log=(*review.log, entry)))
        with suppress(OSError):
            source.path.unlink()


def hand_over_conclusions(clinic: Clinic, old: str, new: str) -> Clinic:
    """An edit. A signature is of one name, so it does not pass."""
    visits = [
        replace(
            visit,
            conclusions=tuple(
                replace(c, reviewer=new) if same_reviewer(c.reviewer, old) else c for c in visit.conclusions
            ),
        )
        for visit in clinic.visits.values()
        if visit.conclusions and not any(same_reviewer(each.reviewer, new) for each in visit.conclusions)
    ]
    return clinic.with_visits(*visits)
