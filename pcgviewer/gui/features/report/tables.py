"""Asking for the table of patients and visits, or of marks, and saving it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import case_reader, scopes
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.whose import ask_whose
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.model.types import Progress
from pcgviewer.visits.patient import VisitKey

Codes = dict[VisitKey, str]

DE_IDENTIFY = "De-identify: no names, IDs, dates, file names or typed text"
_TIP = "Each patient gets a random code, which stays the same until the program is closed"


class Tables:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._codes: Codes = {}

    def ask_for_visits(self) -> None:
        sentence = "A CSV table with a row for each visit: the patient, your conclusion, and the findings."
        self._ask("Export patients and visits", sentence, "patients_and_visits", self._save_visits)

    def ask_for_marks(self) -> None:
        sentence = "A CSV table with a row for each mark that you placed or accepted, with its patient and its time."
        self._ask("Export marks", sentence, "marks", self._save_marks)

    def _ask(
        self, title: str, sentence: str, name: str, save: Callable[[list[Path], str, Codes | None, Path], None]
    ) -> None:
        form = Form(self._workspace.window, title, sentence, "Export…")
        scope = form.add_choice("Recordings", "Which recordings the table covers", scopes(self._workspace))
        scope.setCurrentIndex(scope.count() - 1)
        whose = ask_whose(self._workspace, form)
        hidden = form.add_switch(DE_IDENTIFY, _TIP, False)

        def choose_file() -> None:
            then = partial(save, scope.value, whose(), self._codes if hidden.isChecked() else None)
            folder = min((path.parent for path in scope.value), key=lambda each: len(each.parts))
            ask_to_save(self._workspace, title, folder / name, {".csv": "CSV table"}, then)

        form.ask(choose_file)

    def _save_visits(self, paths: list[Path], reviewer: str, codes: Codes | None, out: Path) -> None:
        make_reader = case_reader(self._workspace, paths, reviewer)

        def work(progress: Progress) -> Exported:
            from pcgviewer.export.identity import Identities
            from pcgviewer.export.issued import issue_letters
            from pcgviewer.export.visit_table import VisitTable

            reader, notes = make_reader(), list[str]()
            letters = issue_letters(reader, paths, progress, notes.append)
            exported = VisitTable(Identities(reader.clinic, codes)).write(out, letters)
            return Exported(exported.count, (*exported.faults, *notes))

        run_export(self._workspace, out, work)

    def _save_marks(self, paths: list[Path], reviewer: str, codes: Codes | None, out: Path) -> None:
        make_reader = case_reader(self._workspace, paths, reviewer)

        def work(progress: Progress) -> Exported:
            from pcgviewer.export.identity import Identities
            from pcgviewer.export.mark_table import write_marks

            reader = make_reader()
            return write_marks(reader.clinic, paths, reader.review, Identities(reader.clinic, codes), out, progress)

        run_export(self._workspace, out, work)
