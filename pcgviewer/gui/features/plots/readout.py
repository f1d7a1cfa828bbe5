"""The status bar's account of what is under the pointer and what is selected."""

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.lane import Pointer
from pcgviewer.model.segmentation import State
from pcgviewer.wording.plain import clock


class Readout(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._pointer: Pointer | None = None
        workspace.timeline.hovered.connect(self._point)
        workspace.document.selection_changed.connect(self._show)
        workspace.document.segmentation_changed.connect(self._show)
        workspace.document.opened.connect(lambda: self._point(None))
        workspace.panes.page_changed.connect(self._show)

    def _point(self, pointer: Pointer | None) -> None:
        self._pointer = pointer
        self._show()

    def _show(self) -> None:
        self._workspace.status.readout.setText("   ·   ".join(self._parts()) if self._workspace.viewing() else "")

    def _parts(self) -> list[str]:
        document, pointer = self._workspace.document, self._pointer
        time_s = pointer.time_s if pointer else document.cursor_s
        parts = [clock(time_s)] if pointer or not document.selection else []
        if pointer and pointer.lane.unit and pointer.lane.low <= pointer.value <= pointer.lane.high:
            parts.append(f"{pointer.value:.3g} {pointer.lane.unit}")
        if parts and (segmentation := document.segmentation) is not None:
            index = segmentation.index_at(time_s)
            start_s, end_s = segmentation.boundaries_s[index : index + 2]
            if state := State(segmentation.states[index]):
                setter = "set by a person" if segmentation.by_person[index] else "proposed by the machine"
                parts.append(f"{state.label}, {1000 * (end_s - start_s):.0f} ms, {setter}")
        if document.selection:
            start_s, end_s = document.selection
            parts.append(f"selected {clock(start_s)} to {clock(end_s)} ({1000 * (end_s - start_s):.0f} ms)")
        return parts
