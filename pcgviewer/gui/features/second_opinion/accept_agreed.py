"""Accepting, in one step, every recording on which the annotators agree."""

from functools import partial

from pcgviewer.gui.core.export_scope import folder_recordings, save_first
from pcgviewer.gui.core.exports import tell
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.study.consensus import with_agreed_conclusions
from pcgviewer.study.folder import Standing, accept_agreed, standing_of
from pcgviewer.visits.work import on_clinic
from pcgviewer.wording import counted

_TASK = "accept agreed"


def ask_to_accept_agreed(workspace: Workspace) -> None:
    if save_first(workspace):
        work = partial(standing_of, folder_recordings(workspace), workspace.visits.clinic)
        workspace.tasks.start(_TASK, work, partial(_ask, workspace), label="Comparing", per_document=False)


def _ask(workspace: Workspace, standing: Standing) -> None:
    others = ((standing.differing, "They differ on {}."), (standing.waiting, "Someone has not finished {}."))
    rest = [words.format(counted(len(paths), "recording")) for paths, words in others if paths]
    if not standing.agreed:
        tell(workspace, " ".join(["No agreed recording is left to accept.", *rest]), standing.warnings, _TASK)
        return
    sentence = (
        f"The annotators agree on {counted(len(standing.agreed), 'recording')} with no consensus yet. Each gets one,"
        " signed off. This cannot be undone, but each can still be changed."
    )
    form = Form(workspace.window, "Accept the agreed recordings", " ".join([sentence, *rest]), "Accept")
    edit = on_clinic(partial(with_agreed_conclusions, recordings=standing.agreed))
    then = partial(_accept, workspace, standing)
    form.ask(lambda: workspace.visits.try_to_commit("Conclude as the annotators agree", edit, then, undoable=False))


def _accept(workspace: Workspace, standing: Standing) -> None:
    visits, naming = workspace.visits, workspace.naming

    def done(faults: list[str]) -> None:
        outcome = f"Accepted {counted(len(standing.agreed), 'recording')}{', but not all were saved' * bool(faults)}."
        read_again()
        tell(workspace, outcome, [*faults, *standing.warnings], _TASK)

    def read_again() -> None:
        if workspace.autosave.flush():
            visits.set_reviewer(visits.reviewer)

    work = partial(accept_agreed, standing.agreed, visits.clinic, naming.person)
    workspace.tasks.start(
        _TASK, work, done, failed=lambda _: read_again(), label="Accepting", per_document=False, blocks_quit=True
    )
