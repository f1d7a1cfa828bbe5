"""Whose work an export shows, and how much of it. Someone else, such as a secretary, may send a colleague's letter."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QCheckBox

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.dialogs import Choice, Form
from pcgviewer.visits.conclusion import same_reviewer
from pcgviewer.visits.patient import Visit


def whose_choice(workspace: Workspace, visits: Iterable[Visit]) -> Choice[str] | None:
    """There is a choice only if a colleague has signed one of the visits, and never in blind mode."""
    own = workspace.visits.reviewer
    signers = {each.reviewer for visit in visits for each in visit.conclusions if each.reports}
    others = sorted(name for name in signers if not same_reviewer(name, own))
    if not others or workspace.blind.on:
        return None
    return Choice("Work of", "Whose conclusions and marks are shown", {name: name for name in (own, *others)})


def ask_whose(workspace: Workspace, form: Form) -> Callable[[], str]:
    own = workspace.visits.reviewer
    if choice := whose_choice(workspace, workspace.visits.clinic.visits.values()):
        form.rows.addRow("Work of", choice)
    return lambda: choice.value if choice else own


def earlier_switch(visits: Iterable[Visit]) -> QCheckBox | None:
    """There is a switch only if a letter of the visits was amended."""
    if not any(own.reports[1:] or own.amending for visit in visits for own in visit.conclusions):
        return None
    name = "With the letters that were amended"
    return described(
        QCheckBox(name), name, "After each visit's present letter, those that it replaces or is to replace"
    )
