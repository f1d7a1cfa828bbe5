"""The banner above the plots, for what the person must read, and the status bar, for what they may."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QStatusBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.gui.core.tasks import Task, Tasks
from pcgviewer.gui.widgets.controls import described, label

Level = Literal["info", "warning", "error"]
Buttons = Mapping[str, Callable[[], object]]

MAX_MESSAGES = 3
MAX_MESSAGE_CHARACTERS = 600
HINT_MS = 5000
PROGRESS_DELAY_S = 0.25


class _Message(QFrame):
    def __init__(self, text: str, level: Level, per_document: bool) -> None:
        super().__init__()
        self.text, self.level, self.per_document = text, level, per_document
        self.of_the_plots = False
        self.setObjectName("message")
        self.setProperty("level", level)
        words = label(text if len(text) < MAX_MESSAGE_CHARACTERS else text[:MAX_MESSAGE_CHARACTERS] + "…", wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.setMinimumWidth(100)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(10, 4, 4, 4)
        self.row.addWidget(words, 1)


class Banner(QWidget):
    """Messages stay until they are dismissed, and never block the window."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: dict[str, _Message] = {}
        self._over_plots = True
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)

    @property
    def texts(self) -> list[str]:
        return [message.text for message in self._messages.values() if not message.isHidden()]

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
            self.dismiss(min(self._messages, key=lambda each: self._messages[each].level == "error"))
        message = self._messages[key] = _Message(text, level, per_document)
        message.of_the_plots = of_the_plots or (per_document and self._over_plots and level != "error")
        for name, run in (buttons or {}).items():
            button = described(QPushButton(name.replace("&", "&&")), name, name)
            button.clicked.connect(partial(self._choose, key, run))
            message.row.addWidget(button)
        close = described(QToolButton(), "Dismiss", "Dismiss this message")
        close.setText("×")
        close.setAutoRaise(True)
        close.clicked.connect(partial(self._choose, key, dismissed))
        message.row.addWidget(close)
        self._column.addWidget(message)
        message.setVisible(self._over_plots or not message.of_the_plots)

    def dismiss(self, key: str) -> None:
        if message := self._messages.pop(key, None):
            self._column.removeWidget(message)
            message.hide()
            message.deleteLater()

    def set_over_plots(self, over_plots: bool) -> None:
        """What was said of the open recording waits while another page shows, unless it is an error."""
        self._over_plots = over_plots
        for message in self._messages.values():
            message.setVisible(over_plots or not message.of_the_plots)

    def drop_document_messages(self) -> None:
        for key in [key for key, message in self._messages.items() if message.per_document]:
            self.dismiss(key)

    def _choose(self, key: str, run: Callable[[], object] | None, checked: bool = False) -> None:
        self.dismiss(key)
        if run:
            run()


class StatusBar(QStatusBar):
    """What is under the pointer, the progress of slow work, and whether the review is saved."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self.setSizeGripEnabled(False)
        self.readout = label()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.saved = label()
        self._task = label()
        self._bar = described(QProgressBar(), "Progress", "How much of the work is done")
        self._bar.setFixedWidth(120)
        self._bar.setTextVisible(False)
        self.cancel_button = described(QToolButton(), "Cancel", "Stop this work")
        self.cancel_button.setText("Cancel")
        self.cancel_button.setAutoRaise(True)
        self.cancel_button.clicked.connect(self.cancel_shown_task)
        self.addWidget(self.readout, 1)
        for widget in (self._task, self._bar, self.cancel_button, self.saved):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.cancel_button.sizeHint().height() + 6)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        tasks.changed.connect(self._show_progress)
        self._show_progress()

    @property
    def shown_task(self) -> Task | None:
        return next((task for task in reversed(self._tasks.running) if task.label), None)

    def hint(self, text: str) -> None:
        """A passing remark, such as why a key did nothing."""
        self.showMessage(text, HINT_MS)

    def cancel_shown_task(self) -> None:
        if task := self.shown_task:
            self._tasks.interrupt(task)

    def _show_progress(self) -> None:
        task = self.shown_task
        slow = task is not None and time.monotonic() - task.started_s > PROGRESS_DELAY_S
        for widget in (self._task, self._bar, self.cancel_button):
            widget.setVisible(slow)
        if task:
            self._task.setText(task.label)
            self._bar.setValue(round(100 * task.share))
            self._timer.start()
        else:
            self._timer.stop()
