"""Reopening a signed visit, from either view."""

from collections.abc import Callable
from functools import partial

from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.types import Progress
from pcgviewer.visits.signing import amend
from pcgviewer.visits.work import WorkEdit

_TASK = "amend"


def ask_to_amend(workspace: Workspace) -> None:
    sentence = (
        "The signed letter is kept as it is. The visit goes back to To do, and the letter that you sign next "
        "will say that it replaces this one."
    )
    workspace.navigator.confirm("Amend the visit", sentence, "Amend", partial(amend_visit, workspace))


def amend_visit(workspace: Workspace, then: Callable[[], object] = lambda: None) -> None:
    visits, visit = workspace.visits, workspace.visits.visit
    if not visit or not (report := visit.conclusion_by(visits.reviewer).signed):
        return

    def reopen(edit: WorkEdit) -> None:
        if visits.visit and visits.visit.key == visit.key:
            visits.try_to_commit("Amend the visit", edit, then)

    if report.letter.recordings:
        reopen(partial(amend, key=visit.key))
        return
    reader = case_reader(workspace, [take.path for take in visit.takes])

    def prepare(progress: Progress) -> WorkEdit:
        from pcgviewer.export.issued import amending

        return amending(reader(), visit, report, progress)

    workspace.tasks.start(_TASK, prepare, reopen, label="Keeping the signed letter", per_document=False)
