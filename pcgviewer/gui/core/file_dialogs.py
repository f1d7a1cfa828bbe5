"""Asking for a file or a folder. None of these blocks: each calls back once it has an answer."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.dialogs import Form


def ask_to_save(
    workspace: Workspace, title: str, suggestion: Path, kinds: Mapping[str, str], then: Callable[[Path], object]
) -> None:
    """As ``ask_for_file``. The kind is remembered for each ``title``."""
    key = f"exchange/{title}"

    def chosen(path: Path) -> None:
        if known := _kind_of(path, kinds):
            workspace.settings.set(key, known)
        then(path)

    ask_for_file(workspace.window, title, suggestion, kinds, chosen, workspace.settings.get(key, ""))


def ask_for_file(
    parent: QWidget,
    title: str,
    suggestion: Path,
    kinds: Mapping[str, str],
    then: Callable[[Path], object],
    suffix: str = "",
) -> None:
    """Ask where to save. ``suggestion`` has no suffix, and ``kinds`` are titles by suffix."""
    filters = {f"{name} (*{each})": each for each, name in kinds.items()}
    suffix = suffix if suffix in kinds else next(iter(kinds))
    dialog = _file_dialog(parent, title, suggestion.parent, list(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectNameFilter(f"{kinds[suffix]} (*{suffix})")
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(suggestion.name + suffix)
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(filters.get(name, suffix)))

    def chosen(path: Path) -> None:
        if not _kind_of(path, kinds):
            # A dot in the name kept the dialog from adding the suffix, and so from asking about this file.
            path = path.with_name(path.name + filters.get(dialog.selectedNameFilter(), suffix))
            if path.exists():
                Form(parent, title, f"{path.name} exists already.", "Replace").ask(lambda: then(path))
                return
        then(path)

    _open(dialog, chosen)


def ask_to_open(
    parent: QWidget, title: str, folder: Path, kind: str, suffixes: Sequence[str], then: Callable[[Path], object]
) -> None:
    dialog = _file_dialog(parent, title, folder, [f"{kind} (*{' *'.join(suffixes)})", "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    _open(dialog, then)


def ask_for_folder(parent: QWidget, title: str, folder: Path, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, folder, [])
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    _open(dialog, then)


def ask_for_new_folder(parent: QWidget, title: str, suggestion: Path, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, suggestion.parent, ["New folder (*)"])
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.selectFile(suggestion.name)
    _open(dialog, then)


def _file_dialog(parent: QWidget, title: str, folder: Path, filters: list[str]) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if filters:
        dialog.setNameFilters(filters)
    return dialog


def _open(dialog: QFileDialog, then: Callable[[Path], object]) -> None:
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    dialog.open()


def _kind_of(path: Path, kinds: Mapping[str, str]) -> str | None:
    return next((each for each in kinds if each.lower() == path.suffix.lower()), None)
