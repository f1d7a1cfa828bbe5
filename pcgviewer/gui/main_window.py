"""The main window. It only wires the parts together."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features import CORE_FEATURES, FEATURES, install_features

DEFAULT_SIZE = (1400, 860)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._closed = False
        self.workspace = workspace = Workspace(self)
        self._restyle()
        self.setCentralWidget(workspace.panes)
        self.setStatusBar(workspace.status)
        self.setAcceptDrops(True)
        workspace.theme.changed.connect(self._restyle)
        for signal in (workspace.document.opened, workspace.panes.title_changed):
            signal.connect(self._retitle)
        install_features(workspace, CORE_FEATURES)
        workspace.document.announce()
        self._restore_geometry()

    def finish_launch(self, features: Iterable[str] = FEATURES) -> None:
        """Do all that the first frame does not need, and start to analyse."""
        workspace = self.workspace
        install_features(workspace, features)
        workspace.actions.toolbar.fill()
        workspace.panes.restore_tab()
        # Or the first list on the toolbar would have the keys, and a letter would change its choice.
        (workspace.timeline if workspace.viewing() else workspace.panes.page).setFocus()
        workspace.analyst.start()
        workspace.visits.start()
        workspace.ready.emit()
        workspace.document.announce()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Only a key that nothing took comes here."""
        if why_not := self.workspace.actions.why_not(QKeySequence(event.keyCombination())):
            self.workspace.status.hint(why_not)
        self.workspace.typing_guard.note_unused(event)
        super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.workspace.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        workspace = self.workspace
        if self._closed:
            return
        event.ignore()  # first, so that even an unexpected error in saving keeps the window open
        if not workspace.autosave.may_leave(self.close) or not workspace.quit_guard.allowed():
            return
        event.accept()
        self._closed = True
        workspace.settings.set("window/geometry", bytes(self.saveGeometry().data()).hex())
        workspace.quitting.emit()
        workspace.tasks.close()
        workspace.autosave.close()
        workspace.visits.close()
        workspace.settings.sync()

    def _restore_geometry(self) -> None:
        stored = self.workspace.settings.get("window/geometry", "")
        if not self.restoreGeometry(QByteArray.fromHex(stored.encode())):
            room = self.screen().availableSize()
            self.resize(min(DEFAULT_SIZE[0], room.width()), min(DEFAULT_SIZE[1], room.height() - 40))

    def _restyle(self) -> None:
        self.setStyleSheet(self.workspace.theme.style_sheet())

    def _retitle(self) -> None:
        workspace, path = self.workspace, self.workspace.document.path
        subject = path.name if path and workspace.viewing() else workspace.panes.page.windowTitle()
        self.setWindowTitle(f"{subject.replace('[*]', '[*][*]')} – pcgviewer" if subject else "pcgviewer")
