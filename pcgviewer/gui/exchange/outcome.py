"""Telling the person how an import or an export went."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.gui.dialogs import Dialog
from pcgviewer.gui.widgets import described, label
from pcgviewer.gui.workspace import Workspace


def tell(workspace: Workspace, outcome: str, warnings: Sequence[str], key: str, *, lasting: bool = True) -> None:
    """Say what was done, with the first warning, and all of them behind a button."""
    text = " ".join([outcome, *warnings[:1], *([f"And {len(warnings) - 1} more."] if len(warnings) > 1 else [])])
    buttons = {"Show all": lambda: _list_warnings(workspace, outcome, warnings)} if len(warnings) > 1 else {}
    workspace.banner.post(text, "warning" if warnings else "info", key=key, buttons=buttons, per_document=not lasting)


def _list_warnings(workspace: Workspace, outcome: str, warnings: Sequence[str]) -> None:
    lines = QPlainTextEdit("\n".join(warnings), readOnly=True)
    described(lines, "Warnings", "Each names its file, and its line if it has one").setMinimumWidth(620)
    Dialog(workspace.window, "Warnings", label(outcome, wrap=True), lines).open()
