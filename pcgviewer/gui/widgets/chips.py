"""A row of small buttons: every choice in sight, and one click away."""

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QWidget

from pcgviewer.gui.widgets.controls import described


class Chips(QWidget):
    """It holds no state of its own: answer ``clicked`` with ``show_chosen``."""

    clicked = Signal(object, bool)
    """The value, and whether its button is asked to be down."""

    def __init__(
        self, name: str, options: Mapping[Any, str], tips: Mapping[Any, str] | None = None, columns: int = 0
    ) -> None:
        super().__init__()
        self.setObjectName("chips")
        self.buttons: dict[Any, QToolButton] = {}
        self._chosen: Collection[object] = ()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for place, (value, words) in enumerate(options.items()):
            tip = (tips or {}).get(value) or f"{name}: {value}. Click again to take it back"
            button = self.buttons[value] = described(QToolButton(), f"{name} {value}", tip)
            button.setText(words)
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(lambda down, value=value: self._click(value, down))
            row, column = divmod(place, columns or len(options))
            grid.addWidget(button, row, column)
            grid.setColumnStretch(column, 1 if columns else len(words) + 3)

    def show_chosen(self, *values: object, suggested: bool = False) -> None:
        """What is only ``suggested`` is outlined, and the person's own choice is filled."""
        self._chosen = values
        if suggested != bool(self.property("suggested")):
            self.setProperty("suggested", suggested)
            for button in self.buttons.values():
                button.style().polish(button)
        for value, button in self.buttons.items():
            button.setChecked(value in values)

    def _click(self, value: object, down: bool) -> None:
        self.show_chosen(
            *self._chosen, suggested=bool(self.property("suggested"))
        )  # a click that is refused must not leave its button down
        self.clicked.emit(value, down)
