"""Playing one site of the visit, or each in turn."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer import wording
from pcgviewer.audio.passage import Passage
from pcgviewer.gui.core.services import PARTS
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Progress

IN_TURN_S = 8.0
SEPARATING = "separate a site"
LEAD_S = 0.05
GAP_MS = 350
PLAYHEAD_MS = 30


class Listening(QObject):
    changed = Signal()
    """Another site is playing, or none."""
    moved = Signal(Path, float)

    def __init__(self, workspace: Workspace, open_visit: OpenVisit) -> None:
        super().__init__(workspace)
        self._workspace, self._sound, self._open = workspace, workspace.sound, open_visit
        self.alone = ""
        """Which of ``PARTS`` is played, at every site of this visit. Empty for the whole sound."""
        self.path: Path | None = None
        self._trace: Trace | None = None
        self._queue: list[Path] = []
        self._span_s = 0.0, 0.0
        self._gap = QTimer(self, singleShot=True, interval=GAP_MS)
        self._gap.timeout.connect(self._play_next)
        self._playhead = QTimer(self, interval=PLAYHEAD_MS)
        self._playhead.timeout.connect(self._tick)
        self._sound.changed.connect(self._follow_player)
        workspace.navigator.visit_changed.connect(self._leave)

    @property
    def busy(self) -> bool:
        return self.path is not None or self._gap.isActive() or self._workspace.tasks.busy(SEPARATING)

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

    def hear_alone(self, title: str, chosen: Path | None) -> None:
        """Switch to one of ``PARTS``, or back. What is playing goes on from the same moment."""
        self.alone = "" if title == self.alone else title
        if self.path and self._sound.player:
            self._play(self.path, *self._span_s, self._sound.player.position_s)
        elif self.alone and chosen:
            self.play_site(chosen)
        else:
            self.stop()

    def _leave(self) -> None:
        self.alone = ""
        self.stop()

    def stop(self) -> None:
        self._queue = []
        self._workspace.tasks.cancel(SEPARATING)
        self._gap.stop()
        if self.path and self._sound.player:
            self._sound.player.stop()
        self.changed.emit()

    def _play_next(self) -> None:
        path = self._queue.pop(0) if self._queue else None
        if path and (site := self._open.loaded_site(path)):
            duration_s = site.recording.duration_s
            start_s = max(0.0, min(site.clearest_s, duration_s - IN_TURN_S))
            end_s = min(start_s + IN_TURN_S, duration_s)
            # Whole beats, so that a loop keeps the rhythm.
            onsets_s = (cycle.start_s - LEAD_S for cycle in site.analysis.segmentation.cycles)
            if len(inside := [each for each in onsets_s if start_s <= each <= end_s]) > 3:
                start_s, end_s = inside[0], inside[-1]
            self._play(path, start_s, end_s, start_s)

    def _play(self, path: Path, start_s: float, end_s: float, from_s: float) -> None:
        site, findings, player = self._open.loaded_site(path), self._open.sites.get(path), self._sound.player
        if not site or not findings or not player:
            return
        self._gap.stop()
        self._workspace.tasks.cancel(SEPARATING)
        recording, segmentation, alone = site.recording, site.analysis.segmentation, self.alone
        title = ", ".join(
            filter(None, (wording.take_name(findings.take, findings.site) if findings.site else "", alone))
        )

        def start(trace: Trace) -> None:
            self._trace, self.path, self._span_s = trace, path, (start_s, end_s)
            self._playhead.start()
            self.moved.emit(path, from_s)
            player.play_passage(Passage(trace, start_s, end_s), title, from_s)
            self.changed.emit()

        def separated(progress: Progress) -> Trace:
            from pcgviewer.audio.separation import separate

            return separate(recording, segmentation, PARTS[alone], findings.extra_sounds_s, (start_s, end_s), progress)

        if not alone:
            start(recording.derived(Listening, lambda: Trace(recording.samples, recording.rate_hz)))
        elif segmentation.cycles:
            self._workspace.tasks.start(SEPARATING, separated, start, label="Preparing the sound", per_document=False)
        else:
            self.stop()
            self._workspace.status.hint("There is no heartbeat to separate in this recording.")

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
