"""Confusion matrices as pictures: in the training dialog, and in a file for ``pcgviewer evaluate``."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.gui.drawing.picture_file import save_picture
from pcgviewer.gui.drawing.theme import LIGHT, Colours, Theme, translucent
from pcgviewer.io.text import one_line
from pcgviewer.training.scoring import Confusion

_MARGIN = 12
_ROW = 32
_LONGEST_NAME = 170
_WIDEST_LEVEL_CHART = 460
_FIGURE = 76
_FIGURES = {"Sensitivity": Confusion.sensitivity, "Specificity": Confusion.specificity, "F1": Confusion.f1}
_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ConfusionChart:
    """A row for each true class and a column for each answer. A cell's shade is its share of its row."""

    def __init__(self, title: str, confusion: Confusion) -> None:
        self._title, self._confusion = title, confusion
        self._font = QFont(QGuiApplication.font())
        self._font.setPixelSize(12)
        metrics = QFontMetrics(self._font)
        self._names = {
            name: metrics.elidedText(one_line(name), Qt.TextElideMode.ElideMiddle, _LONGEST_NAME)
            for name in confusion.answers
        }
        widest = max(map(metrics.horizontalAdvance, self._names.values())) + _MARGIN
        self._upright = widest * len(self._names) > _WIDEST_LEVEL_CHART
        self._cell = 48 if self._upright else max(56, widest)
        self._left = _MARGIN + max(widest, metrics.horizontalAdvance("True class") + _MARGIN)
        self._top = _MARGIN + (_ROW if title else 0) + 20 + (widest if self._upright else 24)
        self._right = self._left + self._cell * len(self._names)
        self.size = QSize(
            self._right + _FIGURE * len(_FIGURES) + _MARGIN, self._top + _ROW * len(confusion.counts) + _MARGIN
        )

    def draw(self, painter: QPainter, colours: Colours) -> None:
        self._draw_headings(painter, colours)
        for index, (truth, row) in enumerate(self._confusion.counts.items()):
            y = self._top + index * _ROW
            painter.setPen(QColor(colours.text))
            painter.drawText(QRect(0, y, self._left - 8, _ROW), _RIGHT, self._names[truth])
            for column, figure in enumerate(_FIGURES.values()):
                value = figure(self._confusion, truth)
                place = QRect(self._right + column * _FIGURE, y, _FIGURE, _ROW)
                painter.drawText(place, _CENTRE, "–" if value is None else f"{value:.2f}")
            for column, (said, count) in enumerate(row.items()):
                cell = QRect(self._left + column * self._cell, y, self._cell, _ROW).adjusted(1, 1, -1, -1)
                share = count / self._confusion.size(truth)
                hue = colours.accent if said == truth else colours.danger
                painter.fillRect(cell, translucent(hue, 0.08 + 0.92 * share) if count else QColor(colours.grid))
                painter.setPen(QColor(colours.on_accent if share > 0.6 else colours.text if count else colours.muted))
                painter.drawText(cell, _CENTRE, str(count))

    def _draw_headings(self, painter: QPainter, colours: Colours) -> None:
        bold = QFont(self._font)
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(QColor(colours.text))
        painter.drawText(QRect(_MARGIN, _MARGIN, self.size.width(), 20), _LEFT, self._title)
        painter.setFont(self._font)
        for column, name in enumerate(self._names.values()):
            painter.save()
            painter.translate(self._left + column * self._cell, self._top)
            if self._upright:
                painter.rotate(-90)
                painter.drawText(QRect(6, 0, self._top, self._cell), _LEFT, name)
            else:
                painter.drawText(QRect(0, -24, self._cell, 24), _CENTRE, name)
            painter.restore()
        painter.setPen(QColor(colours.muted))
        above = _MARGIN + (_ROW if self._title else 0)
        painter.drawText(QRect(self._left, above, self._right - self._left, 20), _CENTRE, "Answer")
        painter.drawText(QRect(0, self._top - 24, self._left - 8, 24), _RIGHT, "True class")
        for column, name in enumerate(_FIGURES):
            painter.drawText(QRect(self._right + column * _FIGURE, self._top - 24, _FIGURE, 24), _CENTRE, name)


class ConfusionView(QWidget):
    def __init__(self, confusion: Confusion, theme: Theme) -> None:
        super().__init__()
        self._chart, self._theme = ConfusionChart("", confusion), theme
        self.setFixedSize(self._chart.size)
        self.setAccessibleDescription(
            "; ".join(f"{name}: {row[name]} of {confusion.size(name)} right" for name, row in confusion.counts.items())
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._chart.draw(painter, self._theme.colours)


def save_confusions(confusions: Mapping[str, Confusion], path: Path) -> None:
    """One under another by title, as PNG or SVG. It needs no display."""
    if not confusions:
        raise PcgError("There is no confusion matrix to draw: the results answer nothing that the set has labels for.")
    start_qt()
    charts = [ConfusionChart(f"{title} (n = {one.total})", one) for title, one in confusions.items()]
    size = QSize(max(chart.size.width() for chart in charts), sum(chart.size.height() for chart in charts))

    def draw(painter: QPainter) -> None:
        painter.fillRect(0, 0, size.width(), size.height(), QColor(LIGHT.plot))
        for chart in charts:
            chart.draw(painter, LIGHT)
            painter.translate(0, chart.size.height())

    save_picture(draw, size, "Confusion matrices", path)
