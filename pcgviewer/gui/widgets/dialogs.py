"""The plain dialogs. None blocks: each calls back once it is accepted, and deletes itself when it closes."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.errors import PcgError
from pcgviewer.gui.widgets.controls import described, label, set_text, set_tone

T = TypeVar("T")


class Choice(QComboBox, Generic[T]):
    """Values by the words that stand for them."""

    def __init__(self, name: str, tip: str, options: Mapping[str, T]) -> None:
        super().__init__()
        self._values = list(options.values())
        self.addItems(list(options))
        described(self, name, tip)

    @property
    def value(self) -> T:
        return self._values[self.currentIndex()]


class Dialog(QDialog):
    """A column of widgets above a button that closes it."""

    def __init__(self, parent: QWidget, title: str, *widgets: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._buttons = QDialogButtonBox()
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self.cancel_button = self._buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        described(self.cancel_button, "Close", "Close this (Esc)").setAutoDefault(False)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(16, 16, 16, 12)
        self._column.setSpacing(12)
        for widget in (*widgets, self._buttons):
            self._column.addWidget(widget)


class Form(Dialog):
    """A sentence, some rows of controls, and a button that is named for what it does."""

    def __init__(self, parent: QWidget, title: str, sentence: str, verb: str) -> None:
        super().__init__(parent, title, label(sentence, wrap=True))
        self.setMinimumWidth(460)
        self.rows = QFormLayout()
        self._column.insertLayout(1, self.rows)
        described(self.cancel_button, "Cancel", "Close this and change nothing").setText("Cancel")
        self.accept_button = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        described(self.accept_button, verb, title).setDefault(True)

    def add_choice(self, name: str, tip: str, options: Mapping[str, T]) -> Choice[T]:
        choice = Choice(name, tip, options)
        self.rows.addRow(label(name), choice)
        return choice

    def add_switch(self, name: str, tip: str, on: bool) -> QCheckBox:
        switch = described(QCheckBox(name), name, tip)
        switch.setChecked(on)
        self.rows.addRow(switch)
        if self.isVisible():
            switch.show()
            self.adjustSize()
        return switch

    def add_widget(self, widget: QWidget) -> None:
        self.rows.addRow(widget)

    def ask(self, then: Callable[[], object]) -> None:
        self.accepted.connect(then)
        self.open()


class CheckedForm(Form):
    """It stays open, with all that was typed, for as long as what it does raises ``PcgError``."""

    def __init__(self, parent: QWidget, title: str, sentence: str, verb: str) -> None:
        super().__init__(parent, title, sentence, verb)
        self.fields: dict[str, QLineEdit] = {}
        self.fault = label(wrap=True)
        set_tone(self.fault, "danger")
        self._column.insertWidget(2, self.fault)
        self.fault.hide()
        self._attempt: Callable[[], object] = lambda: None

    def add_text(self, name: str, tip: str, text: str = "", max_characters: int = 200) -> QLineEdit:
        field = described(QLineEdit(text, maxLength=max(max_characters, len(text)), placeholderText=tip), name, tip)
        self.rows.addRow(label(name), field)
        self.fields[name] = field
        return field

    def attempt(self, run: Callable[[], object]) -> None:
        self._attempt = run
        self.open()
        for field in list(self.fields.values())[:1]:
            field.setFocus()
            field.selectAll()

    def show_fault(self, text: str) -> None:
        """The form grows for it, or a long one would squeeze the fields."""
        set_text(self.fault, text)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def accept(self) -> None:
        try:
            self._attempt()
        except PcgError as error:
            self.show_fault(str(error))
        else:
            super().accept()


def ask_text(
    parent: QWidget, title: str, question: str, text: str, max_characters: int, answer: Callable[[str], object]
) -> None:
    field = QLineEdit(text, maxLength=max_characters)
    _ask(parent, title, question, field, lambda: answer(field.text()))


def ask_number(
    parent: QWidget, title: str, question: str, value: int, allowed: range, unit: str, answer: Callable[[int], object]
) -> None:
    field = QSpinBox(minimum=allowed[0], maximum=allowed[-1], suffix=f" {unit}")
    field.setValue(value)
    _ask(parent, title, question, field, lambda: answer(field.value()))


def _ask(
    parent: QWidget, title: str, question: str, field: QLineEdit | QSpinBox, accepted: Callable[[], object]
) -> None:
    form = Form(parent, title, question, "OK")
    form.add_widget(described(field, title, question))
    form.ask(accepted)
    field.selectAll()
    field.setFocus()
