"""One site in the follow-up: the two visits' strips under what was found in each, and their average beats."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QToolButton

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.follow_up.pair import SIDES, Pair
from pcgviewer.gui.features.follow_up.plots import OverlaidBeats, Strip
from pcgviewer.gui.features.follow_up.readings import SiteHistory
from pcgviewer.gui.widgets.controls import ElidedLabel, described, label, plain_tip
from pcgviewer.wording import counted

NAME_WIDTH_PX = 92
MARGINS_PX = (12, 4, 6, 1)


def share_columns(grid: QGridLayout) -> None:
    """The rows and their heading each have a grid, and the columns must line up."""
    grid.setContentsMargins(*MARGINS_PX)
    grid.setHorizontalSpacing(4)
    grid.setVerticalSpacing(0)
    grid.setColumnMinimumWidth(0, NAME_WIDTH_PX)
    for column, stretch in enumerate((0, 5, 5, 4)):
        grid.setColumnStretch(column, stretch)


class SiteRow(QFrame):
    pressed = Signal()
    heard = Signal(int)
    """A visit's strip was clicked."""
    opened = Signal(int)

    def __init__(self, history: SiteHistory, theme: Theme) -> None:
        super().__init__()
        self.history, self.pair = history, Pair((None, None))
        self._theme, self._chosen = theme, False
        self.setObjectName("section")
        self.setMinimumHeight(124)
        self.setMaximumHeight(230)
        self.strips = [Strip(theme, side) for side in SIDES]
        self.words = [ElidedLabel() for _ in SIDES]
        self.open_buttons = [described(QToolButton(), "Open", "Open this recording, to correct it") for _ in SIDES]
        self.beats = OverlaidBeats(theme)
        name = label(history.title.replace(", ", "\n"), "strong", wrap=True)
        name.setFixedWidth(NAME_WIDTH_PX)
        grid = QGridLayout(self)
        share_columns(grid)
        grid.addWidget(name, 0, 0, 2, 1, Qt.AlignmentFlag.AlignTop)
        for side, strip, words, button in zip(SIDES, self.strips, self.words, self.open_buttons, strict=True):
            button.setText("Open")
            button.setAutoRaise(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda _, side=side: self.opened.emit(side))
            strip.clicked.connect(lambda *_, side=side: self.heard.emit(side))
            strip.setCursor(Qt.CursorShape.PointingHandCursor)
            words.setSizePolicy(words.sizePolicy().Policy.Ignored, words.sizePolicy().Policy.Preferred)
            line = QHBoxLayout()
            line.addWidget(words, 1)
            line.addWidget(button)
            grid.addLayout(line, 0, 1 + side)
            grid.addWidget(strip, 1, 1 + side)
        for graph in (*self.strips, self.beats):
            graph.setSizePolicy(graph.sizePolicy().Policy.Ignored, graph.sizePolicy().Policy.Ignored)
        grid.addWidget(self.beats, 0, 3, 2, 1)
        grid.setRowStretch(1, 1)
        self.strips[0].follow(self.strips[1])
        self.beats.clicked.connect(self.pressed)

    def show_pair(self, pair: Pair, stretched: bool) -> None:
        self.pair = pair
        for side, reading in zip(SIDES, pair.readings, strict=True):
            self.strips[side].show_pair(pair)
            self.words[side].set_text(reading.words if reading else "")
            self.open_buttons[side].setVisible(reading is not None)
            if reading:
                others = f", which has the most beats of {counted(reading.take_count, 'take')}"
                source = reading.take.path.name + others * (reading.take_count > 1)
                self.words[side].setToolTip(plain_tip(f"{reading.words}\n{source}"))
        self.beats.show_pair(pair, stretched)

    def set_chosen(self, chosen: bool) -> None:
        self._chosen = chosen
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._chosen:
            with QPainter(self) as painter:
                colours = self._theme.colours
                painter.fillRect(0, 0, MARGINS_PX[0] + NAME_WIDTH_PX, self.height() - 1, QColor(colours.selected))
                painter.fillRect(0, 0, 3, self.height() - 1, QColor(colours.accent))
