"""Where in time the classifier hears a murmur."""

import numpy as np
from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.model.recording import Trace

_TIP = "The classifier's evidence of a murmur at each moment, from none (bottom) to certain (top)."


class Evidence(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._arrangement = workspace.document, workspace.arrangement
        self.lane = workspace.timeline.add_lane("Murmur", _TIP, 40, height=30)
        self.lane.set_value_range(0.0, 1.1)
        self.lane.add_layer(self._draw, 20)
        self._document.analysis_changed.connect(self._show)
        self._arrangement.changed.connect(self._show)

    @property
    def _evidence(self) -> Trace | None:
        analysis = self._document.analysis
        wanted = self._arrangement.research and not self._document.verdict_hidden
        return analysis.verdict.evidence if analysis and wanted else None

    def _show(self) -> None:
        # The lane stays while the next verdict is awaited, or the plots would jump at every recording.
        if self._document.analysis or self._document.verdict_hidden or not self._document.recording:
            self.lane.setVisible(self._evidence is not None)
        self.lane.refresh()

    def _draw(self, canvas: Canvas) -> None:
        if not (evidence := self._evidence):
            return
        times_s, values = outline(evidence, canvas.start_s, canvas.end_s, canvas.columns)
        if len(values) > canvas.columns:
            # Filling under a line that zigzags in every column is slow, so only its tops are kept.
            starts = np.arange(0, len(values), 4)
            times_s, values = times_s[starts], np.maximum.reduceat(values, starts)
        canvas.curve(times_s, values, canvas.colours.danger, translucent(canvas.colours.danger, 0.3))
