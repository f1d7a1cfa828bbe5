"""The listener's choices, which playback and the live page share and the next start remembers."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import platformdirs
from PySide6.QtCore import QObject, Signal

from pcgviewer.audio.messages import Source
from pcgviewer.audio.settings import BANDS_HZ, MAINS_HZ, MAX_GAIN_DB, MIN_GAIN_DB, Listening
from pcgviewer.gui.settings import Settings


class Preferences(QObject):
    sound_changed = Signal()
    """``listening`` or ``output``."""
    source_changed = Signal()
    folder_changed = Signal()

    def __init__(self, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = settings
        band, mains_hz = settings.get("listen/band", ""), settings.get("listen/mains_hz", 0)
        self.listening = Listening(
            next((known for known in BANDS_HZ if known == band), Listening.band),
            mains_hz if mains_hz in MAINS_HZ else None,
            _allowed_gain_db(settings.get("listen/gain_db", 0.0)),
            settings.get("listen/small_speaker", False),
        )
        self.output = settings.get("listen/output", "")
        self.source = Source(settings.get("listen/input", ""), max(0, settings.get("listen/channel", 0)))

    @property
    def folder(self) -> Path:
        """Where recordings go."""
        return Path(self._settings.get("listen/folder", "") or platformdirs.user_documents_path() / "Heart sounds")

    def adjust(self, **changes: Any) -> None:
        """Change fields of ``listening``."""
        listening = replace(self.listening, **changes)
        self.listening = replace(listening, gain_db=_allowed_gain_db(listening.gain_db))
        for name, value in asdict(self.listening).items():
            self._settings.set(f"listen/{name}", value)
        self.sound_changed.emit()

    def choose_output(self, output: str) -> None:
        self.output = output
        self._settings.set("listen/output", output)
        self.sound_changed.emit()

    def choose_source(self, source: Source) -> None:
        self.source = source
        self._settings.set("listen/input", source.device)
        self._settings.set("listen/channel", source.channel)
        self.source_changed.emit()

    def choose_folder(self, folder: Path) -> None:
        self._settings.set("listen/folder", str(folder.absolute()))
        self.folder_changed.emit()


def _allowed_gain_db(gain_db: float) -> float:
    return float(min(max(gain_db, MIN_GAIN_DB), MAX_GAIN_DB)) if math.isfinite(gain_db) else 0.0
