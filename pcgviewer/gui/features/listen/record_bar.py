"""Under the live plots: the level, the monitor, and recording."""

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.level_meter import LevelMeter
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Takes
from pcgviewer.gui.widgets.controls import action_button, described, label, plain_tip, set_tone
from pcgviewer.wording import counted
from pcgviewer.wording.plain import clock

MUTED_WORDS = "Muted. Put on headphones first: through loudspeakers the stethoscope can howl."
MONITORING_WORDS = "You are hearing the stethoscope, with the filter and gain on the toolbar."


class RecordBar(QWidget):
    def __init__(
        self, workspace: Workspace, session: Session, takes: Takes, freeze: Freeze, preferences: Preferences
    ) -> None:
        super().__init__()
        self._takes, self._freeze = takes, freeze
        self._session, self._preferences, actions = session, preferences, workspace.actions
        self.meter = LevelMeter(workspace.theme)
        self.meter.setFixedWidth(210)
        self.clipping = label()
        set_tone(self.clipping, "danger")
        self.losses = described(
            label(role="muted"), "Lost input", "How often the computer was too busy to take the sound"
        )
        self.monitor_button = action_button(actions["listen.monitor"])
        self.monitor_words = label(role="muted")
        self.record_button = action_button(actions["listen.record"], primary=True)
        self.keep_button = action_button(actions["listen.keep"])
        self.keep_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Keep the frozen 30 s") + 32)
        self.destination = label(role="muted")
        for words in (self.monitor_words, self.destination):
            words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

        grid = QGridLayout(self)
        grid.setContentsMargins(12, 6, 8, 10)
        grid.setColumnMinimumWidth(0, 130)
        grid.setColumnStretch(1, 1)
        rows = (
            (label("Input level", "muted"), self.meter, self.clipping, self.losses),
            (self.monitor_button, self.monitor_words),
            (
                self.record_button,
                self.keep_button,
                self.destination,
                action_button(actions["listen.folder"], "Folder…"),
            ),
        )
        for index, (first, *rest) in enumerate(rows):
            grid.addWidget(first, index, 0)
            row = QHBoxLayout()
            grid.addLayout(row, index, 1)
            for widget in rest:
                row.addWidget(widget, int(widget in (self.clipping, self.destination)))

        session.polled.connect(self._show_input)
        session.changed.connect(self._show)
        preferences.folder_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        monitoring, take = self._session.monitoring, self._session.take
        self.monitor_button.setText("Mute" if monitoring else "Unmute")
        self.monitor_words.setText(MONITORING_WORDS if monitoring else MUTED_WORDS)
        self.destination.setText(f"Recording {take.name}" if take else f"Saves to {self._preferences.folder}")
        self.destination.setToolTip(plain_tip(str(take or self._preferences.folder)))
        set_tone(self.destination, "danger" if take else "")
        self._show_input()

    def _show_input(self) -> None:
        session, stethoscope = self._session, self._session.stethoscope
        live = stethoscope if session.live else None
        clipping = bool(live and live.clipping)
        self.meter.show_peak(live.peak if live else 0.0, clipping)
        self.clipping.setText("Clipping" if clipping else "")
        lost = len(stethoscope.gaps_s) if stethoscope else 0
        self.losses.setText(f"Input lost {counted(lost, 'time')}" if lost else "No input lost")
        set_tone(self.losses, "warning" if lost else "")
        frozen = self._freeze.frozen
        heard = frozen.heard if frozen else self._takes.just_heard()
        self.keep_button.setText(f"Keep the {'frozen' if frozen else 'last'} {heard.duration_s:.0f} s")
        recorded_s = int(stethoscope.captured_s - session.take_began_s) if stethoscope else 0
        self.record_button.setText(f"Stop  {clock(recorded_s, 0, minutes=True)}" if session.take else "Record")
