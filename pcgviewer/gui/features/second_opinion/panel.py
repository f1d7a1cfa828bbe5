"""The tab in which a second opinion is chosen, and its disagreements are listed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.second_opinion.comparison import Comparison
from pcgviewer.gui.widgets.controls import DropDown, described, label, plain_tip, set_tone
from pcgviewer.measure.agreement import Disagreement
from pcgviewer.wording import assessment_words, counted
from pcgviewer.wording.study import span_title, states

_BUTTONS = {
    "previous": "Previous",
    "next": "Next",
    "theirs": "Take theirs",
    "own": "Keep mine",
    "answer": "Take answer",
    "marks": "Take marks",
}
_TOLERANCES_MS = (0, 10, 20, 30, 40, 50, 60, 80, 100, 150)


class Panel(QWidget):
    def __init__(self, workspace: Workspace, comparison: Comparison) -> None:
        super().__init__()
        self._workspace, self._comparison = workspace, comparison
        self.source = described(QComboBox(), "Second opinion", "Whose segments to show under yours")
        self.source.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.source.setMinimumContentsLength(12)
        self.source.activated.connect(lambda index: comparison.choose(comparison.opinions[index]))
        self.summary, self.theirs = label(role="muted", wrap=True), label(wrap=True)
        self.places = described(QListWidget(), "Disagreements", "Where the segments differ. Choose one to go to it.")
        self.places.setUniformItemSizes(True)
        self.places.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.places.currentRowChanged.connect(self._go_to_row)
        self._listed: list[str] = []
        tip = "Pass over boundaries that lie this close. A sound that only one side has is always listed."
        self.tolerance = described(DropDown(), "Tolerance", tip)
        for tolerance_ms in sorted({*_TOLERANCES_MS, comparison.tolerance_ms}):
            self.tolerance.addItem(f"Over {tolerance_ms} ms" if tolerance_ms else "Any size", tolerance_ms)
        self.tolerance.setCurrentIndex(self.tolerance.findData(comparison.tolerance_ms))
        self.tolerance.activated.connect(lambda: comparison.set_tolerance(self.tolerance.currentData()))
        self.order = described(DropDown(), "Order", "The order of the list, and of Next and Previous")
        self.order.addItems(["By time", "Largest first"])
        self.order.setCurrentIndex(comparison.largest_first)
        self.order.activated.connect(lambda index: comparison.set_order(bool(index)))

        words = QVBoxLayout()
        words.setSpacing(4)
        words.addWidget(self.source)
        for each in (self.theirs, self.summary):
            each.setAlignment(Qt.AlignmentFlag.AlignTop)
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
            words.addWidget(each)
        words.addStretch(1)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 6, 8, 6)
        row.addLayout(words, 4)
        row.addWidget(self.places, 5)
        row.addLayout(self._buttons())
        comparison.changed.connect(self._refresh)
        workspace.document.selection_changed.connect(self._follow_cursor)

    def _buttons(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(4)
        for place, (name, text) in enumerate(_BUTTONS.items()):
            action = self._workspace.actions[f"second_opinion.{name}"]
            action.setIconText(text)
            button = QToolButton()
            button.setDefaultAction(action)
            button.setAccessibleName(action.text())
            button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, *divmod(place, 2))
        for column, choice in enumerate((self.tolerance, self.order)):
            grid.addWidget(choice, len(_BUTTONS) // 2, column)
        grid.setRowStretch(len(_BUTTONS) // 2 + 1, 1)
        return grid

    def _refresh(self) -> None:
        comparison, opinion = self._comparison, self._comparison.opinion
        names = [f"{each.name} ({each.status})" if each.status else each.name for each in comparison.opinions]
        if names != [self.source.itemText(index) for index in range(self.source.count())]:
            self.source.clear()
            self.source.addItems(names)
        self.source.setCurrentIndex([each.key for each in comparison.opinions].index(opinion.key) if opinion else -1)
        self._show_theirs()
        notes = opinion.notes if opinion else ()
        self.summary.setText(" ".join(filter(None, (self._figures(), *notes[:1]))))
        self.summary.setToolTip(plain_tip("\n".join(notes[:20])))
        lines = [self._describe(each) for each in comparison.disagreements]
        if lines != self._listed:
            self._listed = lines
            self.places.blockSignals(True)
            self.places.clear()
            self.places.addItems(lines)
            self.places.blockSignals(False)
        self._follow_cursor()

    def _show_theirs(self) -> None:
        comparison, mine = self._comparison, self._workspace.document.summary
        theirs = comparison.summary
        text = assessment_words(theirs) and f"They say: {assessment_words(theirs)}."
        pairs = ((mine.murmur, theirs.murmur), (mine.outcome, theirs.outcome))
        differs = any(own and other and own != other for own, other in pairs)
        self.theirs.setText(f"{text} Yours differs." if differs else text)
        self.theirs.setToolTip(plain_tip("\n".join(filter(None, (theirs.diagnosis, theirs.comment)))[:1000]))
        self.theirs.setVisible(bool(text))
        set_tone(self.theirs, "warning" if differs else "")

    def _figures(self) -> str:
        comparison, agreement = self._comparison, self._comparison.agreement
        if agreement is None:
            return ""
        waiting = sum(not comparison.is_kept(each) for each in comparison.disagreements)
        parts = [f"{counted(waiting, 'disagreement')} left" if waiting else "No disagreement left"]
        if agreement.f1 is not None:
            parts.append(f"F1 {agreement.f1:.2f}")
        if agreement.matched:
            parts.append(f"boundaries {agreement.boundary_ms():.0f} ms apart on average")
        return ", ".join(parts) + "."

    def _describe(self, each: Disagreement) -> str:
        kept = "Kept: " if self._comparison.is_kept(each) else ""
        return f"{kept}{span_title(each.start_s, each.end_s)}. Yours: {states(each.own)}. Theirs: {states(each.other)}."

    def _follow_cursor(self) -> None:
        here = self._comparison.current
        self.places.blockSignals(True)
        self.places.setCurrentRow(self._comparison.disagreements.index(here) if here else -1)
        self.places.blockSignals(False)

    def _go_to_row(self, row: int) -> None:
        if row >= 0:
            self._comparison.go_to(self._comparison.disagreements[row])
