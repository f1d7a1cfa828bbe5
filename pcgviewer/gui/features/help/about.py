"""The version, and the notices for the libraries and the data."""

from PySide6.QtWidgets import QTextBrowser, QWidget

from pcgviewer import __version__
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog
from pcgviewer.resources import resource_path


def show_about(parent: QWidget) -> None:
    notices = described(QTextBrowser(), "Notices", "The licences of the libraries, and credit for the data")
    notices.setOpenExternalLinks(True)
    notices.setMarkdown(resource_path("NOTICES.md").read_text(encoding="utf-8"))
    summary = label(
        "Review, correct and listen to heart sounds. It works offline and sends nothing anywhere.", wrap=True
    )
    dialog = Dialog(parent, "About pcgviewer", label(f"pcgviewer {__version__}", "title"), summary, notices)
    dialog.resize(720, min(600, parent.height()))
    dialog.open()
