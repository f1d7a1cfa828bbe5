"""The status bar: what is under the pointer, passing remarks, the progress of slow work, and whether all is saved."""

import time

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.tasks import Task, Tasks
from pcgviewer.gui.widgets.controls import described, label

HINT_MS = 5000
PROGRESS_DELAY_S = 0.25
# The banner leaves this much free at the right, under the side panel and its buttons.
BESIDE_BANNER_PX = 325


class StatusBar(QStatusBar):
    """The banner lies over its left part, and a remark then shows at the right."""

    def __init__(self, tasks: Tasks, banner: Banner) -> None:
        super().__init__()
        self._tasks, self._banner = tasks, banner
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
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.beside_banner = label(role="small", wrap=True)
        self.beside_banner.setParent(self)
        self.beside_banner.setAutoFillBackground(True)
        self.beside_banner.hide()
        self.messageChanged.connect(self._place_remark)
        banner.changed.connect(self._place_banner)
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

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._place_banner()
        return super().event(event)

    def _place_banner(self) -> None:
        """A long message grows upwards over the page, and so moves nothing."""
        width = self.width() - BESIDE_BANNER_PX
        height = min(max(self.height(), self._banner.heightForWidth(width)), self.window().height())
        self._banner.setGeometry(0, self.y() + self.height() - height, width, height)
        self._banner.raise_()
        self._place_remark()

    def _place_remark(self) -> None:
        remark = self.beside_banner
        remark.setText(self.currentMessage())
        remark.setGeometry(self.width() - BESIDE_BANNER_PX, 1, BESIDE_BANNER_PX, self.height() - 1)
        remark.setVisible(bool(remark.text()) and not self._banner.isHidden())
        remark.raise_()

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
