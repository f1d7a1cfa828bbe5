"""A drop-down list and a submenu that offer the same choice."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtWidgets import QComboBox

from pcgviewer.gui.core.actions import Actions, Menu
from pcgviewer.gui.widgets.controls import DropDown, described

T = TypeVar("T")


class Chooser(Generic[T]):
    """``current`` is the truth: ``show`` sets the list from it, so a choice that is refused springs back."""

    def __init__(self, name: str, tip: str, current: Callable[[], T], choose: Callable[[T], object]) -> None:
        self._name, self._tip, self._current, self._choose = name, tip, current, choose
        self._options: dict[T, str] = {}
        self.box: QComboBox = described(DropDown(), name, tip)
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumContentsLength(9)
        self.box.activated.connect(lambda index: self._pick(list(self._options)[index]))

    def show(self, options: Mapping[T, str] | None = None) -> None:
        if options is not None and options != self._options:
            self._options = dict(options)
            self.box.clear()
            self.box.addItems(list(options.values()))
            self.box.view().setMinimumWidth(self.box.view().sizeHintForColumn(0) + 30)
        current = self._current()
        self.box.setCurrentIndex(list(self._options).index(current) if current in self._options else -1)

    def add_to_menu(self, actions: Actions, menu: Menu, group: int, enabled: Callable[[], bool] | None = None) -> None:
        for value, text in self._options.items():
            actions.add(
                f"{self._name.lower()}.{value}",
                text,
                partial(self._pick, value),
                tip=self._tip,
                menu=menu,
                submenu=self._name,
                group=group,
                one_of=self._name,
                enabled=enabled,
                checked=partial(lambda value: self._current() == value, value),
            )

    def _pick(self, value: T) -> None:
        if value != self._current():
            self._choose(value)
        self.show()
