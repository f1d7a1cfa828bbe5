"""Dialogs that ask for one value, and call back without blocking."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from pcgviewer.gui.widgets import described, label


def ask_text(
    parent: QWidget, title: str, question: str, text: str, max_characters: int, answer: Callable[[str], object]
) -> None:
    field = QLineEdit(text, maxLength=max_characters)
    field.selectAll()
    _ask(parent, title, question, field, lambda: answer(field.text()))


def ask_number(
    parent: QWidget, title: str, question: str, value: int, allowed: range, unit: str, answer: Callable[[int], object]
) -> None:
    field = QSpinBox(minimum=allowed[0], maximum=allowed[-1], suffix=f" {unit}")
    field.setValue(value)
    field.selectAll()
    _ask(parent, title, question, field, lambda: answer(field.value()))


def dialog_with(
    parent: QWidget, title: str, widgets: list[QWidget], buttons: QDialogButtonBox.StandardButton
) -> QDialog:
    """A column of widgets above standard buttons. It deletes itself when closed."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box = QDialogButtonBox(buttons)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    column = QVBoxLayout(dialog)
    column.setContentsMargins(16, 16, 16, 12)
    column.setSpacing(10)
    for widget in (*widgets, box):
        column.addWidget(widget)
    return dialog


def _ask(parent: QWidget, title: str, question: str, field: QWidget, accepted: Callable[[], object]) -> None:
    buttons = QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
    dialog = dialog_with(parent, title, [label(question, wrap=True), described(field, title, question)], buttons)
    dialog.setMinimumWidth(360)
    dialog.accepted.connect(accepted)
    dialog.open()
    field.setFocus()
