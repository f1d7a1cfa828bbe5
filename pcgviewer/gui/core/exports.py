"""Writing an export in the background, and telling the person how an import or an export went."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.errors import Cancelled
from pcgviewer.export.results import Exported
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog
from pcgviewer.io.atomic import refuse_held
from pcgviewer.model.types import Progress
from pcgviewer.wording import counted
from pcgviewer.wording.plain import first_few

EXPORT_MESSAGE = "export"


def run_export(workspace: Workspace, out: Path, work: Callable[[Progress], Exported | Sequence[str] | None]) -> None:
    """Write in the background, whichever recording opens meanwhile. ``work`` may return warnings."""

    def write(progress: Progress) -> Exported | Sequence[str] | None:
        refuse_held(out)
        return work(progress)

    def done(result: Exported | Sequence[str] | None) -> None:
        if isinstance(result, Exported):
            outcome = f"Saved {out}, with {counted(result.count, 'recording')}."
            tell(workspace, outcome, result.faults, EXPORT_MESSAGE, lasting=bool(result.faults))
        else:
            tell(workspace, f"Saved {out}.", result or (), EXPORT_MESSAGE, lasting=bool(result))

    def failed(fault: Exception) -> None:
        if not isinstance(fault, Cancelled):
            workspace.banner.post(f"{out.name} was not saved. {fault}", "error", key=EXPORT_MESSAGE, per_document=False)

    workspace.banner.dismiss(EXPORT_MESSAGE)
    label = f"Saving {out.name}"
    workspace.tasks.start(
        f"export {out}", write, done, failed=failed, label=label, per_document=False, blocks_quit=True
    )


def tell(workspace: Workspace, outcome: str, warnings: Sequence[str], key: str, *, lasting: bool = True) -> None:
    """Say what was done, with the first warning, and all of them behind a button."""
    text = " ".join([outcome, *first_few(warnings, 1)])
    buttons = {"Show all": lambda: _list_warnings(workspace, outcome, warnings)} if len(warnings) > 1 else {}
    workspace.banner.post(text, "warning" if warnings else "info", key=key, buttons=buttons, per_document=not lasting)


def _list_warnings(workspace: Workspace, outcome: str, warnings: Sequence[str]) -> None:
    lines = QPlainTextEdit("\n".join(warnings), readOnly=True)
    described(lines, "Warnings", "Each names its file, and its line if it has one").setMinimumWidth(620)
    Dialog(workspace.window, "Warnings", label(outcome, wrap=True), lines).open()
