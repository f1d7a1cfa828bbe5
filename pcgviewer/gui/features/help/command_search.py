"""Finding any command by name, whichever arrangement lists it, and running it."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem

from pcgviewer.gui.core.actions import Command
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def matching(commands: list[Command], typed: str) -> list[Command]:
    """Return the commands that have every word. Those that have them in their name come before the rest."""
    words = typed.casefold().split()

    def rank(command: Command) -> tuple[bool, bool, bool]:
        title = command.title.casefold()
        starts = all(any(each.startswith(word) for each in title.split()) for word in words)
        return not starts, not all(word in title for word in words), not command.action.isEnabled()

    found = (c for c in commands if all(word in f"{c.menu} {c.title} {c.tip}".casefold() for word in words))
    return sorted(found, key=rank)


class CommandSearch(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        self.field = described(QLineEdit(placeholderText="Type what you want to do"), "Command", "Words of its name")
        self.results = described(QTreeWidget(), "Commands", "Return or a click runs the command")
        self.explanation = label(role="muted", wrap=True)
        super().__init__(workspace.window, "Find a command", self.field, self.results, self.explanation)
        self._workspace, self._found = workspace, list[Command]()
        self.results.setColumnCount(2)
        self.results.setHeaderHidden(True)
        self.results.setRootIsDecorated(False)
        self.results.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.results.header().setStretchLastSection(False)
        self.results.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.results.setColumnWidth(1, 150)
        self.explanation.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.resize(560, min(460, workspace.window.height()))
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self._run)
        self.results.itemClicked.connect(self._run)
        self.results.currentItemChanged.connect(self._explain)
        workspace.navigator.moved.connect(self.reject)
        self._search("")
        self.field.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _LIST_KEYS:
            return QApplication.sendEvent(self.results, event)
        return False

    @property
    def _chosen(self) -> Command | None:
        row = self.results.currentIndex().row()
        return self._found[row] if row >= 0 else None

    def _search(self, typed: str) -> None:
        actions, colours = self._workspace.actions, self._workspace.theme.colours
        self.results.clear()
        self._found = matching([each for each in actions if each.name != "help.find"], typed)
        for command in self._found:
            keys = command.action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            on = "  (on)" * command.action.isChecked()
            item = QTreeWidgetItem(
                self.results, [command.title + on, keys if command.action.isVisible() else "Research"]
            )
            item.setForeground(0, QColor(colours.disabled if actions.reason(command) else colours.text))
            item.setForeground(1, QColor(colours.muted))
        self.results.setCurrentIndex(self.results.model().index(0, 0))
        self._explain()

    def _explain(self) -> None:
        command = self._chosen
        why_not = self._workspace.actions.reason(command) if command else "No command has these words."
        self.explanation.setText(f"{command.tip}. {why_not}" if command else why_not)

    def _run(self) -> None:
        if (command := self._chosen) and not self._workspace.actions.reason(command):
            self.accept()
            if not command.action.isVisible():
                self._workspace.arrangement.switch(True)
            command.action.trigger()
