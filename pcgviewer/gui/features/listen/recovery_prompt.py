"""Offers a recording that was cut short, and shows where input was lost."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QBrush, QColor

from pcgviewer.audio.growing_wav import read_gaps_s
from pcgviewer.audio.recovery import Interrupted, interrupted_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.wording.plain import clock

OFFER = "interrupted recording"
_GAPS_NAMED = 5


def draw_gaps(canvas: Canvas, gaps_s: list[tuple[float, float]]) -> None:
    for start_s, end_s in gaps_s:
        if canvas.shows(start_s, end_s):
            canvas.span(start_s, end_s, QBrush(QColor(canvas.colours.danger), Qt.BrushStyle.BDiagPattern))
            canvas.vline(start_s, canvas.colours.danger)


class RecoveryPrompt(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.gaps_s: list[tuple[float, float]] = []
        workspace.timeline.waveform.add_layer(lambda canvas: draw_gaps(canvas, self.gaps_s), 40)
        workspace.document.opened.connect(self._look_at_the_recording)
        self._offer()

    def _offer(self) -> None:
        if waiting := interrupted_recordings():
            more = f" There are {len(waiting)} such recordings." if len(waiting) > 1 else ""
            text = f"A recording was cut short. What was heard until then is in {waiting[0].path}.{more}"
            buttons = {
                "Open": partial(self._workspace.open_paths, [each.path for each in waiting]),
                "Do not ask again": partial(_forget, waiting),
            }
            self._workspace.banner.post(text, "warning", key=OFFER, buttons=buttons, per_document=False)

    def _look_at_the_recording(self) -> None:
        path = self._workspace.document.path
        noted = [each for each in interrupted_recordings() if each.path == path]
        self.gaps_s = (read_gaps_s(path) if path else []) or [gap for each in noted for gap in each.gaps_s]
        _forget(noted)
        if self.gaps_s:
            times = ", ".join(clock(start_s, 1) for start_s, _ in self.gaps_s[:_GAPS_NAMED])
            more = f" and {len(self.gaps_s) - _GAPS_NAMED} more times" if len(self.gaps_s) > _GAPS_NAMED else ""
            text = f"Input was lost while this was recorded, at {times}{more}. The gaps are hatched in red."
            self._workspace.banner.post(text, "warning", key="gaps")


def _forget(recordings: list[Interrupted]) -> None:
    for recording in recordings:
        recording.forget()
