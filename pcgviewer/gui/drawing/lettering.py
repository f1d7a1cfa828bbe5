"""Words that are laid out once and drawn in many frames. Laying out was most of the cost of drawing them."""

from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QStaticText

_MAX_KEPT = 2048


class Lettering:
    """For one font, which the painter must have."""

    def __init__(self, font: QFont) -> None:
        self.font, self._metrics = font, QFontMetrics(font)
        self.height = self._metrics.height()
        self.width = lru_cache(_MAX_KEPT)(self._width)
        self._laid_out = lru_cache(_MAX_KEPT)(_lay_out)

    def draw(self, painter: QPainter, left: float, middle: float, text: str) -> None:
        painter.drawStaticText(QPointF(round(left), round(middle - self.height / 2)), self._laid_out(text))

    def _width(self, text: str) -> int:
        return self._metrics.horizontalAdvance(text)


def _lay_out(text: str) -> QStaticText:
    words = QStaticText(text)
    words.setTextFormat(Qt.TextFormat.PlainText)
    return words
