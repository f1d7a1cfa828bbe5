"""The banner, for what the person must read. It lies at the foot of the window, and never moves anything."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from pcgviewer.gui.widgets.controls import described, label

Level = Literal["info", "warning", "error"]
Buttons = Mapping[str, Callable[[], object]]

MAX_MESSAGES = 8
MAX_MESSAGE_CHARACTERS = 600
_WEIGHTS: dict[Level, int] = {"info": 0, "warning": 1, "error": 2}


class _Message(QFrame):
    def __init__(self, text: str, level: Level, per_document: bool) -> None:
        super().__init__()
        self.text, self.level, self.per_document = text, level, per_document
        self.of_the_plots = self.asks = False
        self.setObjectName("message")
        self.setProperty("level", level)
        words = label(text if len(text) < MAX_MESSAGE_CHARACTERS else text[:MAX_MESSAGE_CHARACTERS] + "…", wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.setMinimumWidth(100)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(10, 0, 4, 0)
        self.row.addWidget(words, 1)
        self.more = described(QToolButton(), "More messages", "Show every message, or only the most important")
        self.more.setAutoRaise(True)
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.row.addWidget(self.more)


class Banner(QWidget):
    """Messages stay until they are dismissed. The most important shows, and the rest are one click away."""

    changed = Signal()

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._unfolded = self._only_errors = False
        self._messages: dict[str, _Message] = {}
        self._over_plots = True
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self.hide()

    @property
    def texts(self) -> list[str]:
        return [message.text for message in self._due()]

    def post(
        self,
        text: str,
        level: Level = "info",
        *,
        key: str = "",
        buttons: Buttons | None = None,
        per_document: bool = True,
        of_the_plots: bool = False,
        dismissed: Callable[[], object] | None = None,
    ) -> None:
        """Show plain text in place of any message with the same ``key``. Each button also dismisses it.

        A ``per_document`` message goes when another recording opens. One ``of_the_plots`` never shows over another
        page, which may be another patient's. ``dismissed`` runs if the person closes it.
        """
        key = key or text
        self.dismiss(key)
        if len(self._messages) >= MAX_MESSAGES:
            self.dismiss(min(self._messages, key=lambda each: _WEIGHTS[self._messages[each].level]))
        message = self._messages[key] = _Message(text, level, per_document)
        message.of_the_plots = of_the_plots or (per_document and self._over_plots and level != "error")
        message.asks = bool(buttons)
        for name, run in (buttons or {}).items():
            button = described(QPushButton(name.replace("&", "&&")), name, name)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(partial(self._choose, key, run))
            message.row.addWidget(button)
        close = described(QToolButton(), "Dismiss", "Dismiss this message")
        close.setText("×")
        close.setAutoRaise(True)
        close.clicked.connect(partial(self._choose, key, dismissed))
        message.row.addWidget(close)
        self._column.addWidget(message)
        message.more.clicked.connect(self.fold_or_unfold)
        self._show()

    def dismiss(self, key: str) -> None:
        if message := self._messages.pop(key, None):
            self._column.removeWidget(message)
            message.hide()
            message.deleteLater()
            self._show()

    def set_over_plots(self, over_plots: bool) -> None:
        """What was said of the open recording waits while another page shows, unless it is an error."""
        self._over_plots = over_plots
        self._show()

    def set_only_errors(self, only_errors: bool) -> None:
        self._only_errors = only_errors
        self._show()

    def fold_or_unfold(self) -> None:
        self._unfolded = not self._unfolded
        self._show()

    def drop_document_messages(self) -> None:
        for key in [key for key, message in self._messages.items() if message.per_document]:
            self.dismiss(key)

    def _due(self) -> list[_Message]:
        return [
            each
            for each in self._messages.values()
            if (self._over_plots or not each.of_the_plots) and (each.level == "error" or not self._only_errors)
        ]

    def _show(self) -> None:
        """A message under the pointer keeps its place, so that a click meant for it cannot answer another."""
        due = self._due()
        self._unfolded &= len(due) > 1
        first = max(reversed(due), key=lambda each: (each.underMouse(), _WEIGHTS[each.level], each.asks), default=None)
        for message in self._messages.values():
            message.setVisible(message is first or (self._unfolded and message in due))
            message.more.setText("Fewer ▾" if self._unfolded else f"{len(due) - 1} more ▴")
            message.more.setVisible(len(due) > 1 and message is (due[-1] if self._unfolded else first))
        self.setVisible(bool(due))
        self._column.invalidate()
        self.changed.emit()

    def _choose(self, key: str, run: Callable[[], object] | None, checked: bool = False) -> None:
        self.dismiss(key)
        if run:
            run()
