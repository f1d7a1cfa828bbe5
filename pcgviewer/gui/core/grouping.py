"""Ordering the entries of a menu or of the toolbar, whichever feature adds them first."""

from bisect import bisect_right

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget


class Grouped:
    """Keeps actions in the order of their groups, with a separator between groups, and in a group by their owners."""

    def __init__(self, holder: QWidget) -> None:
        self._holder = holder
        self._places: list[tuple[int, str]] = []

    def insert(self, action: QAction, group: int, owner: str) -> None:
        if self._places and all(group != other for other, _ in self._places):
            separator = QAction(self._holder)
            separator.setSeparator(True)
            # A separator belongs to the group after it, so the first group has none.
            self._put(separator, (max(group, self._places[0][0]), ""))
        self._put(action, (group, f"{owner} "))

    def _put(self, action: QAction, place: tuple[int, str]) -> None:
        index = bisect_right(self._places, place)
        if index < len(self._places):
            self._holder.insertAction(self._holder.actions()[index], action)
        else:
            self._holder.addAction(action)
        self._places.insert(index, place)
