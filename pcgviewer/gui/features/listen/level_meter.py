"""The input's peak level."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import described

FLOOR_DB = -60.0
HOT_DB = -6.0
FALL_DB = 1.5
CELLS = 30


class LevelMeter(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.level_db = FLOOR_DB
        self._clipping = False
        self.setFixedHeight(10)
        described(
            self, "Input level", "The input's peak level, from −60 dB to full scale. Keep the beats out of the amber."
        )

    def show_peak(self, peak: float, clipping: bool) -> None:
        """It rises at once, and falls by ``FALL_DB`` at each call."""
        self.level_db = max(20 * math.log10(max(peak, 1e-9)), self.level_db - FALL_DB, FLOOR_DB)
        self._clipping = clipping
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, width = self._theme.colours, self.width() / CELLS
        with QPainter(self) as painter:
            for cell in range(CELLS):
                from_db = FLOOR_DB * (1 - cell / CELLS)
                lit = colours.danger if self._clipping else colours.warning if from_db >= HOT_DB else colours.accent
                on = self.level_db > from_db or (self._clipping and cell == CELLS - 1)
                painter.fillRect(
                    QRectF(cell * width, 0, width - 2, self.height()), QColor(lit if on else colours.border)
                )
