"""The toolbar. Its icons have words beside them for as long as there is room."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget, QWidgetAction

from pcgviewer.gui.core.grouping import Grouped
from pcgviewer.gui.drawing.theme import Theme

_WITH_WORD, _ICON_ONLY = Qt.ToolButtonStyle.ToolButtonTextBesideIcon, Qt.ToolButtonStyle.ToolButtonIconOnly


class Toolbar(QToolBar):
    """It is empty until ``fill``: the icon fonts are slow to load, and the first waveform must not wait for them."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Toolbar")
        self._theme = theme
        self._entries = Grouped(self)
        self._waiting: list[Callable[[], None]] | None = []
        self._icons: dict[QAction, str] = {}
        self._word_widths: dict[QToolButton, int] = {}
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.setFixedHeight(max(42, self.fontMetrics().height() + 24))
        self.toggleViewAction().setVisible(False)
        theme.changed.connect(self._colour_icons)

    def add_action(self, action: QAction, place: int, icon: str, word: str, owner: str) -> None:
        """``place`` orders the toolbar, lowest first. ``icon`` is a QtAwesome name."""
        self._when_filled(partial(self._insert_action, action, place, icon, word, owner))

    def add_widget(self, widget: QWidget, place: int, owner: str) -> QAction:
        """Returns the action that shows and hides it."""
        action = QWidgetAction(self)
        action.setDefaultWidget(widget)
        self._when_filled(partial(self._entries.insert, action, place, owner))
        return action

    def set_icon(self, action: QAction, icon: str) -> None:
        if self._icons.get(action, icon) != icon:
            self._icons[action] = icon
            action.setIcon(self._theme.icon(icon))

    def fill(self) -> None:
        waiting, self._waiting = self._waiting or [], None
        for insert in waiting:
            insert()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit_words()
        return super().event(event)

    def _when_filled(self, insert: Callable[[], None]) -> None:
        if self._waiting is None:
            insert()
        else:
            self._waiting.append(insert)

    def _insert_action(self, action: QAction, place: int, icon: str, word: str, owner: str) -> None:
        self._icons[action] = icon
        action.setIcon(self._theme.icon(icon))
        action.setIconText(word)
        self._entries.insert(action, place, owner)
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setAccessibleName(action.text())
        if word:
            bare_px = button.sizeHint().width()
            button.setToolButtonStyle(_WITH_WORD)
            self._word_widths[button] = button.sizeHint().width() - bare_px

    def _fit_words(self) -> None:
        """From the right, where signing off is. A word gives way before any button is pushed out of sight."""
        shown_px = sum(width for button, width in self._word_widths.items() if button.toolButtonStyle() == _WITH_WORD)
        room_px = self.width() - (self.sizeHint().width() - shown_px)
        for action in reversed(self.actions()):
            button = self.widgetForAction(action)
            if isinstance(button, QToolButton) and button in self._word_widths:
                fits = self._word_widths[button] <= room_px
                room_px -= self._word_widths[button] * fits
                button.setToolButtonStyle(_WITH_WORD if fits else _ICON_ONLY)

    def _colour_icons(self) -> None:
        for action, icon in self._icons.items():
            action.setIcon(self._theme.icon(icon))
