"""A line of free text in the review."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, plain_tip

_LEAVING_KEYS = (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TextField(QLineEdit):
    """Each keystroke goes into the review, so none waits unsaved. One visit to the field is one undo step."""

    def __init__(self, workspace: Workspace, name: str, tip: str, store: Callable[[str, object], object]) -> None:
        super().__init__()
        self._workspace, self._tip = workspace, tip
        self._visit = object()
        described(self, name, tip)
        self.setPlaceholderText(name)
        self.textEdited.connect(lambda text: store(text, self._visit))
        workspace.document.opened.connect(self._leave)

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(len(text) if self.hasFocus() else 0)
        self.setToolTip(plain_tip(text) or self._tip)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._visit = object()
        super().focusInEvent(event)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return super().event(event)
        if event.type() == QEvent.Type.ShortcutOverride and any(
            event.matches(key) for key in (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        ):
            return False  # there is one history, and it is the window's
        if event.key() in _LEAVING_KEYS and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self._leave()
            return True
        return super().event(event)

    def _leave(self) -> None:
        """Give the keys back to the plots, where they play and correct."""
        if self.hasFocus():
            self._workspace.timeline.setFocus()
