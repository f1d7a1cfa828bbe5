"""The File menu, the recent files, the demo, and who is reviewing."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import platformdirs
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog

from pcgviewer.gui.core.file_dialogs import ask_for_folder
from pcgviewer.gui.core.opener import OPENING
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.files.signal_questions import SignalQuestions
from pcgviewer.gui.features.files.welcome import Welcome
from pcgviewer.model.types import Progress

MAX_RECENT = 10
_RECENT = "files/recent"


class Files(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.welcome = Welcome(workspace)
        SignalQuestions(workspace)
        add = partial(workspace.actions.add, menu="File", group=10)
        icon = "mdi6.folder-open-outline"
        add(
            "file.open",
            "Open…",
            self._choose_files,
            tip="Open recordings",
            keys="Ctrl+O",
            icon=icon,
            toolbar=10,
            welcome=(10, "Open a recording…"),
        )
        add(
            "file.open_folder",
            "Open a folder…",
            self._choose_folder,
            tip="Open every recording in a folder",
            keys="Ctrl+Shift+O",
            welcome=(20, "Open a folder…"),
        )
        self._recent_menu = workspace.actions.menu("File", "Open recent", 10)
        self._recent_menu.aboutToShow.connect(self._list_recent)
        add(
            "file.demo",
            "Open the demo",
            partial(open_demo, workspace),
            tip="Open a few synthetic recordings to try things on",
            welcome=(90, "Try the demo"),
        )
        add = partial(add, group=20)
        add(
            "file.save",
            "Save now",
            self._save,
            tip="Saving is automatic; this does it at once",
            keys="Ctrl+S",
            enabled=workspace.editing,
        )
        add(
            "file.reviewer",
            "Reviewer's name…",
            workspace.naming.ask_for_another,
            tip="Say whose review this is. Each reviewer has their own",
        )
        add = partial(add, group=90)
        add(
            "file.close",
            "Close",
            workspace.opener.close,
            tip="Close the recording",
            keys="Ctrl+W",
            enabled=lambda: workspace.document.recording is not None,
            why_not="No recording is open.",
        )
        add("file.quit", "Quit", workspace.window.close, tip="Save and leave", keys="Ctrl+Q")

        workspace.document.opened.connect(self._focus_the_plots)
        workspace.paths_chosen.connect(self._remember)

    @property
    def _recent(self) -> list[str]:
        stored: list[object] = self._workspace.settings.get(_RECENT, [])
        return [name for name in stored if isinstance(name, str)]

    def _focus_the_plots(self) -> None:
        panes, is_open = self._workspace.panes, self._workspace.document.recording is not None
        focused = self._workspace.window.focusWidget()
        if is_open and not (focused and panes.left.isAncestorOf(focused)):
            self._workspace.timeline.setFocus()

    def _choose_files(self) -> None:
        from pcgviewer.io.suffixes import RECORDING_SUFFIXES

        suffixes = sorted(RECORDING_SUFFIXES)
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
        names, _ = QFileDialog.getOpenFileNames(
            self._workspace.window,
            "Open recordings",
            str(self._last_folder()),
            f"Recordings ({patterns});;All files (*)",
            options=QFileDialog.Option.HideNameFilterDetails,
        )
        self._workspace.open_paths([Path(name) for name in names])

    def _choose_folder(self) -> None:
        workspace = self._workspace
        ask_for_folder(
            workspace.window, "Open a folder", self._last_folder(), lambda path: workspace.open_paths([path])
        )

    def _last_folder(self) -> Path:
        return Path(self._recent[0]).parent if self._recent else Path.home()

    def _remember(self, path: Path) -> None:
        self._workspace.settings.set(_RECENT, list(dict.fromkeys([str(path), *self._recent]))[:MAX_RECENT])

    def _list_recent(self) -> None:
        menu = self._recent_menu
        menu.clear()
        for name in self._recent:
            menu.addAction(name.replace("&", "&&"), partial(self._workspace.open_paths, [Path(name)]))
        menu.addSeparator()
        clear = menu.addAction("Clear this list", partial(self._workspace.settings.set, _RECENT, []))
        clear.setEnabled(bool(self._recent))

    def _save(self) -> None:
        if self._workspace.autosave.flush():
            self._workspace.status.hint("All your changes are saved.")


def open_demo(workspace: Workspace, others: Sequence[Path] = ()) -> None:
    def show(paths: list[Path]) -> None:
        workspace.open_paths([*paths, *others])

    workspace.tasks.start(OPENING, _write_demo, show, label="Making the demo", per_document=False)


def _write_demo(progress: Progress) -> list[Path]:
    from pcgviewer.io.signals.demo import write_demo

    return write_demo(platformdirs.user_data_path("pcgviewer", appauthor=False) / "demo")


def install(workspace: Workspace) -> Files:
    return Files(workspace)
