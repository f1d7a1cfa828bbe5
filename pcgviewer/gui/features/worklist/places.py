"""Where the person left off: the last list, the recording in each list, and the view of it."""

import os
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace

MAX_PLACES = 20
_SETTING = "worklist/places"


class Places(QObject):
    """Each place is ``[roots, recording, [start_s, end_s, cursor_s]]``, the latest first."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._places: list[Any] = list(filter(_is_place, workspace.settings.get(_SETTING, list[Any]())))
        self._roots: list[str] = []
        self._to_restore: Any = None
        workspace.document.opened.connect(self._arrive)
        workspace.navigator.visit_changed.connect(
            lambda: self._remember() if workspace.navigator.in_visit_view() else None
        )
        workspace.quitting.connect(self._remember)

    def last_roots(self) -> list[Path]:
        return [Path(root) for root in self._places[0][0] if os.path.exists(root)] if self._places else []  # noqa: PTH110 (never raises)

    def recording_in(self, roots: list[Path]) -> Path | None:
        place = self._place(list(map(str, roots)))
        return Path(place[1]) if place else None

    def enter(self, roots: list[Path]) -> None:
        """The recordings that open from now on belong to this list."""
        self._remember()
        self._roots = list(map(str, roots))
        self._to_restore = self._place(self._roots)
        if self._to_restore and self._to_restore[1] == str(self._workspace.document.path):
            self._arrive()

    def _place(self, roots: list[str]) -> Any:
        return next((place for place in self._places if place[0] == roots), None)

    def _arrive(self) -> None:
        document = self._workspace.document
        place, self._to_restore = self._to_restore, None
        if place and place[1] == str(document.path):
            start_s, end_s, cursor_s = place[2]
            self._workspace.timeline.axis.set_range(start_s, end_s)
            document.set_cursor(cursor_s)
        self._remember()

    def _remember(self) -> None:
        document, axis = self._workspace.document, self._workspace.timeline.axis
        path = self._workspace.navigator.visit_path or document.path
        view = (axis.start_s, axis.end_s, document.cursor_s) if path == document.path else (0, axis.width_s, 0)
        if path and any(path.is_relative_to(root) or path.parent == Path(root).parent for root in self._roots):
            place = [self._roots, str(path), list(map(float, view))]
            self._places = [place, *(other for other in self._places if other[0] != self._roots)][:MAX_PLACES]
            self._workspace.settings.set(_SETTING, self._places)


def _is_place(stored: object) -> bool:
    match stored:
        case [list(roots), str(), [float(start_s), float(end_s), float(cursor_s)]]:
            return all(isinstance(root, str) for root in roots) and 0 <= start_s < end_s < 1e6 and 0 <= cursor_s < 1e6
    return False
