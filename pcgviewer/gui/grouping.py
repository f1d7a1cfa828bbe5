"""Ordering the entries of a menu or of the toolbar, whichever feature adds them first."""

from bisect import bisect_right

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget


class Grouped:
    """Keeps the actions of a menu or toolbar in the order of their groups, with a separator between groups."""

    def __init__(self, holder: QWidget) -> None:
        self._holder = holder
        self._groups: list[int] = []

    def insert(self, action: QAction, group: int) -> None:
        if self._groups and group not in self._groups:
            separator = QAction(self._holder)
            separator.setSeparator(True)
            # A separator belongs to the group after it, so the first group has none.
            owner = max(group, self._groups[0])
            self._put(separator, owner, bisect_right(self._groups, owner - 1))
        self._put(action, group, bisect_right(self._groups, group))

    def _put(self, action: QAction, group: int, index: int) -> None:
        if index < len(self._groups):
            self._holder.insertAction(self._holder.actions()[index], action)
        else:
            self._holder.addAction(action)
        self._groups.insert(index, group)
