"""The Train command. Its dialog is built when it is first asked for."""

from typing import TYPE_CHECKING

from pcgviewer.gui.core.workspace import Workspace

if TYPE_CHECKING:
    from pcgviewer.gui.features.train.dialog import TrainingDialog


class Training:
    """There is one dialog, so closing it loses neither a running fit nor an unsaved model."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.dialog: TrainingDialog | None = None

    def show(self) -> None:
        from pcgviewer.gui.features.train.dialog import TrainingDialog

        self.dialog = self.dialog or TrainingDialog(self._workspace)
        self.dialog.follow_open_folder()
        self.dialog.bring_up()


def install(workspace: Workspace) -> Training:
    training = Training(workspace)
    action = workspace.actions.add(
        "train.classifier",
        "Train a classifier…",
        training.show,
        tip="Fit a classifier to your own labelled recordings",
        menu="Analysis",
        group=60,
        keys="Ctrl+T",
    )
    workspace.arrangement.only_in_research(action.setVisible)
    return training
