"""The two arrangements of the window. Clinical names no method; Research adds the choosers, tables and workings."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.settings import Settings

_SETTING = "window/arrangement"


class Arrangement(QObject):
    changed = Signal()

    def __init__(self, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = settings
        self.research = settings.get(_SETTING, "clinical") == "research"

    def switch(self, research: bool) -> None:
        self.research = research
        self._settings.set(_SETTING, "research" if research else "clinical")
        self.changed.emit()

    def only_in_research(self, *set_visible: Callable[[bool], object]) -> None:
        """Give the ``setVisible`` of each action or widget. A hidden action does not answer its key."""

        def follow() -> None:
            for each in set_visible:
                each(self.research)

        self.changed.connect(follow)
        follow()
