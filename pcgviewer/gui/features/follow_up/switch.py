"""Loops one visit's beats, and goes over to the other's at the same moment of the beat."""

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer.audio.passage import Passage
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.follow_up.pair import LATER, Pair, same_moment_s
from pcgviewer.model.recording import Trace

PLAYHEAD_MS = 25


class SoundSwitch(QObject):
    changed = Signal()
    moved = Signal()
    """The playhead has."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._sound = workspace.sound
        self.side = LATER
        self._pair = Pair((None, None))
        self._trace: Trace | None = None
        self._playhead = QTimer(self, interval=PLAYHEAD_MS)
        self._playhead.timeout.connect(self.moved)
        self._sound.changed.connect(self._follow)

    @property
    def playing(self) -> bool:
        return self._trace is not None and self._sound.playing is self._trace

    @property
    def position_s(self) -> float | None:
        return self._sound.player.position_s if self._sound.player and self.playing else None

    def can_play(self, side: int) -> bool:
        return self._pair.excerpt(side) is not None

    def use(self, pair: Pair) -> None:
        """What is playing goes on at the new site."""
        self._pair = pair
        if self.playing:
            self.play(self.side)

    def toggle(self) -> None:
        self.stop() if self.playing else self.play(self.side)

    def switch(self) -> None:
        source, target, time_s = self._pair.excerpt(self.side), self._pair.excerpt(1 - self.side), self.position_s
        self.play(1 - self.side, same_moment_s(time_s, source, target) if source and target and time_s else None)

    def play(self, side: int, from_s: float | None = None) -> None:
        """Or the other visit, if this one lacks the site."""
        side = side if self.can_play(side) else 1 - side
        player, excerpt = self._sound.player, self._pair.excerpt(side)
        if not player or not excerpt:
            self.stop()
            return
        heard = excerpt.heard
        self.side, self._trace = side, Trace(self._pair.gain(side) * heard.values, heard.rate_hz)
        passage = Passage(self._trace, 0.0, len(heard.values) / heard.rate_hz, loop=True)
        player.play_passage(passage, ("the earlier visit", "the later visit")[side], from_s)

    def stop(self) -> None:
        if self._sound.player and self.playing:
            self._sound.player.stop()

    def _follow(self) -> None:
        self._playhead.start() if self.playing else self._playhead.stop()
        self.moved.emit()
        self.changed.emit()
