"""Send, the letters of the whole folder and the tables by patient, in the File menu."""

from functools import partial
from pathlib import Path

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.folder_letters import ask_for_letters
from pcgviewer.gui.features.report.signed_offer import SignedOffer
from pcgviewer.gui.features.report.tables import Tables


def install(workspace: Workspace) -> Tables:
    tables, navigator = Tables(workspace), workspace.navigator
    SignedOffer(workspace, partial(_send, workspace))
    workspace.actions.menu("File", "Export", 40)  # in the same place, whichever feature asks for it first
    workspace.actions.add(
        "send.visit",
        "Send…",
        partial(_send_what_is_shown, workspace),
        tip="Save, print or copy this visit's letter, with or without its sounds",
        menu="File",
        group=40,
        keys="Ctrl+P",
        icon="mdi6.send-outline",
        toolbar=55,
        word="Send",
        enabled=lambda: workspace.actions.require(
            navigator.in_visit_view() or workspace.viewing(), "Go to a recording or a patient first."
        ),
    )
    add = partial(workspace.actions.add, menu="File", group=40, enabled=partial(has_recordings, workspace))
    tip = "Save the letters of all the visits, as a PDF each or as one"
    add("report.pdf", "Letters for the whole folder…", partial(ask_for_letters, workspace), tip=tip)
    add = partial(add, submenu="Export", group=39)
    tip = "Save a CSV table with a row for each visit: the conclusion, the diagnosis and the findings"
    add("report.visits", "Table of patients and visits…", tables.ask_for_visits, tip=tip)
    tip = "Save a CSV table with a row for each murmur, extra sound and note that is marked"
    add("report.marks", "Table of marks…", tables.ask_for_marks, tip=tip)
    return tables


def _send_what_is_shown(workspace: Workspace) -> None:
    if path := workspace.navigator.visit_path or workspace.document.path:
        _send(workspace, path, recording=not workspace.navigator.in_visit_view())


def _send(workspace: Workspace, path: Path, *, recording: bool = False) -> None:
    from pcgviewer.gui.features.report.send_dialog import SendDialog

    SendDialog(workspace, path, recording=recording).open()
