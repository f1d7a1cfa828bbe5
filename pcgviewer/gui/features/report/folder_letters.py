"""Asking for the letters of the whole folder, and saving them."""

from datetime import date
from functools import partial
from pathlib import Path

from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import case_reader, folder_recordings
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.destination import Destination
from pcgviewer.gui.features.report.page_setup import PageSetup, add_page_setup
from pcgviewer.gui.features.report.whose import ask_whose, earlier_switch
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.model.types import Progress
from pcgviewer.visits.clinic import WholeFolders
from pcgviewer.wording import BLIND_LETTERS

_TITLE = "Letters for the whole folder"


def ask_for_letters(workspace: Workspace) -> None:
    paths = WholeFolders(folder_recordings(workspace))
    sentence = f"A letter on each visit. One that is not signed is a draft. {BLIND_LETTERS * workspace.blind.on}"
    form = Form(workspace.window, _TITLE, sentence.strip(), "Save…")
    layouts = {"A PDF for each visit, in a new folder": True, "One PDF of all the visits": False}
    each = form.add_choice("Save as", "One PDF of all the visits names every patient", layouts)
    whose = ask_whose(workspace, form)
    if earlier := earlier_switch(workspace.visits.clinic.visits.values()):
        form.add_widget(earlier)
    add_page_setup(form, workspace.settings)

    def choose() -> None:
        from pcgviewer.export.letter_files import free_path

        save = partial(_save, workspace, paths, whose(), bool(earlier and earlier.isChecked()), each.value)
        destination, stem = Destination(workspace, workspace.window), f"letters_{date.today()}"
        if each.value:
            destination.ask_for_folder("Choose where the new folder goes", lambda at: save(free_path(at, stem)))
        else:
            destination.ask_for_file(_TITLE, stem, "PDF", ".pdf", save)

    form.ask(choose)


def _save(workspace: Workspace, paths: list[Path], reviewer: str, earlier: bool, each: bool, out: Path) -> None:
    reader, setup = case_reader(workspace, paths, reviewer), PageSetup.of(workspace.settings)

    def work(progress: Progress) -> Exported:
        from pcgviewer.export.issued import issue_letters
        from pcgviewer.gui.report.pages import write_report
        from pcgviewer.gui.report.pdf_folder import PdfFolder

        notes: list[str] = []
        letters = issue_letters(reader(), paths, progress, notes.append, earlier=earlier)
        if each:
            exported, warnings = PdfFolder(out, setup.paper, setup.institution).finish(letters)
        else:
            exported, warnings = write_report(letters, out, setup.paper, setup.institution)
        return Exported(exported.count, (*notes, *exported.faults, *warnings))

    run_export(workspace, out, work)
