"""Free text in a review or a conclusion. Each keystroke goes into the work, so none waits unsaved."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, plain_tip
from pcgviewer.visits.clinic import MAX_TEXT_LENGTH

Store = Callable[[str, object], object]
"""Given the text, and the gesture that makes one stay in the field one undo step."""

_LEAVING_KEYS = (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TextField(QLineEdit):
    def __init__(self, workspace: Workspace, name: str, tip: str, store: Store) -> None:
        super().__init__(maxLength=MAX_TEXT_LENGTH, placeholderText=name)
        self._tip, typing = tip, _Typing(described(self, name, tip), workspace, _LEAVING_KEYS)
        self.textEdited.connect(lambda text: store(text, typing.gesture))

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(len(text) if self.hasFocus() else 0)
        self.setToolTip(plain_tip(text) or self._tip)


class TextBox(QPlainTextEdit):
    def __init__(self, workspace: Workspace, name: str, tip: str, store: Store) -> None:
        super().__init__(tabChangesFocus=True, undoRedoEnabled=False, placeholderText=name)
        self._shown, typing = "", _Typing(described(self, name, tip), workspace, _LEAVING_KEYS[:1])
        self.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 12)
        self.textChanged.connect(
            lambda: self.toPlainText() != self._shown and store(self.toPlainText(), typing.gesture)
        )

    def show_text(self, text: str) -> None:
        self._shown = text
        if text != self.toPlainText():
            self.setPlainText(text)
            self._shown = self.toPlainText()
            self.moveCursor(QTextCursor.MoveOperation.End if self.hasFocus() else QTextCursor.MoveOperation.Start)


class _Typing(QObject):
    def __init__(self, field: QWidget, workspace: Workspace, leaving: Sequence[Qt.Key]) -> None:
        super().__init__(field)
        self._field, self._timeline, self._leaving = field, workspace.timeline, leaving
        self.gesture = object()
        field.installEventFilter(self)
        workspace.navigator.moved.connect(self._leave)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.gesture = object()
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
            event.ignore()
            return True  # there is one history, and it is the visit's
        if event.key() not in self._leaving or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._leave()
        return True

    def _leave(self) -> None:
        """Give the keys back to the page, where they play and correct."""
        if self._field.hasFocus():
            self._timeline.setFocus()
