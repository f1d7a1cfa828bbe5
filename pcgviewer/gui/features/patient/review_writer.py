"""Changing the reviews of several recordings as one step, whether or not one of them is open."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.review import Review
from pcgviewer.store.review_store import ReviewStore
from pcgviewer.visits.history import History
from pcgviewer.worklist.cache import file_key
from pcgviewer.worklist.entry import Result
from pcgviewer.worklist.visit_sites import same_work, saved_review


def write_reviews(
    workspace: Workspace, description: str, before: Mapping[Path, Review], after: Mapping[Path, Review]
) -> dict[Path, Review]:
    """Returns them as saved. Nothing is written unless all in ``before`` can be, and are still as they are there."""
    document, written = workspace.document, {}
    with ExitStack() as locks:
        places = {path: _claim(workspace, path, before[path], locks) for path in before}
        try:
            for path, new in after.items():
                store, current = places[path]
                new = replace(current, findings=new.findings, decisions=new.decisions, call=new.call, status=new.status)
                if store is None:
                    document.put(description, new)
                    if not workspace.autosave.flush():
                        raise PcgError(f"The review of {path.name} could not be saved.")
                    written[path] = document.review or new
                    continue
                history = History(current)
                history.put(description, new)
                if refusal := store.save(history.review):
                    text = f"{refusal} The review is saved in {store.fallback.parent} instead."
                    workspace.banner.post(text, "warning", key="visit saved elsewhere", per_document=False)
                written[path] = history.review
        finally:
            saved = [(path, review, _result(review)) for path, review in written.items() if path != document.path]
            workspace.patients.reviews_changed.emit(saved)
    return written


def _claim(workspace: Workspace, path: Path, expected: Review, locks: ExitStack) -> tuple[ReviewStore | None, Review]:
    """The store, which the open recording does not need, and the review as it is now."""
    document, store = workspace.document, None
    if file_key(path) is None:
        raise PcgError(f"{path.name} is no longer there.")
    if path == document.path:
        if not document.editable or not document.review:
            raise PcgError(document.read_only_reason or f"{path.name} is still being opened. Try again in a moment.")
        current = document.review
    else:
        store = ReviewStore(path, workspace.opener.reviewer, expected.audio_sha256)
        if (lock := lock_review(store.beside)) is None:
            raise PcgError(f"The review of {path.name} is open in another window.")
        locks.callback(lock.unlock)
        current = saved_review(store) or expected
    if not same_work(current, expected):
        raise PcgError(f"The review of {path.name} has changed meanwhile, so nothing was done.")
    if store:
        machine = {"machine_verdict": expected.machine_verdict, "classifier": expected.classifier}
        current = replace(current, site=expected.site, r_peaks=current.r_peaks or expected.r_peaks, **machine)  # type: ignore[arg-type]
    return store, current


def _result(review: Review) -> Result | None:
    return Result.of(review.machine_verdict, review.segmentation) if review.machine_verdict else None
