"""The page of a window with nothing open."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from pcgviewer.gui.actions import Actions
from pcgviewer.gui.widgets import described, label
from pcgviewer.resources import resource_path

INVITATION = "Drop a recording or a folder here, or choose below."
_OFFERS = {
    "file.open": "Open a recording…",
    "file.open_folder": "Open a folder…",
    "listen.live": "Listen live",
    "file.demo": "Try the demo",
}


class Welcome(QWidget):
    def __init__(self) -> None:
        super().__init__()
        logo = label()
        logo.setPixmap(QIcon(str(resource_path("icons", "pcgviewer.svg"))).pixmap(72, 72))
        self.line = label(INVITATION, "muted")
        self._buttons = QHBoxLayout()
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addStretch(3)
        for widget in (logo, label("Review heart sounds", "title"), self.line):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addSpacing(10)
        column.addLayout(self._buttons)
        column.addSpacing(10)
        formats = label("WAV, FLAC, AIFF, MP3, Ogg, M4A, WFDB and EDF. Your audio files are never changed.", "small")
        column.addWidget(formats, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(4)

    def offer(self, actions: Actions) -> None:
        """Add a button for each way to begin that this window has."""
        self._buttons.addStretch(1)
        for name, text in _OFFERS.items():
            if name in actions:
                button = described(QPushButton(text), text, actions[name].toolTip())
                button.setProperty("role", "primary" if name == "file.open" else "")
                button.setMinimumSize(140, 34)
                button.clicked.connect(actions[name].trigger)
                self._buttons.addWidget(button)
        self._buttons.addStretch(1)
