"""A row of grades for each of the visit's murmurs, and the way to the rest of its description."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.murmur_editor import show_grades
from pcgviewer.model.assessment import LEVINE_SCALE, MAX_MURMURS, HeardMurmur


class Grades(QWidget):
    graded = Signal(int, object)
    """Which murmur, and its grade or ``None``."""

    def __init__(self) -> None:
        super().__init__()
        tip = "Show or hide the murmur's timing, shape, pitch, quality, loudest site and radiation"
        self.describe = described(QToolButton(), "Describe the murmur", tip)
        self.describe.setText("Describe")
        self.describe.setObjectName("chip")
        self.describe.setCheckable(True)
        self.describe.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        grades = {grade: str(grade) for grade in range(1, LEVINE_SCALE + 1)}
        tips = {grade: f"Grade {grade} (Ctrl+G, {grade}). Click again to take it back" for grade in grades}
        self.rows = [(label(role="small"), Chips("Grade", grades, tips)) for _ in range(MAX_MURMURS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(1, 1)
        for place, (name, chips) in enumerate(self.rows):
            grid.addWidget(name, place, 0)
            grid.addWidget(chips, place, 1)
            chips.clicked.connect(partial(self._click, place))
        grid.addWidget(self.describe, 0, 2)

    def show_murmurs(self, murmurs: Sequence[HeardMurmur], read_only: str) -> None:
        self.setVisible(bool(murmurs))
        for place, (name, chips) in enumerate(self.rows):
            name.setVisible(place < max(1, len(murmurs)))
            chips.setVisible(place < max(1, len(murmurs)))
        for murmur, (name, chips) in zip(murmurs, self.rows, strict=False):
            name.setText((murmur.phase or "murmur").capitalize() if murmurs[1:] else "Grade")
            chips.setEnabled(not read_only)
            show_grades(chips, murmur)

    def _click(self, place: int, grade: int, down: bool) -> None:
        self.graded.emit(place, grade if down else None)
