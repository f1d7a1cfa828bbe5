"""Describing murmurs, one at a time, with every word a single click away."""

from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import described, keep_room, label, plain_tip, set_enabled
from pcgviewer.model.assessing import usual_scale
from pcgviewer.model.assessment import LEVINE_SCALE, MAX_MURMURS, HeardMurmur, MurmurPhase, Quality, Radiation
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.model.verdict import Pitch, Shape, Timing

_SHORT = {"crescendo": "cresc.", "decrescendo": "decresc.", "carotids": "neck", "left sternal border": "LSB"}
_LOUDEST = ("AV", "PV", "Erb", "TV", "MV")
_FIELDS: dict[str, Sequence[Any]] = {
    "phase": get_args(MurmurPhase),
    "grade": range(1, LEVINE_SCALE + 1),
    "timing": get_args(Timing),
    "shape": get_args(Shape),
    "pitch": get_args(Pitch),
    "quality": get_args(Quality),
    "loudest": _LOUDEST,
    "radiates": get_args(Radiation),
}
_MOST_TABS = 2 * MAX_MURMURS


def show_grades(chips: Chips, murmur: HeardMurmur) -> None:
    scale = murmur.scale or usual_scale(murmur.phase)
    chips.show_chosen(murmur.grade)
    for grade, button in chips.buttons.items():
        keep_room(button)
        button.setText(f"{grade}/{scale}")
        button.setVisible(grade <= scale)


class MurmurEditor(QWidget):
    edited = Signal(int, str, object)
    """Which murmur, the field of ``HeardMurmur``, and its new value."""
    added = Signal()
    removed = Signal(int)

    def __init__(self, columns: int = 1) -> None:
        super().__init__()
        self._murmurs: Sequence[HeardMurmur] = ()
        self._short = columns == 1
        self.chosen = 0
        self.tabs = Chips("Murmur", dict.fromkeys(range(_MOST_TABS), ""))
        self.tabs.setProperty("role", "tabs")
        self.tabs.clicked.connect(lambda index, _: self.choose(index))
        self.add = self._button("Add", "Describe another murmur")
        self.remove = self._button("Remove", "There is no such murmur")
        self.add.clicked.connect(self.added)
        self.remove.clicked.connect(lambda: self.removed.emit(self.chosen))
        self.fields: dict[str, Chips] = {}
        top, grid, column = QHBoxLayout(), QGridLayout(), QVBoxLayout(self)
        top.addWidget(self.tabs, 1)
        top.addWidget(self.add)
        top.addWidget(self.remove)
        for place, (field, values) in enumerate(_FIELDS.items()):
            tips = {site: f"Loudest: {name}" for site, name in SITE_NAMES.items()}
            chips = self.fields[field] = Chips(field.capitalize(), {v: _SHORT.get(v, str(v)) for v in values}, tips)
            chips.clicked.connect(partial(self._click, field))
            side, row = divmod(place, len(_FIELDS) // columns)
            name = label(field.capitalize(), "small")
            name.setIndent(12 * side)
            grid.addWidget(name, row, 2 * side)
            grid.addWidget(chips, row, 2 * side + 1)
            grid.setColumnStretch(2 * side + 1, 1)
        for layout in (top, grid):
            layout.setSpacing(2)
            column.addLayout(layout)
        grid.setHorizontalSpacing(4)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)

    def show_murmurs(self, murmurs: Sequence[HeardMurmur]) -> None:
        self._murmurs = murmurs[:_MOST_TABS]
        self.choose(self.chosen)

    def choose(self, index: int) -> None:
        murmurs = self._murmurs
        self.chosen = max(0, min(index, len(murmurs) - 1))
        for place, tab in self.tabs.buttons.items():
            tab.setVisible(place < len(murmurs))
            self.tabs.layout().setColumnStretch(place, place < len(murmurs))  # type: ignore[union-attr]
        for murmur, tab in zip(murmurs, self.tabs.buttons.values(), strict=False):
            whole = wording.heard_murmur(murmur)
            brief = f"{murmur.phase or 'murmur'} {wording.grade_words(murmur)}".strip().capitalize()
            tab.setText(brief if self._short or len(murmurs) > 1 else whole)
            tab.setToolTip(plain_tip(whole))
        self.tabs.show_chosen(self.chosen)
        murmur = murmurs[self.chosen] if murmurs else HeardMurmur()
        for field, chips in self.fields.items():
            chips.show_chosen(*(murmur.radiates if field == "radiates" else [getattr(murmur, field)]))
        show_grades(self.fields["grade"], murmur)
        set_enabled(self.fields["timing"], "A continuous murmur has no timing." if murmur.phase == "continuous" else "")

    def _click(self, field: str, value: Any, down: bool) -> None:
        if field == "radiates":
            others = [each for each in self._murmurs[self.chosen].radiates if each != value]
            self.edited.emit(
                self.chosen, field, tuple(e for e in _FIELDS[field] if e in others or (down and e == value))
            )
        else:
            self.edited.emit(self.chosen, field, value if down else None)

    def _button(self, text: str, tip: str) -> QToolButton:
        button = described(QToolButton(), f"{text} a murmur", tip)
        button.setText(text)
        button.setObjectName("chip")
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return button
