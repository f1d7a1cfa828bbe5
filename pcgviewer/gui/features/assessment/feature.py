"""Puts the person's assessment and the switch for blind mode in the window."""

from functools import partial

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.assessment.panel import ANSWERS, AssessmentPanel


class Assessing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.panel = AssessmentPanel(workspace)
        self._add_actions()
        workspace.panes.side.add_section("Your word", self.panel, 10)

    def _add_actions(self) -> None:
        workspace, panel = self._workspace, self.panel
        add = partial(workspace.actions.add, menu="Review", group=20, enabled=workspace.editing)
        tip = "Take what the machine heard, where you have said nothing"
        add(
            "assessment.accept",
            "Accept the verdict",
            lambda: panel.accept(),
            tip=tip,
            keys="Shift+A",
            enabled=self._can_accept,
        )
        add(
            "assessment.accept_and_sign_off",
            "Accept, sign off and go on",
            self._accept_and_sign_off,
            tip=f"{tip}, finish this review, and open the next",
            keys=["Ctrl+Shift+Return", "Shift+F12"],
            group=10,
            enabled=self._can_accept,
        ).setAutoRepeat(False)
        for number, murmur in enumerate(ANSWERS, 1):
            run, tip = partial(panel.answer, murmur), f"Your answer on this recording: murmur {murmur}"
            add(f"assessment.{murmur}", f"Murmur {murmur}", run, tip=tip, submenu="Your word", keys=f"Ctrl+{number}")
        for number, (category, name) in enumerate(wording.CATEGORIES.items(), len(ANSWERS) + 1):
            conclude, tip = partial(panel.conclude, category), f"Conclude that this visit is: {category}"
            add(f"assessment.{category}", name, conclude, tip=tip, submenu="Your word", keys=f"Ctrl+{number}")
        add(
            "review.blind",
            "Blind mode",
            lambda: workspace.blind.switch(not workspace.blind.on),
            tip="Hide the machine's verdict on each recording until you have given your own",
            group=60,
            keys="Ctrl+B",
            icon="mdi6.eye-off-outline",
            word="Blind",
            toolbar=72,
            enabled=None,
            checked=lambda: workspace.blind.on,
        ).setAutoRepeat(False)

    def _can_accept(self) -> bool:
        return self._workspace.editing() and self.panel.can_accept

    def _accept_and_sign_off(self) -> None:
        self.panel.accept(then=self._workspace.sign_off.run)


def install(workspace: Workspace) -> Assessing:
    return Assessing(workspace)
