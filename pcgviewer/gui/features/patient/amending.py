"""Reopening a signed visit, from either view."""

from collections.abc import Callable
from functools import partial

from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.types import Progress
from pcgviewer.visits.letter import Letter
from pcgviewer.visits.signing import amend

_TASK = "amend"


def ask_to_amend(workspace: Workspace, then: Callable[[], object] = lambda: None) -> None:
    sentence = (
        "The signed letter is kept as it is. The visit goes back to To do, and the letter that you sign next "
        "will say that it replaces this one."
    )
    workspace.navigator.confirm("Amend the visit", sentence, "Amend", partial(_amend, workspace, then))


def _amend(workspace: Workspace, then: Callable[[], object]) -> None:
    visits, visit = workspace.visits, workspace.visits.visit
    if not visit or not (report := visit.conclusion_by(visits.reviewer).signed):
        return

    def reopen(whole: Letter | None) -> None:
        if visits.visit and visits.visit.key == visit.key:
            visits.try_to_commit("Amend the visit", partial(amend, key=visit.key, whole=whole), then)

    if report.letter.recordings:
        reopen(None)
        return
    reader = case_reader(workspace, [take.path for take in visit.takes])

    def complete(progress: Progress) -> Letter:
        """A letter of visit format 1 is frozen whole before its reviews can change."""
        from pcgviewer.export.issued import whole_letter

        return whole_letter(reader(), visit, report, progress)

    workspace.tasks.start(_TASK, complete, reopen, label="Keeping the signed letter", per_document=False)
