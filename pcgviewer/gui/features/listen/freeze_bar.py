"""Under the live plots: freezing them, and then scrolling back, measuring, replaying and saving a picture."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QSizePolicy, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.live_plots import LivePlots
from pcgviewer.gui.widgets.controls import action_button, described, label, set_tone

_STEPS_PER_S = 100


class FreezeBar(QWidget):
    def __init__(self, workspace: Workspace, freeze: Freeze, plots: LivePlots) -> None:
        super().__init__()
        self._freeze, self._axis, actions = freeze, plots.axis, workspace.actions
        self.freeze_button = action_button(actions["listen.freeze"])
        self.freeze_button.setFixedWidth(130)
        self.words = label(role="muted")
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.scroll_bar = described(QScrollBar(Qt.Orientation.Horizontal), "Scroll back", "Scroll the frozen trace")
        self.replay_button = action_button(actions["listen.replay"])
        self.picture_button = action_button(actions["listen.save_picture"], "Picture…")
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 8, 0)
        row.addWidget(self.freeze_button)
        row.addWidget(self.words, 3)
        row.addWidget(self.scroll_bar, 2)
        row.addWidget(self.replay_button)
        row.addWidget(self.picture_button)
        self.scroll_bar.valueChanged.connect(lambda step: self._axis.pan(step / _STEPS_PER_S - self._axis.start_s))
        self._axis.changed.connect(self._show)
        freeze.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        frozen, axis, bar = self._freeze.frozen is not None, self._axis, self.scroll_bar
        self.freeze_button.setText("Resume" if frozen else "Freeze")
        self.replay_button.setText("Stop" if self._freeze.replaying else "Replay")
        self.words.setText("Frozen, and still listening. Drag to measure." if frozen else "Space holds the trace.")
        set_tone(self.words, "warning" if frozen else "")
        for widget in (bar, self.replay_button, self.picture_button):
            widget.setVisible(frozen)
        bar.blockSignals(True)
        bar.setRange(round(axis.earliest_s * _STEPS_PER_S), round((axis.duration_s - axis.width_s) * _STEPS_PER_S))
        bar.setPageStep(round(axis.width_s * _STEPS_PER_S))
        bar.setSingleStep(max(1, bar.pageStep() // 10))
        bar.setValue(round(axis.start_s * _STEPS_PER_S))
        bar.blockSignals(False)
