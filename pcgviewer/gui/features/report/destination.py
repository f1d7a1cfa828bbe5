"""Asking where letters go. The folder is remembered, and never starts among the recordings."""

import os
from collections.abc import Callable
from pathlib import Path

import platformdirs
from PySide6.QtWidgets import QWidget

from pcgviewer.gui.core.export_scope import common_folder
from pcgviewer.gui.core.file_dialogs import ask_for_file, ask_for_folder
from pcgviewer.gui.core.workspace import Workspace

_SETTING = "report/folder"


class Destination:
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        self._settings, self._parent = workspace.settings, parent
        listed, path = workspace.navigator.recordings, workspace.document.path
        folders = {each.parent for each in (*(listed.paths if listed else ()), *filter(None, [path]))}
        common = common_folder(folders)
        self._recording_folders = [common] if common and common != common.parent else sorted(folders)

    def is_among_recordings(self, folder: Path) -> bool:
        return any(map(folder.is_relative_to, self._recording_folders))

    def ask_for_file(self, title: str, stem: str, kind: str, suffix: str, then: Callable[[Path], object]) -> None:
        def chosen(path: Path) -> None:
            self._settings.set(_SETTING, str(path.parent))
            then(path)

        from pcgviewer.export.letter_files import free_path

        # A letter that was sent before, such as one that has since been amended, is never offered for replacing.
        ask_for_file(
            self._parent, title, free_path(self._start(), stem, suffix).with_suffix(""), {suffix: kind}, chosen
        )

    def ask_for_folder(self, title: str, then: Callable[[Path], object]) -> None:
        def chosen(folder: Path) -> None:
            self._settings.set(_SETTING, str(folder))
            then(folder)

        ask_for_folder(self._parent, title, self._start(), chosen)

    def _start(self) -> Path:
        last = [Path(name)] if (name := self._settings.get(_SETTING, "")) else []
        usual = (platformdirs.user_documents_path(), Path.home(), *(each.parent for each in self._recording_folders))
        fit = (each for each in (*last, *usual) if os.path.isdir(each) and not self.is_among_recordings(each))  # noqa: PTH112 (never raises)
        return next(fit, Path.home())
