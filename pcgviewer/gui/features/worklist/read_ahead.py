"""Reading and analysing the recordings that are likely to be opened next, so that they open at once."""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject

from pcgviewer.gui.core.opener import Prepared, prepare
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.io.signals.audio_file import probe_duration_s
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.types import Progress
from pcgviewer.store.sounds import file_stamp

PREFETCHING = "prefetch"
LONGEST_PREFETCH_S = 300.0
HEAD_START_S = 0.1  # for the plots of the recording that has just opened


class _Ahead(NamedTuple):
    """Good for as long as the file and the methods stay as they were."""

    path: Path
    conditions: tuple[object, ...]
    prepared: Prepared | None


class ReadAhead(QObject):
    def __init__(self, workspace: Workspace, listing: Listing) -> None:
        super().__init__(workspace)
        self._workspace, self._listing = workspace, listing
        self._ahead: list[_Ahead] = []
        workspace.document.analysis_changed.connect(self._prefetch)
        listing.arranged.connect(self._prefetch)

    def take(self, path: Path) -> Prepared | None:
        """This is about to be opened, so reading anything else stops."""
        self._workspace.tasks.cancel(PREFETCHING)
        ahead = self._find(path)
        return ahead.prepared if ahead else None

    def forget(self) -> None:
        self._ahead = []

    def _conditions(self, path: Path) -> tuple[object, ...]:
        return file_stamp(path), self._workspace.analyst.choice

    def _find(self, path: Path) -> _Ahead | None:
        return next((each for each in self._ahead if each[:2] == (path, self._conditions(path))), None)

    def _prefetch(self) -> None:
        workspace, listing = self._workspace, self._listing
        if not workspace.document.analysis_is_current or workspace.tasks.busy(PREFETCHING):
            return
        paths = [listing.entries[i].path for i in (listing.next_waiting(), listing.neighbour(1)) if i is not None]
        self._ahead = [each for each in map(self._find, dict.fromkeys(paths)) if each]
        path = next((path for path in paths if not self._find(path)), None)
        if path is None:
            return
        conditions = self._conditions(path)

        def done(prepared: Prepared | None) -> None:
            self._ahead.append(_Ahead(path, conditions, prepared))
            self._prefetch()

        work = partial(_prepare, path, workspace.analyst.choice)
        workspace.tasks.start(PREFETCHING, work, done, failed=lambda fault: done(None))


def _prepare(path: Path, choice: EngineChoice, progress: Progress) -> Prepared | None:
    """The analysis leaves its features on the recording, so the verdict that follows the opening is quick as well."""
    from pcgviewer import analysis

    time.sleep(HEAD_START_S)
    progress(0.0)
    if probe_duration_s(path) > LONGEST_PREFETCH_S:
        return None
    engine, prepared = choice.load(), prepare(path, progress)
    if choice.proposals:
        return prepared  # the analyst reads those, and says what is wrong with them
    proposal = analysis.run(prepared.recording, engine, progress).segmentation
    return replace(prepared, proposal=proposal, segmenter=engine.segmenter_version)
