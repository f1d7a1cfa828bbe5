"""Every classifier's verdict on the open recording, beside its measured accuracy."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QShowEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.methods.results import MethodResult, ask
from pcgviewer.gui.widgets.controls import described, plain_tip
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import Index, show_as_rows
from pcgviewer.methods.registry import CLASSIFIERS

TASK = "methods"
COLUMNS = ("Method", "Verdict", "Vote by cycle", "Accuracy on unseen patients")
METHOD, VERDICT, VOTES, ACCURACY = range(len(COLUMNS))
STRIP_PX = 72
QUIET_VOTES = ("normal", "absent", "none", "no murmur")


class MethodsTab(QTableWidget):
    """It asks one classifier after another, and only while it is on screen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(len(CLASSIFIERS), len(COLUMNS))
        self._workspace, self._document = workspace, workspace.document
        self.answers: dict[str, MethodResult] = {}
        self._subject: tuple[object, ...] = ()
        described(self, "Methods", "Each classifier's verdict on these segments. A weak one is no second answer")
        self.setHorizontalHeaderLabels(COLUMNS)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(VOTES, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        show_as_rows(self)
        self.setItemDelegateForColumn(VOTES, _VoteStrip(self, workspace))
        for signal in (self._document.analysis_changed, workspace.analyst.choice_changed):
            signal.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._workspace.tasks.cancel(TASK)

    def _follow(self) -> None:
        document, tasks, choice = self._document, self._workspace.tasks, self._workspace.analyst.choice
        recording, review = document.recording, document.review
        subject = (recording, review.segmentation, review.cycle_choices, choice.models) if review else ()
        if subject != self._subject:
            tasks.cancel(TASK)
            self._subject, self.answers = subject, {}
        if not self.isVisible():
            return
        self._write()
        waiting = [name for name in CLASSIFIERS if name not in self.answers]
        # The headline comes first: it should not have to share the processor with seven others.
        ready = document.analysis_is_current and not document.verdict_hidden
        if recording and review and waiting and ready and not tasks.busy(TASK):
            name = waiting[0]
            tasks.start(
                TASK,
                lambda progress: ask(choice, name, recording, review),
                partial(self._take, name),
                failed=lambda fault: self._take(name, MethodResult("Could not run", str(fault))),
            )

    def _take(self, name: str, answer: MethodResult) -> None:
        self.answers[name] = answer
        self._follow()

    def _write(self) -> None:
        hidden, leading = self._document.verdict_hidden, self._workspace.analyst.choice.classifier
        blank = MethodResult("Hidden until you give your own" if hidden else "…" if self._document.review else "")
        for row, (name, method) in enumerate(CLASSIFIERS.items()):
            answer = blank if hidden else self.answers.get(name, blank)
            cells = (
                (method.title, "Its verdict is the headline." if name == leading else ""),
                (answer.verdict, answer.reason),
                (answer.tally or answer.reason, answer.tally or answer.reason),
                (answer.accuracy, answer.accuracy_source),
            )
            for column, (text, tip) in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setToolTip(plain_tip(tip))
                font = self.font()
                font.setBold(name == leading and column in (METHOD, VERDICT))
                item.setFont(font)
                if column == VOTES and answer.tally:
                    item.setData(Qt.ItemDataRole.UserRole, list(answer.votes))
                self.setItem(row, column, item)


class _VoteStrip(QStyledItemDelegate):
    """The votes in the order of time, before their tally. Normal is a low bar, and any other class a tall one."""

    def __init__(self, table: QTableWidget, workspace: Workspace) -> None:
        super().__init__(table)
        self._theme = workspace.theme

    @reports_exceptions
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        votes: Sequence[str] = index.data(Qt.ItemDataRole.UserRole) or ()
        cell, rest = QRectF(option.rect), QStyleOptionViewItem(option)
        rest.rect = option.rect.adjusted(STRIP_PX + 6 if votes else 0, 0, 0, 0)
        super().paint(painter, rest, index)
        colours, left = self._theme.colours, cell.left() + 3
        loud = sorted({vote for vote in votes if vote and vote.casefold() not in QUIET_VOTES})
        inks = [colours.series[number] for number in (3, 4, 2, 5, 0)]
        width = STRIP_PX / max(1, len(votes))
        for vote, count in [(vote, 1) for vote in votes] if width >= 3 else _runs(votes):
            ink = inks[loud.index(vote) % len(inks)] if vote in loud else colours.muted if vote else colours.disabled
            height = cell.height() - 8 if vote in loud else 5 if vote else 1
            bar = QRectF(left, cell.bottom() - 4 - height, width * count - (width >= 3), height)
            painter.fillRect(bar, QColor(ink))
            left += width * count


def _runs(votes: Sequence[str]) -> list[tuple[str, int]]:
    return [(vote, len(list(run))) for vote, run in groupby(votes)]
