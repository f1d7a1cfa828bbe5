"""The one registry of actions. Menus, the toolbar, shortcuts and their page in the manual all come from it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from PySide6.QtCore import QObject, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton, QWidget

from pcgviewer.gui.theme import Theme

Menu = Literal["File", "Edit", "Segments", "Review", "Go", "View", "Listen", "Analysis", "Help"]
MENUS: tuple[Menu, ...] = get_args(Menu)


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    tip: str
    menu: Menu
    submenu: str
    group: int
    icon: str
    action: QAction
    enabled: Callable[[], bool] | None
    checked: Callable[[], bool] | None


class _Grouped:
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


class Actions(QObject):
    def __init__(self, window: QMainWindow, theme: Theme) -> None:
        super().__init__(window)
        self._window = window
        self._theme = theme
        self._commands: dict[str, Command] = {}
        self._keys: dict[str, str] = {}
        self._icons_shown = False
        self._running = False
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.refresh)
        self._menus: dict[tuple[Menu, str], tuple[QMenu, _Grouped]] = {}
        for menu in MENUS:
            self._register_menu(menu, "", window.menuBar().addMenu(f"&{menu}"))
            self.menu(menu).menuAction().setVisible(False)
        self.toolbar = window.addToolBar("Toolbar")
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.setMinimumHeight(38)
        self.toolbar.toggleViewAction().setVisible(False)
        self._tools = _Grouped(self.toolbar)
        theme.changed.connect(self._colour_icons)

    def __getitem__(self, name: str) -> QAction:
        return self._commands[name].action

    def __contains__(self, name: str) -> bool:
        return name in self._commands

    def __iter__(self) -> Iterator[Command]:
        """In the order of the menus."""
        return iter(sorted(self._commands.values(), key=lambda command: (MENUS.index(command.menu), command.group)))

    def add(
        self,
        name: str,
        text: str,
        run: Callable[[], object],
        *,
        tip: str,
        menu: Menu,
        submenu: str = "",
        group: int = 50,
        keys: str | Sequence[str] = (),
        icon: str = "",
        toolbar: int | None = None,
        labelled: bool = False,
        enabled: Callable[[], bool] | None = None,
        checked: Callable[[], bool] | None = None,
    ) -> QAction:
        """Register an action, or raise ``ValueError`` if its name or one of its keys is taken.

        ``group`` and ``toolbar`` are places, lowest first, in the menu and on the toolbar, where ``labelled`` shows
        the text beside the icon. ``enabled`` and ``checked`` are asked at every ``refresh``; an action with
        ``checked`` is a switch whose ``run`` must change that answer.
        """
        sequences = [QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys) if key]
        self._claim(name, [sequence.toString() for sequence in sequences])
        action = QAction(text.replace("&", "&&"), self)
        action.setObjectName(name)
        action.setShortcuts(sequences)
        action.setCheckable(checked is not None)
        action.setIconVisibleInMenu(False)
        action.setStatusTip(tip)
        action.setToolTip(f"{tip} ({sequences[0].toString(QKeySequence.SequenceFormat.NativeText)})" if keys else tip)
        action.triggered.connect(lambda: self._run(run))
        command = self._commands[name] = Command(name, text, tip, menu, submenu, group, icon, action, enabled, checked)
        self.menu(menu, submenu, group)
        self._menus[menu, submenu][1].insert(action, group)
        self.menu(menu).menuAction().setVisible(True)
        if toolbar is not None:
            self._add_tool(command, toolbar, labelled)
        action.setEnabled(enabled is None or bool(enabled()))
        action.setChecked(checked is not None and checked())
        if icon and self._icons_shown:
            action.setIcon(self._theme.icon(icon))
        return action

    def add_widget(self, widget: QWidget, toolbar: int) -> QAction:
        """Put a control on the toolbar. Its choices belong in a menu as well."""
        action = self.toolbar.addWidget(widget)
        self.toolbar.removeAction(action)
        self._tools.insert(action, toolbar)
        return action

    def menu(self, menu: Menu, submenu: str = "", group: int = 50) -> QMenu:
        """A menu, for entries that come and go, such as recent files or devices."""
        if (menu, submenu) not in self._menus:
            parent, entries = self._menus[menu, ""]
            self._register_menu(menu, submenu, QMenu(submenu, parent))
            entries.insert(self._menus[menu, submenu][0].menuAction(), group)
        return self._menus[menu, submenu][0]

    def refresh(self) -> None:
        """Ask every action whether it is enabled and checked. Done after each action and each change of document."""
        if self._running:
            return
        self._soon.stop()
        answers: dict[Callable[[], bool], bool] = {}  # most actions share one of a few questions
        for command in self._commands.values():
            if command.enabled:
                if command.enabled not in answers:
                    answers[command.enabled] = bool(command.enabled())
                command.action.setEnabled(answers[command.enabled])
            if command.checked:
                command.action.setChecked(command.checked())

    def refresh_soon(self) -> None:
        """One ``refresh`` for a whole burst of changes."""
        self._soon.start()

    def show_icons(self) -> None:
        """Loading the icon fonts is slow, so it waits until the first waveform is on screen."""
        self._icons_shown = True
        self._colour_icons()

    def _register_menu(self, menu: Menu, submenu: str, widget: QMenu) -> None:
        widget.aboutToShow.connect(self.refresh)
        self._menus[menu, submenu] = (widget, _Grouped(widget))

    def _claim(self, name: str, keys: list[str]) -> None:
        if name in self._commands:
            raise ValueError(f"there are two actions named {name}")
        for key in keys:
            if not key or key in self._keys:
                raise ValueError(f"{name} cannot have the key '{key}': {self._keys.get(key, 'Qt')} refuses it")
        self._keys.update(dict.fromkeys(keys, name))

    def _add_tool(self, command: Command, place: int, labelled: bool) -> None:
        self._tools.insert(command.action, place)
        button = self.toolbar.widgetForAction(command.action)
        assert isinstance(button, QToolButton)
        button.setAccessibleName(command.text)
        if labelled:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _run(self, run: Callable[[], object]) -> None:
        self._running = True
        try:
            run()
        finally:
            self._running = False
            self.refresh()

    def _colour_icons(self) -> None:
        for command in self._commands.values():
            if command.icon and self._icons_shown:
                command.action.setIcon(self._theme.icon(command.icon))
