"""What an adjudicator sees: a row of bands for each annotator, and a table of what they differ on."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.bands import draw_strip
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.features.second_opinion.adjudicator import Adjudicator
from pcgviewer.gui.features.second_opinion.drawing import draw_difference, draw_their_marks
from pcgviewer.gui.widgets.controls import ElidedLabel, described, plain_tip, set_tone
from pcgviewer.gui.widgets.lane import Lane
from pcgviewer.gui.widgets.row_table import show_as_rows
from pcgviewer.store.review_names import is_consensus
from pcgviewer.wording import counted, listed

TAKE_KEYS = tuple(f"Shift+F{number}" for number in range(1, 7))
_BANDS_PX, _MARKS_PX = 20, 17
_BUTTONS = {"second_opinion.own": "Keep as it is", "study.start_again": "Start again", "study.accept": "Accept agreed…"}


class AnnotatorLanes:
    def __init__(self, workspace: Workspace, adjudicator: Adjudicator) -> None:
        self._timeline, self._adjudicator = workspace.timeline, adjudicator
        self.lanes: list[Lane] = []
        self._timeline.overview.add_layer(self._draw_differences, 60)
        adjudicator.changed.connect(self._follow)

    def _follow(self) -> None:
        annotations = self._adjudicator.annotations
        for place in range(len(self.lanes), len(annotations)):
            self.lanes.append(lane := self._timeline.add_lane("Annotator", "", 23, height=_BANDS_PX))
            lane.add_layer(partial(self._draw, place), 10)
        for place, lane in enumerate(self.lanes):
            # While the next recording's are read, the rows stay, so that the plots do not jump.
            if self._adjudicator.annotated or not self._adjudicator.on:
                lane.setVisible(place < len(annotations))
            if place < len(annotations):
                review = annotations[place]
                lane.title = f"{place + 1} {_initials(review.reviewer)}"
                lane.setToolTip(plain_tip(f"{review.reviewer}. A red bar marks a difference that is not settled."))
                lane.setFixedHeight(_BANDS_PX + _MARKS_PX * bool(review.marks))
        if self.lanes:
            self._timeline.refresh()

    def _draw(self, place: int, canvas: Canvas) -> None:
        for review in self._adjudicator.annotations[place : place + 1]:
            rect = canvas.rect
            draw_strip(replace(canvas, rect=rect.adjusted(0, 0, 0, _BANDS_PX - 1 - rect.height())), review.segmentation)
            draw_their_marks(replace(canvas, rect=rect.adjusted(0, _BANDS_PX - 1, 0, 0)), review.marks)
            self._draw_differences(canvas)

    def _draw_differences(self, canvas: Canvas) -> None:
        waiting = {each.key for each in self._adjudicator.open}
        for each in self._adjudicator.differences:
            if each.span_s:
                draw_difference(canvas, *each.span_s, each.key not in waiting)


class DifferencesTab(QWidget):
    def __init__(self, workspace: Workspace, adjudicator: Adjudicator) -> None:
        super().__init__()
        self._workspace, self._adjudicator = workspace, adjudicator
        tip = "Click a row to go there. Double-click an annotator's word to take it"
        self.table = described(QTableWidget(), "Differences", tip)
        show_as_rows(self.table)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.cellClicked.connect(lambda row, _: adjudicator.choose(adjudicator.differences[row]))
        self.table.cellDoubleClicked.connect(lambda _, column: self._take(column - 1))
        self.state = ElidedLabel("muted")
        self.take_all = described(QToolButton(), "Take all from", "Settle all that is left as one annotator has it")
        self.take_all.setText("Take all from")
        self.take_all.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.take_all.setMenu(QMenu(self))
        self.take_all.menu().aboutToShow.connect(self._list_annotators)
        self._lay_out()
        adjudicator.changed.connect(self._show)

    def _lay_out(self) -> None:
        bar, column = QHBoxLayout(), QVBoxLayout(self)
        bar.setContentsMargins(8, 2, 6, 2)
        bar.setSpacing(4)
        bar.addWidget(self.state)
        bar.addStretch(1)
        bar.addWidget(self.take_all)
        for name, text in _BUTTONS.items():
            action = self._workspace.actions[name]
            button = described(QToolButton(), text, action.toolTip())
            button.setText(text)
            button.clicked.connect(action.trigger)
            action.enabledChanged.connect(button.setEnabled)
            button.setEnabled(action.isEnabled())
            bar.addWidget(button)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(bar)
        column.addWidget(self.table, 1)

    def _take(self, place: int) -> None:
        if place >= 0 and self._workspace.editing():
            self._adjudicator.take(place)

    def _list_annotators(self) -> None:
        menu = self.take_all.menu()
        menu.clear()
        for place, review in enumerate(self._adjudicator.annotations):
            menu.addAction(review.reviewer.replace("&", "&&"), partial(self._adjudicator.take_all, place))

    def _show(self) -> None:
        adjudicator, table, waiting = self._adjudicator, self.table, self._adjudicator.open
        keys = (*(f" ({key})" for key in TAKE_KEYS), *[""] * len(adjudicator.annotations))
        names = [f"{n + 1} {each.reviewer}{keys[n]}" for n, each in enumerate(adjudicator.annotations)]
        table.setColumnCount(1 + len(names))
        table.setHorizontalHeaderLabels(["Difference", *names])
        table.setRowCount(len(adjudicator.differences))
        for row, topic in enumerate(adjudicator.differences):
            for column, text in enumerate((topic.title if topic in waiting else f"✓ {topic.title}", *topic.said)):
                table.setItem(row, column, item := QTableWidgetItem(text))
                item.setToolTip(plain_tip(text))
                if topic not in waiting:
                    item.setForeground(QColor(self._workspace.theme.colours.muted))
        if adjudicator.current in adjudicator.differences:
            table.selectRow(adjudicator.differences.index(adjudicator.current))
        else:
            table.clearSelection()
        words, is_warning = self._state()
        self.state.set_text(words)
        self.state.setToolTip(plain_tip(words))
        set_tone(self.state, "warning" if is_warning else "")
        self.take_all.setEnabled(bool(waiting))

    def _state(self) -> tuple[str, bool]:
        adjudicator, annotated = self._adjudicator, self._adjudicator.annotated
        if annotated is None:
            return "", False
        if not annotated.annotations:
            return " ".join(["No annotator has signed off this recording.", *adjudicator.warnings]), True
        if changed := adjudicator.outdated_by:
            return f"Start again: the work of {listed(changed)} has changed since.", True
        left, count = len(adjudicator.open), len(adjudicator.differences)
        words = (
            f"{left} of {counted(count, 'difference')} left." if left else "All settled." if count else "They agree."
        )
        words = words if len(annotated.annotations) > 1 else "Only one annotator has signed this off."
        missing = [name for name in annotated.unfinished if not is_consensus(name)]
        copied = [each.reviewer for each in annotated.annotations if not each.independent]
        cautions = [
            f"{what}: {listed(names)}."
            for what, names in (("Unfinished", missing), ("Not independent", copied))
            if names
        ]
        return " ".join([words, *cautions]), bool(cautions)


def _initials(name: str) -> str:
    return "".join(word[0] for word in name.split()[:3]).upper()
