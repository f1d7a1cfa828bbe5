"""Confusion matrices as pictures: in the training dialog, and in a file for ``pcgviewer evaluate``."""

import textwrap
from collections.abc import Mapping
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from pcgviewer.errors import PcgError
from pcgviewer.gui.drawing.headless import start_qt
from pcgviewer.gui.drawing.picture_file import save_picture
from pcgviewer.gui.drawing.theme import LIGHT, Theme, translucent
from pcgviewer.gui.widgets.graph import Graph
from pcgviewer.io.text import one_line
from pcgviewer.training.scoring import Confusion

_CELL = QSize(84, 34)
_NAMES = QSize(96, 62)
_TITLE_PX = 32
_FIGURES = {"Sensitivity": Confusion.sensitivity, "Specificity": Confusion.specificity, "F1": Confusion.f1}


class ConfusionChart(Graph):
    """A row for each true class and a column for each answer. A cell's shade is its share of its row."""

    def __init__(self, confusion: Confusion, theme: Theme | None) -> None:
        super().__init__(theme, "Confusion matrix", "Recordings by their true class and by the answer", zoom="xy")
        self._confusion = confusion
        self._columns = [*map(_wrapped, confusion.answers), *_FIGURES]
        self.plot.invertY()
        self.plot.hideAxis("bottom")
        self.set_tick_labels("top", list(enumerate(self._columns)))
        self.set_tick_labels("left", list(enumerate(map(_wrapped, confusion.counts))))
        self.plot.getAxis("left").setWidth(_NAMES.width())
        self.plot.getAxis("top").setHeight(_NAMES.height())
        for side in ("left", "top"):
            self.plot.getAxis(side).setStyle(tickLength=0, hideOverlappingLabels=False, textFillLimits=[(0, 2)])
        self.setFixedSize(
            _NAMES.width() + _CELL.width() * len(self._columns),
            _NAMES.height() + _CELL.height() * len(confusion.counts),
        )
        self.setAccessibleDescription(
            "; ".join(f"{name}: {row[name]} of {confusion.size(name)} right" for name, row in confusion.counts.items())
        )
        self.redraw()

    def draw(self) -> None:
        confusion, colours = self._confusion, self.colours
        self.set_extent((-0.5, len(self._columns) - 0.5), (-0.5, len(confusion.counts) - 0.5))
        for side, words in (("left", "True class"), ("top", "Answer")):
            self.plot.setLabel(side, words, color=colours.muted)
        for y, (truth, row) in enumerate(confusion.counts.items()):
            for x, (said, count) in enumerate(row.items()):
                share = count / confusion.size(truth)
                hue = colours.accent if said == truth else colours.danger
                shade = translucent(hue, 0.08 + 0.92 * share) if count else QColor(colours.grid)
                self.plot.addItem(pg.BarGraphItem(x=[x], y=[y], width=0.97, height=0.93, brush=shade, pen=(0, 0, 0, 0)))
                ink = colours.on_accent if share > 0.6 else colours.text if count else colours.muted
                self.add_text(x, y, str(count), ink)
            for x, figure in enumerate(_FIGURES.values(), len(row)):
                value = figure(confusion, truth)
                self.add_text(x, y, "–" if value is None else f"{value:.2f}", colours.text)


def save_confusions(confusions: Mapping[str, Confusion], path: Path) -> None:
    """One under another by title, as PNG or SVG. It needs no display."""
    if not confusions:
        raise PcgError("There is no confusion matrix to draw: the results answer nothing that the set has labels for.")
    start_qt()
    charts = {f"{title} (n = {one.total})": ConfusionChart(one, None) for title, one in confusions.items()}
    width = max(chart.width() for chart in charts.values())
    size = QSize(width, sum(_TITLE_PX + chart.height() for chart in charts.values()) + 8)

    def draw(painter: QPainter) -> None:
        painter.fillRect(0, 0, size.width(), size.height(), QColor(LIGHT.plot))
        for title, chart in charts.items():
            bold = QFont(chart.font())
            bold.setBold(True)
            painter.setFont(bold)
            painter.setPen(QColor(LIGHT.text))
            painter.drawText(QRect(8, 0, width, _TITLE_PX), Qt.AlignmentFlag.AlignBottom, title)
            painter.translate(0, _TITLE_PX)
            chart.render_to(painter)
            painter.translate(0, chart.height())

    save_picture(draw, size, "Confusion matrices", path)


def _wrapped(name: str) -> str:
    return textwrap.fill(one_line(name), 12, max_lines=3, placeholder="…")
