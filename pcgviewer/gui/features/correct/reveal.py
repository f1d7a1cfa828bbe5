"""No edit goes unseen: one that lands outside the view is brought into it, and an undo says what it took back."""

import numpy as np
from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.review import Review


class RevealEdits(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self._before: Review | None = None
        self._now: Review | None = None
        self._document.review_changed.connect(self._remember)
        workspace.visits.edited.connect(self._reveal)

    def _remember(self) -> None:
        self._before, self._now = self._now, self._document.review

    def _reveal(self) -> None:
        if not self._before or not self._now or not self._now.log or not self._workspace.viewing():
            return
        axis, what = self._workspace.timeline.axis, self._now.log[-1].what
        spans_s = _changed_spans_s(self._before, self._now)
        unseen = bool(spans_s) and not any(
            start_s <= axis.end_s and axis.start_s <= end_s for start_s, end_s in spans_s
        )
        if unseen:
            axis.centre_on(sum(spans_s[0]) / 2)
            self._workspace.status.hint(f"{what}.")


def _changed_spans_s(before: Review, after: Review) -> list[tuple[float, float]]:
    spans_s = [(mark.start_s, mark.end_s) for mark in set(before.marks) ^ set(after.marks)]
    spans_s += [(choice.time_s, choice.time_s) for choice in set(before.cycle_choices) ^ set(after.cycle_choices)]
    if before.segmentation is not after.segmentation:
        sides = before.segmentation, after.segmentation
        times_s = np.union1d(*(side.boundaries_s for side in sides))
        old, new = (
            (side.states + 8 * side.by_person)[np.searchsorted(side.boundaries_s[1:-1], times_s[:-1], side="right")]
            for side in sides
        )
        changed = np.flatnonzero(old != new)
        spans_s += zip(times_s[changed].tolist(), times_s[changed + 1].tolist(), strict=True)
    return sorted(spans_s)
