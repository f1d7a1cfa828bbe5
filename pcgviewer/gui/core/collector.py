"""Garbage collection on the GUI thread only."""

import gc

from PySide6.QtCore import QObject, QTimer

INTERVAL_MS = 500
_FULL_EVERY = 120


class Collector(QObject):
    """Python collects cycles on whichever thread allocates, and Qt crashes if a widget dies on a worker."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._rounds = 0
        gc.disable()
        timer = QTimer(self, interval=INTERVAL_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        if gc.get_count()[0] > gc.get_threshold()[0]:
            self._rounds += 1
            gc.collect(2 if self._rounds % _FULL_EVERY == 0 else 1 if self._rounds % 10 == 0 else 0)
