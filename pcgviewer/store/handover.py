"""Passing the work that was saved under a login name to the name that its person has since given."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pcgviewer.model.review import LogEntry
from pcgviewer.store.cases import load_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.sounds import Sound
from pcgviewer.visits.history import now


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
    source, target = (load_review(Sound(path), name) for name in (old, new))
    if (review := source.review) and source.store.path and target.review is None:
        entry = LogEntry(now(), new, "Take over the review under the reviewer's own name")
        target.store.save(replace(review, reviewer=new, log=(*review.log, entry)))
        with suppress(OSError):
            source.store.path.unlink()
