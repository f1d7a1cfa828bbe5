"""The Help menu, and the hint for a first-time user."""

from functools import partial

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.help.about import show_about
from pcgviewer.gui.features.help.command_search import CommandSearch
from pcgviewer.gui.features.help.shortcuts import show_shortcuts

HINT = (
    "To correct a boundary, drag its handle under the waveform. Ctrl+Z undoes, changes save themselves, F1 lists keys."
)
_HINT_SEEN = "hint/correcting"


class Help(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        add = partial(workspace.actions.add, menu="Help")
        add(
            "help.find",
            "Find a command…",
            lambda: CommandSearch(workspace).open(),
            tip="Find and run any command by its name",
            keys="Ctrl+K",
            icon="mdi6.magnify",
            word="Find a command",
            toolbar=56,
        )
        keys = partial(show_shortcuts, workspace)
        add("help.shortcuts", "Shortcuts", keys, tip="List the keys and mouse gestures", keys="F1")
        add("help.about", "About pcgviewer", partial(show_about, workspace.window), tip="Version, licences and credit")
        for signal in (workspace.document.opened, workspace.panes.page_changed):
            signal.connect(self._offer_hint)
        workspace.visits.edited.connect(self._retire_hint)

    def _offer_hint(self) -> None:
        workspace = self._workspace
        if not workspace.viewing():
            workspace.banner.dismiss(_HINT_SEEN)
        elif not workspace.settings.get(_HINT_SEEN, False):
            workspace.banner.post(HINT, key=_HINT_SEEN, dismissed=self._retire_hint)

    def _retire_hint(self) -> None:
        self._workspace.banner.dismiss(_HINT_SEEN)
        if not self._workspace.settings.get(_HINT_SEEN, False):
            self._workspace.settings.set(_HINT_SEEN, True)


def install(workspace: Workspace) -> Help:
    return Help(workspace)
