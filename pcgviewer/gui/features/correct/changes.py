"""Shows what segmenting again has changed, until the segments next change."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QRectF

from pcgviewer.gui.core.messages import Level
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.bands import draw_strip
from pcgviewer.gui.drawing.canvas import Canvas, premultiplied
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.measure.changes import changes
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Span
from pcgviewer.visits.history import Step

_MESSAGE = "changes"
_BAR_PX = 5


class ChangesShown(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document, timeline = workspace, workspace.document, workspace.timeline
        self.spans_s: tuple[Span, ...] = ()
        self._edges_s = np.empty(0)
        self._before: Segmentation | None = None
        self._after: Segmentation | None = None
        self._step: Step | None = None
        self.lane = timeline.add_lane("Before", "The segments before they were last redone.", 21, height=20)
        self.lane.add_layer(self._draw_before, 10)
        self.lane.hide()
        for lane in (timeline.waveform, timeline.overview):
            lane.add_layer(self._draw_highlight, 35)
        workspace.analyst.segmented_again.connect(self._show)
        self._document.review_changed.connect(self._follow)

    def clear(self) -> None:
        if self._after is not None:
            self.spans_s, self._edges_s, self._before, self._after = (), np.empty(0), None, None
            self._workspace.banner.dismiss(_MESSAGE)
            self.lane.hide()
            self._workspace.timeline.refresh()

    def _show(self, before: Segmentation, limited: bool) -> None:
        """Moved boundaries get a passing remark. Changed beats get a message that stays, with ways to go on."""
        workspace, review = self._workspace, self._document.review
        if not review:
            return
        self.clear()
        self._before, self._after, self._step = before, review.segmentation, self._last_step()
        found = changes(before, self._after)
        self.spans_s, self._edges_s = found.spans_s, np.ravel(found.spans_s)
        text = f"{'In the selection' if limited else 'Over the whole recording'}: {found}."
        buttons: dict[str, Callable[[], object]] = {}
        if found.spans_s:
            buttons["Undo"] = workspace.visits.undo
        if limited:
            buttons["Redo them everywhere"] = workspace.analyst.decode_rest
        if found.changes_beats or limited:
            level: Level = "warning" if found.swapped else "info"
            workspace.banner.post(text, level, key=_MESSAGE, buttons=buttons, dismissed=self.clear)
        else:
            workspace.status.hint(text)
        self.lane.setVisible(found.changes_beats)
        workspace.timeline.refresh()

    def _follow(self) -> None:
        review = self._document.review
        if not review or review.segmentation != self._after:
            self.clear()
        elif self._last_step() is not self._step:
            self._workspace.banner.dismiss(_MESSAGE)  # its Undo would now take back something else

    def _last_step(self) -> Step | None:
        return next(reversed(self._workspace.visits.history.done), None)

    def _draw_before(self, canvas: Canvas) -> None:
        if self._before is not None:
            draw_strip(canvas, self._before)

    def _draw_highlight(self, canvas: Canvas) -> None:
        if self.spans_s:
            inside = np.searchsorted(self._edges_s, canvas.column_times_s, side="right") % 2 == 1
            inside[np.searchsorted(canvas.column_times_s[:-1], self._starts_in_view(canvas))] = True
            wash, bar = premultiplied(translucent(canvas.colours.warning, opacity) for opacity in (0.1, 1.0))
            rect = canvas.rect
            canvas.stripes(wash * inside)
            canvas.stripes(bar * inside, QRectF(rect.left(), rect.top(), rect.width(), _BAR_PX))

    def _starts_in_view(self, canvas: Canvas) -> list[float]:
        """So that a change narrower than a pixel still shows."""
        return [start_s for start_s, _ in self.spans_s if canvas.start_s <= start_s <= canvas.end_s]
