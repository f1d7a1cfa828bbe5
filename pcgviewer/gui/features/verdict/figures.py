"""The figures behind a verdict, for the Research arrangement: the probabilities and the classifier's own class."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.model.verdict import Verdict

_TIPS = {
    "Murmur": "The probability of a murmur",
    "Abnormal": "The probability that the sound is abnormal",
    "Class": "The classifier's own name for this sound",
}


class _Gauge(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.share = 0.0
        self.setFixedHeight(6)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for share, colour in ((1.0, colours.border), (self.share, colours.accent)):
                painter.setBrush(QColor(colour if self.isEnabled() else colours.border))
                painter.drawRoundedRect(QRectF(0, 0, share * self.width(), self.height()), 3, 3)


class VerdictFigures(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._gauges = {name: described(_Gauge(theme), name, _TIPS[name]) for name in ("Murmur", "Abnormal")}
        self._values = {name: described(label(wrap=name not in self._gauges), name, tip) for name, tip in _TIPS.items()}
        self._rows: dict[str, list[QWidget]] = {name: [label(name, "muted"), self._values[name]] for name in _TIPS}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        for row, (name, value) in enumerate(self._values.items()):
            grid.addWidget(self._rows[name][0], row, 0, Qt.AlignmentFlag.AlignTop)
            if gauge := self._gauges.get(name):
                value.setAlignment(Qt.AlignmentFlag.AlignRight)
                value.setMinimumWidth(value.fontMetrics().horizontalAdvance(">99%"))
                self._rows[name].append(gauge)
                grid.addWidget(gauge, row, 1)
                grid.addWidget(value, row, 2)
            else:
                grid.addWidget(value, row, 1, 1, 2)

    def show_verdict(self, verdict: Verdict) -> None:
        texts = {"Class": wording.own_class(verdict)}
        for name, probability in (("Murmur", verdict.murmur_probability), ("Abnormal", verdict.abnormal_probability)):
            if probability is not None:
                texts[name], self._gauges[name].share = wording.percent(probability), probability
                self._gauges[name].update()
        for name, widgets in self._rows.items():
            self._values[name].setText(texts.get(name, ""))
            for widget in widgets:
                widget.setVisible(bool(texts.get(name)))
