"""Holding the last half minute still, to measure and replay it, while the capture goes on."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from pcgviewer.audio.messages import FEED_RATE_HZ
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.player import Player
from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.playback import NOTICE, PLAYHEAD_MS
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Heard, Takes
from pcgviewer.live.scope import Scope
from pcgviewer.live.status import LiveStatus
from pcgviewer.model.recording import Trace


@dataclass(frozen=True, eq=False)
class Frozen:
    trace: Trace
    scope: Scope
    status: LiveStatus
    heard: Heard

    @property
    def span(self) -> Span:
        return Span(self.trace.start_s, self.trace.start_s + len(self.trace.values) / self.trace.rate_hz)


class Freeze(QObject):
    changed = Signal()
    """``frozen``, ``selection`` or ``replaying``."""
    playhead_moved = Signal(object)

    def __init__(self, workspace: Workspace, session: Session, takes: Takes, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._takes = takes
        self._workspace, self._session, self._preferences = workspace, session, preferences
        self.frozen: Frozen | None = None
        self.selection: Span | None = None
        self._player = Player()
        self._was_monitoring = False
        self._playhead = QTimer(self, interval=PLAYHEAD_MS, timerType=Qt.TimerType.PreciseTimer)
        self._playhead.timeout.connect(self._tick)
        preferences.sound_changed.connect(self._configure)
        session.closed.connect(self.thaw)
        workspace.quitting.connect(self._player.close)

    @property
    def replaying(self) -> bool:
        return self._playhead.isActive()

    @property
    def status(self) -> LiveStatus:
        """What belongs with the trace on screen."""
        return self.frozen.status if self.frozen else self._session.status

    def can_toggle(self) -> bool:
        return bool(self.frozen or (self._session.stethoscope and self._session.stethoscope.can_keep))

    def toggle(self) -> None:
        stethoscope, analyser = self._session.stethoscope, self._session.analyser
        if self.frozen or not stethoscope:
            self.thaw()
            return
        ring = stethoscope.hold()
        scope = Scope(ring, FEED_RATE_HZ)
        scope.catch_up()
        trace = Trace(ring.read(ring.oldest, ring.written), FEED_RATE_HZ, ring.oldest / FEED_RATE_HZ)
        self.frozen = Frozen(trace, scope, analyser.status if analyser else LiveStatus(), self._takes.just_heard())
        self.changed.emit()

    def thaw(self) -> None:
        self.stop_replay()
        self.frozen = self.selection = None
        self.changed.emit()

    def select(self, selection: Span | None) -> None:
        self.selection = selection
        self.changed.emit()

    def replay(self, shown: Span) -> None:
        """The selection, or else what is shown. The monitor is muted meanwhile, or two hearts would be heard."""
        if not self.frozen:
            return
        (start_s, end_s), whole = self.selection or shown, self.frozen.span
        self._was_monitoring = self._session.monitoring
        self._session.set_monitoring(False)
        self._configure()
        self._player.play(Passage(self.frozen.trace, max(start_s, whole.start_s), min(end_s, whole.end_s)))
        self._playhead.start()
        self.changed.emit()

    def stop_replay(self) -> None:
        if self.replaying:
            self._playhead.stop()
            self._player.pause()
            if self._was_monitoring and self._session.live:
                self._session.set_monitoring(True)
            self.playhead_moved.emit(None)
            self.changed.emit()

    def _configure(self) -> None:
        self._player.configure(self._preferences.listening, 1.0, self._preferences.output)

    def _tick(self) -> None:
        playing = self._player.playing
        while self._player.notices:
            self._workspace.banner.post(self._player.notices.popleft(), "warning", key=NOTICE)
        if playing:
            self.playhead_moved.emit(self._player.position_s)
        else:
            self.stop_replay()
