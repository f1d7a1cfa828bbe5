"""The report and the tables by patient, in the File menu and the patient view."""

from functools import partial

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.pdf import ask_for_report
from pcgviewer.gui.features.report.tables import Tables


def install(workspace: Workspace) -> Tables:
    tables = Tables(workspace)
    workspace.actions.menu("File", "Export", 40)  # in the same place, whichever feature asks for it first
    add = partial(workspace.actions.add, menu="File", group=40, enabled=partial(has_recordings, workspace))
    tip = "Save a report on this recording, the visit or the whole folder"
    add(
        "report.pdf",
        "Report as PDF…",
        partial(ask_for_report, workspace),
        tip=tip,
        keys="Ctrl+P",
        visit_button="Report…",
    )
    add = partial(add, submenu="Export", group=39)
    tip = "Save a CSV table with a row for each visit: the conclusion, the diagnosis and the findings"
    add("report.visits", "Table of patients and visits…", tables.ask_for_visits, tip=tip)
    tip = "Save a CSV table with a row for each murmur, extra sound and note that is marked"
    add("report.marks", "Table of marks…", tables.ask_for_marks, tip=tip)
    return tables
