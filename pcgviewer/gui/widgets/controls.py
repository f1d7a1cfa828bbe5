"""Small helpers that keep controls alike."""

import html
from typing import Literal, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QWidget

from pcgviewer.wording import Tone

W = TypeVar("W", bound=QWidget)

Role = Literal["", "title", "heading", "strong", "muted", "small", "notice"]


class DropDown(QComboBox):
    """Leaves the keys to the plots after a click, and is not changed by scrolling past it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ElidedLabel(QLabel):
    """One line of plain text that gives way, with an ellipsis, where there is no room."""

    def __init__(self, role: Role = "", elide: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__()
        self.whole, self._elide_mode = "", elide
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def set_text(self, text: str) -> None:
        self.whole = " ".join(text.split("\n"))[:200]
        self.updateGeometry()
        self._elide()

    def sizeHint(self) -> QSize:
        self.ensurePolished()
        return QSize(self.fontMetrics().horizontalAdvance(self.whole) + 4, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(min(40, self.sizeHint().width()), super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._elide()

    def _elide(self) -> None:
        self.setText(self.fontMetrics().elidedText(self.whole, self._elide_mode, self.width()))


class _ActionButton(QPushButton):
    """Its tooltip follows the action's, which says why it is disabled."""

    def __init__(self, action: QAction, text: str) -> None:
        super().__init__(text)
        self._action = action
        self.setAccessibleName(action.text())
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setEnabled(self._action.isEnabled())
        self.setCheckable(self._action.isCheckable())
        self.setChecked(self._action.isChecked())
        self.setToolTip(self._action.toolTip())


def described(widget: W, name: str, tip: str) -> W:
    """Give a control its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)
    return widget


def label(text: str = "", role: Role = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def action_button(action: QAction, text: str = "", *, primary: bool = False) -> QPushButton:
    """A button that stands for an action in the registry."""
    button = _ActionButton(action, text or action.text())
    button.setProperty("role", "primary" if primary else "")
    return button


def set_text(widget: QLabel, text: str) -> None:
    """With no text, the label takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def set_enabled(widget: QWidget, why_not: str) -> None:
    """Enable a control, or else disable it and give the reason in its tooltip."""
    if widget.property("tip") is None:
        widget.setProperty("tip", widget.toolTip())
    widget.setEnabled(not why_not)
    widget.setToolTip(plain_tip(why_not) or widget.property("tip"))


def set_tone(widget: QLabel, tone: Tone) -> None:
    """Colour a label by meaning. The colour then follows the theme."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().polish(widget)


def plain_tip(text: str) -> str:
    """A tooltip that shows text from a user or a file exactly as it is."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def keep_room(widget: QWidget, keep: bool = True) -> None:
    """Keep its place in the layout while it is hidden, so that nothing else moves."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(keep)
    widget.setSizePolicy(policy)
