"""Words that miss their field must not run as commands.

No plain key changes a finding. Some correct the segments, so what they did is undone once the keys prove to be typing.
"""

import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.core.status_bar import StatusBar
from pcgviewer.gui.core.visit_controller import VisitController

PAUSE_S = 0.8
# One letter that is no command can be a slip of the finger.
STRAY_LETTERS = 2
NOTICE = "You were typing outside a field, so nothing was changed."
_COMMAND_MODIFIERS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_EDITING_KEYS = (Qt.Key.Key_Backspace, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TypingGuard(QObject):
    def __init__(self, window: QWidget, visits: VisitController, status: StatusBar) -> None:
        super().__init__(window)
        self._visits, self._status = visits, status
        self._last_key_s = -PAUSE_S
        self._in_key = QTimer(self, singleShot=True)
        self._begin()
        visits.edited.connect(self._note_edit)
        window.installEventFilter(self)

    @property
    def typing(self) -> bool:
        return len(self._strays) >= STRAY_LETTERS

    def note_unused(self, event: QKeyEvent) -> None:
        """Take note of a key that no field and no command took."""
        if event.text().isalpha() and _is_typed(event):
            self._strays.add(event.key())
        if self.typing:
            self._in_key.start()
            history = self._visits.history
            for _ in history.done[self._steps_before :] if history is self._history else ():
                self._visits.undo()
            self._status.hint(NOTICE)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The window is asked about each key that the focused field does not want, before any command runs."""
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        if event.key() != Qt.Key.Key_Shift:
            now_s = time.monotonic()
            if not _is_typed(event) or now_s - self._last_key_s > PAUSE_S:
                self._begin()
            self._last_key_s = now_s if _is_typed(event) else -PAUSE_S
            self._in_key.start()
        if self.typing:
            event.accept()
        return self.typing

    def _begin(self) -> None:
        self._strays: set[int] = set()
        self._history, self._steps_before = self._visits.history, len(self._visits.history.done)

    def _note_edit(self) -> None:
        """What the mouse does between two keys is no part of a word."""
        if not self._in_key.isActive():
            self._begin()


def _is_typed(event: QKeyEvent) -> bool:
    printable = bool(event.text()) and event.text().isprintable()
    return (printable or event.key() in _EDITING_KEYS) and not event.modifiers() & _COMMAND_MODIFIERS
