"""The lane of envelopes."""

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Progress

TITLES = {"homomorphic": "Homomorphic", "hilbert": "Hilbert", "shannon": "Shannon", "energy": "Energy"}
_SHOWN_AT_FIRST = ["homomorphic", "hilbert"]
_CLINICAL = "homomorphic"
_SETTING = "plots/envelopes"
_TASK = "envelopes"


class Envelopes(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._lane = workspace, workspace.timeline.envelopes
        self._traces: dict[str, Trace] = {}
        self._asked = False
        self._chosen = [name for name in TITLES if name in workspace.settings.get(_SETTING, _SHOWN_AT_FIRST)]
        self._lane.set_value_range(-0.03, 1.45)
        self._lane.add_layer(self._draw, 20)
        workspace.document.recording_changed.connect(self._forget)
        # They come after the verdict: at launch their imports would hold it up, and an hour would take more memory.
        workspace.document.analysis_changed.connect(self._follow_verdict)
        workspace.analyst.gave_up.connect(self._compute)
        workspace.theme.changed.connect(self._show)
        workspace.arrangement.changed.connect(self._show)
        self._show()

    @property
    def shown(self) -> list[str]:
        return self._chosen if self._workspace.arrangement.research else [_CLINICAL]

    def toggle(self, name: str) -> None:
        self._chosen = [each for each in TITLES if (each in self._chosen) != (each == name)]
        self._workspace.settings.set(_SETTING, self._chosen)
        self._show()

    def _forget(self) -> None:
        self._workspace.tasks.cancel(_TASK)
        self._asked = False
        self._take({})

    def _follow_verdict(self) -> None:
        if self._workspace.document.analysis:
            self._compute()

    def _compute(self) -> None:
        if not self._asked and (recording := self._workspace.document.recording):
            self._asked = True
            self._workspace.tasks.start(_TASK, lambda progress: _envelopes(recording, progress), self._take)

    def _take(self, traces: dict[str, Trace]) -> None:
        self._traces = traces
        self._lane.refresh()

    def _colour(self, name: str) -> str:
        colours = self._workspace.theme.colours
        return colours.series[list(TITLES).index(name)] if self._workspace.arrangement.research else colours.muted

    def _show(self) -> None:
        named = self.shown if self._workspace.arrangement.research else []
        self._lane.title = "Envelopes" if named else "Envelope"
        self._lane.legend = [(f"— {TITLES[name]}", self._colour(name)) for name in named]
        self._lane.setVisible(bool(self.shown))
        self._lane.refresh()

    def _draw(self, canvas: Canvas) -> None:
        for name in reversed(self.shown):
            if name in self._traces:
                canvas.trace(self._traces[name], self._colour(name))


def _envelopes(recording: Recording, progress: Progress) -> dict[str, Trace]:
    from pcgviewer.dsp.display import display_envelopes

    return display_envelopes(recording, progress)
