"""Reading what colleagues have concluded on the visit in view."""

from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.dialogs import Dialog


def can_read_colleagues(workspace: Workspace) -> bool:
    visits, require = workspace.visits, workspace.actions.require
    others = visits.visit and visits.visit.concluded_by_others(visits.reviewer)
    own = visits.conclusion(visits.path).effective_category
    return require(others, "No colleague has concluded on this visit.") and require(
        own or not workspace.blind.on, "Blind mode is on: give your own conclusion first."
    )


def show_colleagues(workspace: Workspace) -> None:
    visits = workspace.visits
    if not (visit := visits.visit):
        return
    for take in visit.takes:
        if held := visits.held(take.path):
            workspace.blind.seen.add(held.saved.sound.file_sha256)  # a later answer on it is no longer a blind one
            workspace.blind.note_opinion_shown(held.saved.sound.file_sha256)
    text = "\n\n\n".join(map(wording.conclusion_text, visit.concluded_by_others(visits.reviewer)))
    words = described(QPlainTextEdit(text, readOnly=True), "Conclusions", "What your colleagues concluded")
    dialog = Dialog(workspace.window, f"Colleagues on {visit.patient.name or visit.patient.id}", words)
    workspace.navigator.moved.connect(dialog.reject)
    dialog.resize(560, 360)
    dialog.show()
