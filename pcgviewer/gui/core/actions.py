"""The one registry of actions. Menus, the toolbar, shortcuts and their page in the manual all come from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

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


class Actions(QObject):
    def __init__(self, window: QMainWindow, theme: Theme) -> None:
        super().__init__(window)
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
            self._register_menu(menu, "", window.menuBar().addMenu(f"&{menu}"))
            self.menu(menu).menuAction().setVisible(False)
        self.toolbar = Toolbar(theme)
        window.addToolBar(self.toolbar)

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
        page: str = "",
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
        ``welcome`` is the place and the text of a button for it in the empty window. An action that is enabled only
        on its own ``page`` may use a key of the review page. ``why_not`` tells the person why ``enabled`` is false,
        unless a ``require`` within it has said so. ``label`` gives a text that changes. ``visit_button`` is the text
        of a button for it in the patient view.
        """
        sequences = [QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys) if key]
        self._claim(name, [sequence.toString() for sequence in sequences], page)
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
        self.menu(menu).menuAction().setVisible(True)
        if toolbar is not None:
            self.toolbar.add_action(action, toolbar, icon, word, self.owner)
        if one_of:
            if one_of not in self._choices:
                self._choices[one_of] = QActionGroup(self)
            self._choices[one_of].addAction(action)
        self._enable(self._commands[name], self._ask(enabled) if enabled else None)
        action.setChecked(checked is not None and checked())
        return action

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
                command.action.setText(command.label().replace("&", "&&"))
            if enabled := command.enabled:
                if enabled not in answers:
                    answers[enabled] = self._ask(enabled)
                self._enable(command, answers[enabled])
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
        widget.setToolTipsVisible(True)
        widget.aboutToShow.connect(self.refresh)
        self._menus[menu, submenu] = (widget, Grouped(widget))

    def _claim(self, name: str, keys: list[str], page: str) -> None:
        if name in self._commands:
            raise ValueError(f"there are two actions named {name}")
        keys = [key and f"{page} {key}".strip() for key in keys]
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
