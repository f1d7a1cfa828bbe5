"""The page of a window with no recording to show: what to do first, what is being read, or why it could not be."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from pcgviewer.gui.core.opener import OPENING
from pcgviewer.gui.core.status_bar import PROGRESS_DELAY_S
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import action_button, described, label, set_tone
from pcgviewer.resources import resource_path

_INVITATION = "Drop a recording or a folder here, or choose below."
_FORMATS = "Audio, video, WFDB, EDF, DICOM, MATLAB, NumPy and text. Your files are never changed."
_TEXT_WIDTH_PX = 560


class Welcome(QWidget):
    """It also covers the last recording while the next is slow to read, so that neither passes for the other."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._reading: Path | None = None
        self._slow = False
        self.title, self.line = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.bar = described(QProgressBar(), "Progress", "How much of the recording has been read")
        self._offers = QWidget()
        self._buttons = QHBoxLayout()
        self._lay_out()
        self._ticker = QTimer(self, interval=round(1000 * PROGRESS_DELAY_S))
        self._ticker.timeout.connect(self._tick)
        workspace.opener.started.connect(self._begin_reading)
        for signal in (workspace.document.opened, workspace.opener.failed):
            signal.connect(self._show)
        workspace.tasks.changed.connect(self._notice_the_end)
        workspace.ready.connect(self._offer)

    def _lay_out(self) -> None:
        logo = label()
        logo.setPixmap(QIcon(str(resource_path("icons", "pcgviewer.svg"))).pixmap(72, 72))
        self.bar.setTextVisible(False)
        self.bar.setFixedWidth(280)
        words = QWidget()
        words.setMaximumWidth(_TEXT_WIDTH_PX)
        lines, middle = QVBoxLayout(words), QHBoxLayout()
        for text in (self.title, self.line):
            text.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            lines.addWidget(text)
        middle.addWidget(words)
        offers = QVBoxLayout(self._offers)
        offers.setSpacing(20)
        offers.addLayout(self._buttons)
        offers.addWidget(label(_FORMATS, "small"), alignment=Qt.AlignmentFlag.AlignHCenter)
        column = QVBoxLayout(self)
        column.setSpacing(0)
        column.addStretch(3)
        column.addWidget(logo, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addLayout(middle)
        column.addWidget(self.bar, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addWidget(self._offers)
        column.addStretch(4)

    def _offer(self) -> None:
        """Add a button for each way to begin that this window has."""
        actions = self._workspace.actions
        self._buttons.setSpacing(10)
        self._buttons.addStretch(1)
        offers = {command.welcome: command.action for command in actions if command.welcome}
        for place, (order, text) in enumerate(sorted(offers)):
            button = action_button(offers[order, text], text, primary=place == 0)
            button.setMinimumSize(140, 34)
            self._buttons.addWidget(button)
        self._buttons.addStretch(1)

    def _begin_reading(self, path: Path) -> None:
        self._reading = path
        self.bar.setValue(0)
        self._ticker.start()
        self._show()

    def _tick(self) -> None:
        self.bar.setValue(round(100 * self._workspace.tasks.share(OPENING)))
        if not self._slow:
            self._slow = True
            self._show()

    def _notice_the_end(self) -> None:
        if self._reading and not self._workspace.tasks.busy(OPENING):
            # Later, since the next recording in the list may be about to take this one's place.
            QTimer.singleShot(0, self, self._show)

    def _show(self) -> None:
        workspace = self._workspace
        if not workspace.tasks.busy(OPENING):
            self._reading, self._slow = None, False
            self._ticker.stop()
        failure = "" if self._reading else workspace.opener.failure
        if self._reading:
            title, line = "Opening…", self._reading.name
        else:
            title, line = (
                ("This recording cannot be opened", failure) if failure else ("Review heart sounds", _INVITATION)
            )
        self.title.setText(title)
        self.line.setText(line)
        set_tone(self.line, "danger" if failure else "")
        self.bar.setVisible(self._reading is not None)
        self._offers.setVisible(self._reading is None)
        covering, focused = self._slow or not workspace.document.recording, self.hasFocus()
        workspace.panes.set_home(self if covering else workspace.panes.review_page)
        # Or Qt would hand the keys to the worklist's search box.
        if self._slow and self.isVisible():
            self.setFocus()
        elif focused and not covering:
            workspace.timeline.setFocus()
