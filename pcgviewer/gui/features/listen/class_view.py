"""The live trace on the whole screen, with the rate and the findings in large type. It names no patient."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.live_plots import LivePlots
from pcgviewer.gui.features.listen.readout import verdict_words
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.widgets.controls import label, set_tone

_KEYS = "Space freezes the trace, Shift+Space replays it, Shift+L mutes or unmutes, and Esc goes back."


class ClassView(QWidget):
    """It borrows the live page's plots until it closes."""

    def __init__(self, workspace: Workspace, session: Session, freeze: Freeze, plots: LivePlots) -> None:
        super().__init__(workspace.window, Qt.WindowType.Window)
        self._blind, self._session, self._freeze, self._plots = workspace.blind, session, freeze, plots
        self._home, self._place = plots.parentWidget(), QVBoxLayout(self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Live")
        self.resize(self.screen().size())  # where no window manager does it
        self.headline, self.detail, self.rate = label(), label(role="muted"), label()
        for words, size_pt in ((self.headline, 36), (self.rate, 36), (self.detail, 18)):
            words.setStyleSheet(f"font-size: {size_pt}pt; font-weight: {600 if size_pt > 20 else 400};")
        for words in (self.headline, self.detail):
            words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        heading = QHBoxLayout()
        heading.addWidget(self.headline, 1)
        heading.addWidget(self.rate)
        self._place.addLayout(heading)
        self._place.addWidget(self.detail)
        self._place.addWidget(plots, 1)
        self._place.addWidget(label(f"{_KEYS} The verdict is provisional.", "muted"))
        plots.set_large(True)
        for name in ("listen.play", "listen.play_part", "listen.monitor"):
            self.addAction(workspace.actions[name])
        for key in ("Esc", "Ctrl+Shift+K"):
            QShortcut(QKeySequence(key), self, self.close)
        session.polled.connect(self._show)
        session.closed.connect(self.close)
        self._show()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._plots.set_large(False)
        self._home.layout().addWidget(self._plots)  # type: ignore[union-attr]

    def _show(self) -> None:
        status = self._freeze.status
        headline, tone, detail = verdict_words(status, self._blind.on)
        if not self._session.live and not self._freeze.frozen:
            headline, tone, detail = "No input", "danger", "Press Esc, and reconnect the stethoscope."
        self.headline.setText(headline)
        set_tone(self.headline, tone)
        faults = (wording.SIGNAL_WARNINGS[each].partition(".")[0] for each in status.warnings)
        self.detail.setText(wording.sentences("Frozen" * bool(self._freeze.frozen), *faults, detail))
        self.rate.setText(f"{status.heart_rate_bpm:.0f} bpm" if status.heart_rate_bpm else "– bpm")
