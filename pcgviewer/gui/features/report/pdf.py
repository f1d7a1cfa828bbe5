"""Asking what the report is to cover, and saving it."""

import re
from functools import partial
from pathlib import Path
from typing import get_args

from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import case_reader, scopes
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.whose import ask_whose
from pcgviewer.gui.report.sheet import INSTITUTION_SETTING, Paper, usual_paper
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.model.types import Progress

_PAPER_SETTING = "report/paper"
_MAX_INSTITUTION_CHARACTERS = 500
_UNSAFE_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


def ask_for_report(workspace: Workspace) -> None:
    sentence = (
        "Each visit gets a first page that can be sent by itself, and then the detail. "
        "A visit that is not signed is printed as a draft."
    )
    if workspace.blind.on:
        sentence += " Blind mode is on, so the verdict is left out wherever you have given no answer."
    form, settings = Form(workspace.window, "Report", sentence, "Save…"), workspace.settings
    options = scopes(workspace)
    scope = form.add_choice("Report on", "Which recordings the report covers", options)
    scope.setCurrentText(next((name for name in options if name.startswith("Patient")), ""))
    whose = ask_whose(workspace, form)
    institution = QPlainTextEdit(settings.get(INSTITUTION_SETTING, ""), tabChangesFocus=True)
    described(institution, "Institution", "Heads each report, and is remembered. Up to four lines are printed")
    institution.setPlaceholderText("Name, and the address on further lines")
    institution.setFixedHeight(3 * institution.fontMetrics().lineSpacing() + 12)
    form.rows.addRow(label("Institution"), institution)
    amended = any(
        own.reports[1:] or own.amending
        for visit in workspace.visits.clinic.visits.values()
        for own in visit.conclusions
    )
    tip = "After each visit's present letter, those that it replaces or is to replace"
    earlier = form.add_switch("Also print the letters that were amended", tip, False) if amended else None
    papers: dict[str, Paper] = {name: name for name in get_args(Paper)}
    paper = form.add_choice("Paper", "The size of the pages", papers)
    paper.setCurrentText(settings.get(_PAPER_SETTING, usual_paper()))

    def choose_file() -> None:
        settings.set(_PAPER_SETTING, paper.value)
        settings.set(INSTITUTION_SETTING, institution.toPlainText().strip()[:_MAX_INSTITUTION_CHARACTERS])
        then = partial(_save, workspace, scope.value, whose(), paper.value, bool(earlier and earlier.isChecked()))
        ask_to_save(workspace, "Save the report", _suggestion(workspace, scope.value), {".pdf": "PDF"}, then)

    form.ask(choose_file)


def _suggestion(workspace: Workspace, paths: list[Path]) -> Path:
    visits = [visit for path in paths if (visit := workspace.visits.visit_of(path))]
    ids, days = {each.patient.id for each in visits}, {each.date for each in visits}
    subject = [ids.pop(), days.pop() if len(days) == 1 else ""] if len(ids) == 1 else []
    parts = [paths[0].stem] if len(paths) == 1 else [_UNSAFE_IN_A_NAME.sub("_", each)[:80] for each in subject if each]
    return paths[0].with_name("_".join([*parts, "report"]))


def _save(workspace: Workspace, paths: list[Path], reviewer: str, paper: Paper, earlier: bool, out: Path) -> None:
    reader = case_reader(workspace, paths, reviewer)
    institution = workspace.settings.get(INSTITUTION_SETTING, "")

    # Painting on a PDF is one of the few things that Qt allows off the GUI thread.
    def work(progress: Progress) -> Exported:
        from pcgviewer.export.issued import issue_letters
        from pcgviewer.gui.report.pages import write_report

        notes: list[str] = []
        letters = issue_letters(reader(), paths, progress, notes.append, earlier=earlier)
        exported, warnings = write_report(letters, out, paper, institution)
        return Exported(exported.count, (*notes, *exported.faults, *warnings))

    run_export(workspace, out, work)
