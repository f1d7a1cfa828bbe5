"""The report's entry in the File menu."""

from functools import partial
from pathlib import Path
from typing import get_args

from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import case_loader, has_recordings, is_blind, scopes
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.report.sheet import Paper, usual_paper
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.types import Progress

_PAPER_SETTING = "report/paper"


def install(workspace: Workspace) -> None:
    workspace.actions.add(
        "report.pdf",
        "Report as PDF…",
        partial(_ask, workspace),
        tip="Save a report on this recording, the patient or the whole folder",
        menu="File",
        group=40,
        keys="Ctrl+P",
        enabled=partial(has_recordings, workspace),
    )


def _ask(workspace: Workspace) -> None:
    sentence = (
        "A strip to scale, the average beat, measurements and findings, with your call and the machine's verdict."
    )
    if is_blind(workspace):
        sentence += " Blind mode is on, so the verdict is left out wherever you have given no call."
    form = Form(workspace.window, "Report", sentence, "Save…")
    options = scopes(workspace)
    scope = form.add_choice("Report on", "Which recordings the report covers", options)
    scope.setCurrentText(next((name for name in options if name.startswith("Patient")), ""))
    papers: dict[str, Paper] = {name: name for name in get_args(Paper)}
    paper = form.add_choice("Paper", "The size of the pages", papers)
    paper.setCurrentText(workspace.settings.get(_PAPER_SETTING, usual_paper()))

    def choose_file() -> None:
        workspace.settings.set(_PAPER_SETTING, paper.value)
        then = partial(_save, workspace, scope.value, paper.value)
        ask_to_save(workspace, "Save the report", _suggestion(scope.value), {".pdf": "PDF"}, then)

    form.ask(choose_file)


def _suggestion(paths: list[Path]) -> Path:
    names = {patient_and_site(path.stem)[0] if len(paths) > 1 else path.stem for path in paths}
    return paths[0].with_name(f"{names.pop()}_report" if len(names) == 1 else "report")


def _save(workspace: Workspace, paths: list[Path], paper: Paper, out: Path) -> None:
    load = case_loader(workspace)

    # Painting on a PDF is one of the few things that Qt allows off the GUI thread.
    def work(progress: Progress) -> Exported:
        from pcgviewer.gui.report.pages import write_report

        exported, warnings = write_report(paths, load, out, paper, progress)
        return Exported(exported.count, (*exported.faults, *warnings))

    run_export(workspace, out, work)
