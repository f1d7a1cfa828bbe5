"""The one registry of actions. Menus, the toolbar, shortcuts and their page in the manual all come from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from pcgviewer.gui.core import clinical
from pcgviewer.gui.core.arrangement import Arrangement
from pcgviewer.gui.core.grouping import Grouped
from pcgviewer.gui.core.toolbar import Toolbar
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import plain_tip

Menu = Literal["File", "Edit", "Segments", "Review", "Patient", "Go", "View", "Listen", "Analysis", "Help"]
MENUS: tuple[Menu, ...] = get_args(Menu)
NOT_NOW = "There is nothing for this to act on."


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    tip: str
    menu: Menu
    submenu: str
    group: int
    owner: str
    welcome: tuple[int, str] | None
    action: QAction
    enabled: Callable[[], bool] | None
    checked: Callable[[], bool] | None
    why_not: str
    label: Callable[[], str] | None
    visit_button: str

    @property
    def title(self) -> str:
        """Its text, after that of its submenu."""
        return ": ".join(filter(None, (self.submenu, self.text.rstrip("…"))))


class Actions(QObject):
    def __init__(self, window: QMainWindow, theme: Theme, arrangement: Arrangement) -> None:
        super().__init__(window)
        self._window, self._arrangement = window, arrangement
        self._restriction: Callable[[Command], str] | None = None
        self.owner = ""
        """The feature that is being installed. Within a group, entries stand in the order of their owners' names."""
        self._commands: dict[str, Command] = {}
        self._keys: dict[str, str] = {}
        self._choices: dict[str, QActionGroup] = {}
        self._reasons: dict[str, str] = {}
        self._unmet = ""
        self._running = False
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.refresh)
        self._menus: dict[tuple[Menu, str], tuple[QMenu, Grouped]] = {}
        for menu in MENUS:
            self._register_menu(menu, "", QMenu(f"&{menu}", window))
        self._clinical = {title: self._refreshed(QMenu(f"&{title}", window)) for title in clinical.MENUS}
        self.toolbar = Toolbar(theme, arrangement)
        window.addToolBar(self.toolbar)
        arrangement.changed.connect(self.arrange)
        self.arrange()

    def __getitem__(self, name: str) -> QAction:
        return self._commands[name].action

    def __contains__(self, name: str) -> bool:
        return name in self._commands

    def __iter__(self) -> Iterator[Command]:
        """In the order of the menus."""
        return iter(
            sorted(
                self._commands.values(), key=lambda command: (MENUS.index(command.menu), command.group, command.owner)
            )
        )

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
        word: str = "",
        one_of: str = "",
        welcome: tuple[int, str] | None = None,
        enabled: Callable[[], bool] | None = None,
        why_not: str = "",
        checked: Callable[[], bool] | None = None,
        label: Callable[[], str] | None = None,
        visit_button: str = "",
    ) -> QAction:
        """Register an action, or raise ``ValueError`` if its name or one of its keys is taken.

        ``group`` and ``toolbar`` are places, lowest first, in the menu and on the toolbar, where ``word`` stands beside
        the icon. ``enabled`` and ``checked`` are asked at every ``refresh``; an action with ``checked`` is a switch
        whose ``run`` must change that answer. Switches with the same ``one_of`` are shown as a choice of one.
        ``welcome`` is the place and the text of a button for it in the empty window.
        ``why_not`` tells the person why ``enabled`` is false,
        unless a ``require`` within it has said so. ``label`` gives a text that changes. ``visit_button`` is the text
        of a button for it in the patient view.
        """
        sequences = [QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys) if key]
        self._claim(name, [sequence.toString() for sequence in sequences])
        action = QAction(text.replace("&", "&&"), self)
        action.setObjectName(name)
        action.setShortcuts(sequences)
        action.setCheckable(checked is not None)
        action.setIconVisibleInMenu(False)
        action.triggered.connect(lambda: self._run(run))
        self._commands[name] = Command(
            name,
            text,
            tip,
            menu,
            submenu,
            group,
            self.owner,
            welcome,
            action,
            enabled,
            checked,
            why_not,
            label,
            visit_button,
        )
        self.menu(menu, submenu, group)
        self._menus[menu, submenu][1].insert(action, group, self.owner)
        self._window.addAction(action)  # its key works whether or not a menu lists it
        if toolbar is not None:
            self.toolbar.add_action(action, toolbar, icon, word, self.owner)
        if one_of:
            if one_of not in self._choices:
                self._choices[one_of] = QActionGroup(self)
            self._choices[one_of].addAction(action)
        self._enable(self._commands[name], self._ask(enabled) if enabled else None)
        action.setChecked(checked is not None and checked())
        return action

    def arrange(self) -> None:
        """Put the menus of the present arrangement on the menu bar."""
        for title, menu in self._clinical.items():
            menu.clear()
            for group in clinical.MENUS[title]:
                menu.addSeparator()
                menu.addActions(list(filter(None, map(self._entry, group))))
        bar = self._window.menuBar()
        bar.clear()
        for menu in map(self.menu, MENUS) if self._arrangement.research else self._clinical.values():
            bar.addMenu(menu)

    def restrict(self, why_not: Callable[[Command], str] | None) -> None:
        """Disable each command for which ``why_not`` gives a reason, and keep all to their plain texts."""
        self._restriction = why_not
        self.refresh()

    def reason(self, command: Command) -> str:
        """Return why it is disabled, or nothing."""
        return self._reasons[command.name]

    def require(self, condition: object, why_not: str) -> bool:
        """For use within an action's ``enabled``: the condition, with what to tell the person if it fails."""
        self._unmet = "" if condition else why_not
        return bool(condition)

    def why_not(self, keys: QKeySequence) -> str:
        """Why a key does nothing, if it is that of a disabled action."""
        owners = (each for each in self._commands.values() if keys in each.action.shortcuts())
        return next((f"{each.text.rstrip('…')}: {why}" for each in owners if (why := self._reasons[each.name])), "")

    def menu(self, menu: Menu, submenu: str = "", group: int = 50) -> QMenu:
        """A menu, for entries that come and go, such as recent files or devices."""
        if (menu, submenu) not in self._menus:
            parent, entries = self._menus[menu, ""]
            self._register_menu(menu, submenu, QMenu(submenu, parent))
            entries.insert(self._menus[menu, submenu][0].menuAction(), group, self.owner)
        return self._menus[menu, submenu][0]

    def repeat_menu(self, submenu: QMenu, menu: Menu, group: int) -> None:
        """Offer a submenu in a second place."""
        self._menus[menu, ""][1].insert(submenu.menuAction(), group, self.owner)

    def add_widget(self, widget: QWidget, place: int) -> None:
        """Put a control on the toolbar. Its choices belong in a menu as well."""
        self.toolbar.add_widget(widget, place, self.owner)

    def refresh(self) -> None:
        """Ask every action whether it is enabled and checked. Done after each action and each change of document."""
        if self._running:
            return
        self._soon.stop()
        answers: dict[Callable[[], bool], str | None] = {}  # most actions share one of a few questions
        for command in self._commands.values():
            if command.label:
                command.action.setText((command.text if self._restriction else command.label()).replace("&", "&&"))
            if (enabled := command.enabled) and enabled not in answers:
                answers[enabled] = self._ask(enabled)
            restricted = self._restriction and self._restriction(command)
            self._enable(command, restricted or (answers[enabled] if enabled else None))
            if command.checked:
                command.action.setChecked(command.checked())

    def refresh_soon(self) -> None:
        """One ``refresh`` for a whole burst of changes."""
        self._soon.start()

    def _ask(self, enabled: Callable[[], bool]) -> str | None:
        """``None`` if it is enabled, and otherwise the requirement that failed, if one was stated."""
        self._unmet = ""
        return None if enabled() else self._unmet

    def _enable(self, command: Command, unmet: str | None) -> None:
        reason = "" if unmet is None else unmet or command.why_not or NOT_NOW
        if self._reasons.get(command.name) == reason:  # asking Qt takes longer than this
            return
        self._reasons[command.name], action = reason, command.action
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        tip = f"{command.tip} ({keys})" if keys else command.tip
        action.setEnabled(not reason)
        action.setStatusTip(reason or command.tip)
        action.setToolTip(plain_tip(f"{tip}\n{reason}") if reason else tip)

    def _register_menu(self, menu: Menu, submenu: str, widget: QMenu) -> None:
        self._menus[menu, submenu] = (self._refreshed(widget), Grouped(widget))

    def _refreshed(self, menu: QMenu) -> QMenu:
        menu.setToolTipsVisible(True)
        menu.aboutToShow.connect(self.refresh)
        return menu

    def _entry(self, entry: clinical.Entry) -> QAction | None:
        """``None`` if its feature is not installed."""
        if isinstance(entry, str):
            return command.action if (command := self._commands.get(entry)) else None
        return next((menu.menuAction() for key, (menu, _) in self._menus.items() if key == entry), None)

    def _claim(self, name: str, keys: list[str]) -> None:
        if name in self._commands:
            raise ValueError(f"there are two actions named {name}")
        for key in keys:
            if not key or key in self._keys:
                raise ValueError(f"{name} cannot have the key '{key}': {self._keys.get(key, 'Qt')} refuses it")
        self._keys.update(dict.fromkeys(keys, name))

    def _run(self, run: Callable[[], object]) -> None:
        self._running = True
        try:
            run()
        finally:
            self._running = False
            self.refresh()
