"""The stethoscope while the live page is open: its input, its monitor, its analysis and its recordings."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer.audio.messages import FEED_RATE_HZ, InputFailed, MonitorFailed, Opened
from pcgviewer.audio.recorder import Saved
from pcgviewer.audio.stethoscope import Stethoscope
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.live.analyser import Analyser
from pcgviewer.live.scope import Scope
from pcgviewer.live.status import LiveStatus
from pcgviewer.model.verdict import Span

if TYPE_CHECKING:
    from pcgviewer.model.recording import Site

POLL_MS = 50
NOTICE = "stethoscope"


class Session(QObject):
    changed = Signal()
    """The input opened, failed or closed, or monitoring or recording began or ended."""
    settled = Signal()
    """The input has opened or failed, so the list of devices can be read without getting in its way."""
    restarted = Signal()
    """The input is being opened afresh, and its clock starts again."""
    closed = Signal()
    polled = Signal()
    saved = Signal(object)

    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._preferences = workspace, preferences
        self.stethoscope: Stethoscope | None = None
        self.scope: Scope | None = None
        self.analyser: Analyser | None = None
        self.monitoring = False
        self.take: Path | None = None
        """The file that is being written."""
        self.take_began_s = 0.0
        self._site: Site | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        preferences.sound_changed.connect(self._send_sound)
        preferences.source_changed.connect(self._restart)
        workspace.analyst.choice_changed.connect(self._analyse)

    @property
    def live(self) -> bool:
        return self.stethoscope is not None and self.stethoscope.live

    @property
    def now_s(self) -> float:
        return self.stethoscope.captured_s if self.stethoscope else 0.0

    @property
    def status(self) -> LiveStatus:
        return self.analyser.status if self.analyser and self.live else LiveStatus()

    def start(self) -> None:
        """Open the input afresh. The monitor is always muted at first."""
        self.stop()
        self._workspace.banner.dismiss(NOTICE)
        self.stethoscope = Stethoscope(self._preferences.source)
        self.scope = Scope(self.stethoscope.ring, FEED_RATE_HZ)
        self._analyse()
        self._timer.start()
        self.restarted.emit()
        self.changed.emit()

    def stop(self) -> None:
        """A recording in progress is finished and announced."""
        stethoscope, self.stethoscope = self.stethoscope, None
        if stethoscope is None:
            return
        if self.analyser:
            self.analyser.stop()
        self.analyser, self.scope, self.monitoring = None, None, False
        self._timer.stop()
        stethoscope.close()
        while not stethoscope.events.empty():
            if isinstance(event := stethoscope.events.get(), Saved):
                self._announce(event)
        self.take = None
        self.closed.emit()
        self.changed.emit()

    def set_monitoring(self, monitoring: bool) -> None:
        self.monitoring = monitoring
        self._send_sound()
        self.changed.emit()

    def set_site(self, site: "Site | None") -> None:
        self._site = site
        if self.analyser:
            self.analyser.site = site

    def record(self, path: Path, from_s: float | None = None) -> None:
        if self.stethoscope:
            start_s = self.now_s if from_s is None else from_s
            self.stethoscope.record(path, from_s=start_s)
            self._begin_take(path, start_s)

    def keep(self, path: Path, span_s: Span, *, held: bool = False) -> None:
        if self.stethoscope:
            self.stethoscope.keep(path, span_s, held=held)
            self._begin_take(path, self.stethoscope.captured_s)

    def stop_recording(self) -> None:
        if self.stethoscope and self.take:
            self.stethoscope.stop_recording(self.take)

    def _begin_take(self, path: Path, began_s: float) -> None:
        self.take, self.take_began_s = path, began_s
        self.changed.emit()

    def _restart(self) -> None:
        if self.stethoscope:
            self.start()

    def _analyse(self) -> None:
        if self.analyser:
            self.analyser.stop()
        if self.stethoscope:
            self.analyser = Analyser(self.stethoscope, self._workspace.analyst.choice.load)
            self.analyser.site = self._site

    def _send_sound(self) -> None:
        if self.stethoscope:
            self.stethoscope.hear(self._preferences.listening if self.monitoring else None, self._preferences.output)

    def _poll(self) -> None:
        while self.stethoscope and not self.stethoscope.events.empty():
            event = self.stethoscope.events.get()
            if isinstance(event, InputFailed | MonitorFailed):
                self.monitoring = False
                buttons = {} if self.take and self.live else {"Try again": self._restart}
                self._workspace.banner.post(event.text, "error", key=NOTICE, buttons=buttons)
            if isinstance(event, Opened | InputFailed):
                self.settled.emit()
            if isinstance(event, Opened):
                self._workspace.banner.dismiss(NOTICE)
            if isinstance(event, Saved):
                self._announce(event)
            self.changed.emit()
        self.polled.emit()

    def _announce(self, saved: Saved) -> None:
        self.take = None
        self.saved.emit(saved)
