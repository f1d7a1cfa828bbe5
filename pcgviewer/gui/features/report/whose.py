"""Whose work an export shows. Someone else, such as a secretary, may print what a colleague has signed."""

from collections.abc import Callable

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.visits.conclusion import same_reviewer


def ask_whose(workspace: Workspace, form: Form) -> Callable[[], str]:
    """The form gets a choice only if a colleague has signed a visit, and never in blind mode."""
    own, visits = workspace.visits.reviewer, workspace.visits.clinic.visits.values()
    signers = {each.reviewer for visit in visits for each in visit.conclusions if each.reports}
    others = sorted(name for name in signers if not same_reviewer(name, own))
    if not others or workspace.blind.on:
        return lambda: own
    choice = form.add_choice("Work of", "Whose conclusions and marks are shown", {n: n for n in (own, *others)})
    return lambda: choice.value
