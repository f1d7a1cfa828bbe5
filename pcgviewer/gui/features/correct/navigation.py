"""Moving the cursor and the selection from the keyboard."""

from functools import partial

import numpy as np

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.doubts import doubtful_spans

_APART_S = 1e-6
_DOUBT_VIEW_S = 6.0


class Navigation:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._document, self._axis = workspace, workspace.document, workspace.timeline.axis
        add = partial(workspace.actions.add, menu="Go", enabled=workspace.viewing)
        for word, step, arrow in (("Next", 1, "Right"), ("Previous", -1, "Left")):
            name = word.lower()
            add(
                f"go.{name}_doubt",
                f"{word} doubt",
                partial(self._go_to_doubt, step),
                tip=f"Select the {name} cycle that the segmenter is unsure of",
                keys="D" if step > 0 else "Shift+D",
                group=10,
                icon="mdi6.help-rhombus-outline",
                toolbar=60 if step > 0 else None,
                word="Next doubt",
            )
            tip = f"Put the cursor on the {name} boundary"
            add(f"go.{name}_boundary", f"{word} boundary", partial(self._step, step), tip=tip, keys=arrow, group=20)
            tip = f"Select the {name} cycle"
            add(
                f"go.{name}_cycle",
                f"{word} cycle",
                partial(self._go_to_cycle, step),
                tip=tip,
                keys=f"Alt+{arrow}",
                group=25,
            )
            add(
                f"edit.extend_{name}",
                f"Extend the selection {arrow.lower()}",
                partial(self._step, step, extend=True),
                tip=f"Select as far as the {name} boundary",
                keys=f"Shift+{arrow}",
                menu="Edit",
                group=30,
            )
        add("go.start", "Start", partial(self._go, 0.0), tip="Go to the start of the recording", keys="Home", group=30)
        add("go.end", "End", partial(self._go, np.inf), tip="Go to the end of the recording", keys="End", group=30)
        add = partial(add, menu="Edit", group=20)
        everything = partial(self._document.select, np.inf, 0.0)
        add("edit.select_all", "Select all", everything, tip="Select the whole recording", keys="Ctrl+A")
        add(
            "edit.select_none", "Select nothing", self._escape, tip="Abandon a drag, or clear the selection", keys="Esc"
        )

    def _go(self, time_s: float) -> None:
        self._document.set_cursor(time_s)
        self._axis.reveal(self._document.cursor_s)

    def _escape(self) -> None:
        self._workspace.timeline.setFocus()  # out of any text field, so that the letter keys work again
        if not self._workspace.timeline.cancel_gesture():
            self._document.set_cursor(self._document.cursor_s)

    def _step(self, step: int, extend: bool = False) -> None:
        document, segmentation = self._document, self._document.segmentation
        times_s = segmentation.boundaries_s if segmentation is not None else np.empty(0)
        ahead_s = times_s[step * (times_s - document.cursor_s) > _APART_S][::step]
        if len(ahead_s):
            document.select(document.anchor_s if extend else ahead_s[0], ahead_s[0])
            self._axis.reveal(document.cursor_s)

    def _go_to_cycle(self, step: int) -> None:
        segmentation = self._document.segmentation
        spans = [(cycle.start_s, cycle.end_s) for cycle in segmentation.beats] if segmentation is not None else []
        if (index := self._index_ahead(spans, step)) is not None:
            self._workspace.timeline.go_to(*spans[index])

    def _go_to_doubt(self, step: int) -> None:
        review = self._document.review
        spans = doubtful_spans(review) if review else []
        if not spans:
            self._workspace.status.hint("The segmenter has no doubts left in this recording.")
            return
        index = self._index_ahead(spans, step)
        if index is None:
            index = 0 if step > 0 else len(spans) - 1
        start_s, end_s = spans[index]
        if self._axis.width_s > 2 * _DOUBT_VIEW_S:
            self._axis.set_range(0, _DOUBT_VIEW_S)
        self._axis.centre_on((start_s + end_s) / 2)
        self._workspace.timeline.go_to(start_s, end_s)
        self._workspace.status.hint(f"Doubt {index + 1} of {len(spans)}. Correct it, or press Y if it is right.")

    def _index_ahead(self, spans: list[tuple[float, float]], step: int) -> int | None:
        selection = self._document.selection
        from_s = selection.start_s if selection else self._document.cursor_s - 2 * _APART_S
        ahead = [index for index, (start_s, _) in enumerate(spans) if step * (start_s - from_s) > _APART_S]
        return ahead[::step][0] if ahead else None
