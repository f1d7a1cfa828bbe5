"""Playing one site of the visit, or each in turn."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer import wording
from pcgviewer.audio.passage import Passage
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.gui.features.patient.strip import clearest_s
from pcgviewer.model.recording import Trace

IN_TURN_S = 8.0
GAP_MS = 350
PLAYHEAD_MS = 30


class Listening(QObject):
    changed = Signal()
    """Another site is playing, or none."""
    moved = Signal(Path, float)

    def __init__(self, workspace: Workspace, open_visit: OpenVisit) -> None:
        super().__init__(workspace)
        self._sound, self._open = workspace.sound, open_visit
        self.path: Path | None = None
        self._trace: Trace | None = None
        self._queue: list[Path] = []
        self._gap = QTimer(self, singleShot=True, interval=GAP_MS)
        self._gap.timeout.connect(self._play_next)
        self._playhead = QTimer(self, interval=PLAYHEAD_MS)
        self._playhead.timeout.connect(self._tick)
        self._sound.changed.connect(self._follow_player)
        workspace.navigator.visit_changed.connect(self.stop)

    @property
    def busy(self) -> bool:
        return self.path is not None or self._gap.isActive()

    def play_in_turn(self, first: Path | None) -> None:
        """The clearest seconds of each site, going round from ``first``."""
        paths = [path for path in self._open.sites if self._open.loaded_site(path)]
        place = paths.index(first) if first in paths else 0
        self._queue = paths[place:] + paths[:place]
        self._play_next()

    def play_site(self, path: Path, from_s: float = 0.0) -> None:
        self._queue = []
        if site := self._open.loaded_site(path):
            self._play(path, 0.0, site.recording.duration_s, from_s)

    def stop(self) -> None:
        self._queue = []
        self._gap.stop()
        if self.path and self._sound.player:
            self._sound.player.stop()
        self.changed.emit()

    def _play_next(self) -> None:
        path = self._queue.pop(0) if self._queue else None
        if path and (site := self._open.loaded_site(path)):
            duration_s = site.recording.duration_s
            start_s = max(0.0, min(clearest_s(site), duration_s - IN_TURN_S))
            self._play(path, start_s, min(start_s + IN_TURN_S, duration_s), start_s)

    def _play(self, path: Path, start_s: float, end_s: float, from_s: float) -> None:
        site, findings, player = self._open.loaded_site(path), self._open.sites.get(path), self._sound.player
        if not site or not findings or not player:
            return
        self._gap.stop()
        self._trace = site.recording.derived(Listening, lambda: Trace(site.recording.samples, site.recording.rate_hz))
        self.path = path
        self._playhead.start()
        self.moved.emit(path, from_s)
        player.play_passage(
            Passage(self._trace, start_s, end_s), wording.take_name(findings.take, findings.site), from_s
        )
        self.changed.emit()

    def _follow_player(self) -> None:
        if self.path and self._sound.playing is not self._trace:
            self.path = self._trace = None
            self._playhead.stop()
            if self._queue and not self._sound.playing:
                self._gap.start()
            self.changed.emit()

    def _tick(self) -> None:
        if self.path and self._sound.player:
            self.moved.emit(self.path, self._sound.player.position_s)
