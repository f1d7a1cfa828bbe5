"""Setting up a study: its title, its protocol, its kinds of mark and its questions."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.widgets.controls import DropDown, described, label
from pcgviewer.gui.widgets.dialogs import CheckedForm
from pcgviewer.model.study import MAX_KINDS, MAX_OPTIONS, MAX_QUESTIONS, Study, StudyMark, StudyOption, StudyQuestion

# Each can be read on a light and on a dark plot.
_COLOURS = {"Teal": "#0e9aa7", "Pink": "#d1559b", "Olive": "#8a8f1c", "Brown": "#a9714b", "Slate": "#6f83a8"}
_SENTENCE = (
    "These labels are offered to everyone who opens this folder. A key is a digit, pressed with Alt. If you rename a"
    " label, what is already marked keeps the old name."
)
_TABLE_PX = 128


class StudyDialog(CheckedForm):
    def __init__(self, parent: QWidget, study: Study, save: Callable[[Study], object]) -> None:
        super().__init__(parent, "The study's labels", _SENTENCE, "Save")
        self.setMinimumWidth(620)
        self.title = self.add_text("Title", "It is published with the set", study.title)
        tip = "What the annotators are asked to do. It is published with the set"
        self.protocol = described(QPlainTextEdit(study.protocol, placeholderText=tip), "Protocol", tip)
        self.protocol.setTabChangesFocus(True)
        self.protocol.setFixedHeight(70)
        kinds = [(each.name, each.key) for each in study.marks]
        self.marks = _table("Marks", "A row for each kind of mark", ("Name", "Key", "Colour"), kinds, MAX_KINDS)
        options = [(each.name, option.name, option.key) for each in study.questions for option in each.options]
        tip = "A row for each option. An empty question is the one above"
        self.questions = _table("Questions", tip, ("Question", "Option", "Key"), options, MAX_QUESTIONS * MAX_OPTIONS)
        self._colours = [
            _colour_box(row, study.marks[row].colour if row < len(kinds) else None) for row in range(MAX_KINDS)
        ]
        for row, box in enumerate(self._colours):
            self.marks.setCellWidget(row, 2, box)
        for widget in (self.protocol, self.marks, self.questions):
            self.rows.addRow(label(widget.accessibleName()), widget)
        self.attempt(lambda: save(self._study()))

    def _study(self) -> Study:
        self.accept_button.setFocus()  # a cell that is being typed in is taken as it loses the focus
        marks = [
            StudyMark(name, key, box.currentData())
            for (name, key, _), box in zip(_rows(self.marks), self._colours, strict=True)
            if name or key
        ]
        questions: dict[str, list[StudyOption]] = {}
        question = ""
        for name, option, key in (row for row in _rows(self.questions) if any(row)):
            if not (question := name or question):
                raise PcgError(f"The option '{option}' needs a question, such as Quality.")
            questions.setdefault(question, []).extend([StudyOption(option, key)] if option or key else [])
        asked = tuple(StudyQuestion(name, tuple(options)) for name, options in questions.items())
        return Study(self.title.text().strip(), self.protocol.toPlainText().strip(), tuple(marks), asked)


def _table(name: str, tip: str, headings: Sequence[str], rows: Sequence[Sequence[str]], count: int) -> QTableWidget:
    table = described(QTableWidget(count, len(headings)), name, tip)
    table.setHorizontalHeaderLabels(list(headings))
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 10)
    table.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
    table.setMinimumHeight(_TABLE_PX)
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            table.setItem(row, column, QTableWidgetItem(text))
    return table


def _rows(table: QTableWidget) -> list[list[str]]:
    items = ([table.item(row, column) for column in range(table.columnCount())] for row in range(table.rowCount()))
    return [[" ".join(item.text().split()) if item else "" for item in row] for row in items]


def _colour_box(row: int, colour: str | None) -> DropDown:
    """A new row takes the next colour. One from the file that is not among ours is kept."""
    box = described(DropDown(), "Colour", "The colour of this kind of mark")
    others = {} if colour is None or colour in _COLOURS.values() else {colour or "As other marks": colour}
    for name, value in (_COLOURS | others).items():
        swatch = QPixmap(12, 12)
        swatch.fill(QColor(value or "transparent"))
        box.addItem(QIcon(swatch), name, value)
    box.setCurrentIndex(row % len(_COLOURS) if colour is None else box.findData(colour))
    return box
