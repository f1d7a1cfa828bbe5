"""The toolbar. Its icons have words beside them for as long as there is room."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget, QWidgetAction

from pcgviewer.gui.core.arrangement import Arrangement
from pcgviewer.gui.core.grouping import Grouped
from pcgviewer.gui.drawing.theme import Theme

_WITH_WORD, _ICON_ONLY = Qt.ToolButtonStyle.ToolButtonTextBesideIcon, Qt.ToolButtonStyle.ToolButtonIconOnly

# In Clinical, buttons from the first of these places on show only beside the plots, and from the second only while on.
PLOT_TOOLS, RESEARCH_TOOLS = 58, 80


class Toolbar(QToolBar):
    """It is empty until ``fill``: the icon fonts are slow to load, and the first waveform must not wait for them."""

    def __init__(self, theme: Theme, arrangement: Arrangement) -> None:
        super().__init__("Toolbar")
        self._theme, self._arrangement = theme, arrangement
        self._over_plots = False
        self._optional: dict[QAction, tuple[QAction, int]] = {}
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
        arrangement.changed.connect(self._show_optional)

    def add_action(self, action: QAction, place: int, icon: str, word: str, owner: str) -> None:
        """``place`` orders the toolbar, lowest first. ``icon`` is a QtAwesome name."""
        self._when_filled(partial(self._insert_action, action, place, icon, word, owner))

    def add_widget(self, widget: QWidget, place: int, owner: str) -> QAction:
        """Returns the action that shows and hides it."""
        action = QWidgetAction(self)
        action.setDefaultWidget(widget)
        self._when_filled(partial(self._entries.insert, action, place, owner))
        return action

    def show_for(self, *, over_plots: bool) -> None:
        self._over_plots = over_plots
        self._show_optional()

    def set_icon(self, action: QAction, icon: str) -> None:
        if self._icons.get(action, icon) != icon:
            self._icons[action] = icon
            action.setIcon(self._theme.icon(icon))

    def fill(self) -> None:
        waiting, self._waiting = self._waiting or [], None
        for insert in waiting:
            insert()
        self._show_optional()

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
        button = QToolButton(autoRaise=True)
        button.setIconSize(self.iconSize())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setDefaultAction(action)
        slot = self.add_widget(button, place, owner)
        if place >= PLOT_TOOLS:
            self._optional[slot] = action, place
            action.toggled.connect(self._show_optional)
        button.setAccessibleName(action.text())
        if word:
            bare_px = button.sizeHint().width()
            button.setToolButtonStyle(_WITH_WORD)
            self._word_widths[button] = button.sizeHint().width() - bare_px

    def _show_optional(self) -> None:
        """They stand last, so the other buttons never move."""
        for slot, (action, place) in self._optional.items():
            usual = self._over_plots and place < RESEARCH_TOOLS
            slot.setVisible(self._arrangement.research or usual or action.isChecked())
        for action, after in pairwise(self.actions()):
            if action.isSeparator() and after in self._optional:
                action.setVisible(
                    any(e.isVisible() for e, (_, p) in self._optional.items() if p == self._optional[after][1])
                )

    def _fit_words(self) -> None:
        """From the left, so that those never move. A word gives way before any button is pushed out of sight."""
        shown = (self.widgetForAction(action) for action in self.actions() if action.isVisible())
        widths = {b: self._word_widths[b] for b in shown if isinstance(b, QToolButton) and b in self._word_widths}
        shown_px = sum(width for button, width in widths.items() if button.toolButtonStyle() == _WITH_WORD)
        room_px = self.width() - (self.sizeHint().width() - shown_px)
        for button, width in widths.items():
            button.setToolButtonStyle(_WITH_WORD if width <= room_px else _ICON_ONLY)
            room_px -= width * (width <= room_px)

    def _colour_icons(self) -> None:
        for action, icon in self._icons.items():
            action.setIcon(self._theme.icon(icon))
