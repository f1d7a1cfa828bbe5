"""The plain dialogs that imports and exports share. None blocks: each calls back once it is accepted."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.gui.widgets import described, label
from pcgviewer.gui.workspace import Workspace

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


class Form(QDialog):
    """A sentence, some rows of controls, and a button that is named for what it does."""

    def __init__(self, workspace: Workspace, title: str, sentence: str, verb: str) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self.rows = QFormLayout()
        buttons = QDialogButtonBox()
        self.accept_button = described(buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole), verb, title)
        self.cancel_button = buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        described(self.cancel_button, "Cancel", "Close this and change nothing")
        self.cancel_button.setAutoDefault(False)
        self.accept_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSpacing(12)
        column.addWidget(label(sentence, wrap=True))
        column.addLayout(self.rows)
        column.addWidget(buttons)

    def add_choice(self, name: str, tip: str, options: Mapping[str, T]) -> Choice[T]:
        choice = Choice(name, tip, options)
        self.rows.addRow(label(name), choice)
        return choice

    def add_switch(self, name: str, tip: str, on: bool) -> QCheckBox:
        switch = described(QCheckBox(name), name, tip)
        switch.setChecked(on)
        self.rows.addRow(switch)
        return switch

    def add_widget(self, widget: QWidget) -> None:
        self.rows.addRow(widget)

    def ask(self, then: Callable[[], object]) -> None:
        self.accepted.connect(then)
        self.open()


def ask_to_save(
    workspace: Workspace, title: str, suggestion: Path, kinds: Mapping[str, str], then: Callable[[Path], object]
) -> None:
    """``kinds`` are titles by suffix. The folder and the kind are remembered for each ``title``."""
    key = f"exchange/{title}"
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    suffix = workspace.settings.get(key, "")
    suffix = suffix if suffix in kinds else next(iter(kinds))
    dialog = _file_dialog(workspace, title, suggestion.parent, list(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectNameFilter(f"{kinds[suffix]} (*{suffix})")
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(suggestion.name + suffix)
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(filters.get(name, suffix)))

    def chosen(name: str) -> None:
        path = Path(name)
        known = next((each for each in kinds if each.lower() == path.suffix.lower()), None)
        if known:
            workspace.settings.set(key, known)
        else:
            # A dot in the name kept the dialog from adding the suffix, and so from asking about this file.
            path = path.with_name(path.name + filters.get(dialog.selectedNameFilter(), suffix))
            if path.exists():
                Form(workspace, title, f"{path.name} exists already.", "Replace").ask(lambda: then(path))
                return
        then(path)

    dialog.fileSelected.connect(chosen)
    dialog.open()


def ask_to_open(
    workspace: Workspace, title: str, folder: Path, suffixes: Sequence[str], then: Callable[[Path], object]
) -> None:
    dialog = _file_dialog(workspace, title, folder, [f"Label files (*{' *'.join(suffixes)})", "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    dialog.open()


def ask_for_new_folder(workspace: Workspace, title: str, suggestion: Path, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(workspace, title, suggestion.parent, ["New folder (*)"])
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.selectFile(suggestion.name)
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    dialog.open()


def tell(workspace: Workspace, outcome: str, warnings: Sequence[str], key: str, *, lasting: bool = True) -> None:
    """Say what was done, with the first warning, and all of them behind a button."""
    text = " ".join([outcome, *warnings[:1], *([f"And {len(warnings) - 1} more."] if len(warnings) > 1 else [])])
    buttons = {"Show all": lambda: _list_warnings(workspace, outcome, warnings)} if len(warnings) > 1 else {}
    workspace.banner.post(text, "warning" if warnings else "info", key=key, buttons=buttons, per_document=not lasting)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _list_warnings(workspace: Workspace, outcome: str, warnings: Sequence[str]) -> None:
    form = Form(workspace, "Warnings", outcome, "Close")
    lines = described(
        QPlainTextEdit("\n".join(warnings)), "Warnings", "Each names its file, and its line if it has one"
    )
    lines.setReadOnly(True)
    lines.setMinimumWidth(620)
    form.add_widget(lines)
    form.cancel_button.hide()
    form.open()


def _file_dialog(workspace: Workspace, title: str, folder: Path, filters: list[str]) -> QFileDialog:
    dialog = QFileDialog(workspace.window, title, str(folder))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(filters)
    return dialog
