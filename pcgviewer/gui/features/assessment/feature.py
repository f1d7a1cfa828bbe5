"""Puts the person's call and the switch for blind mode in the window."""

from functools import partial

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.assessment.call_panel import ANSWERS, CallPanel
from pcgviewer.wording import capitalised


class Calling:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.panel = CallPanel(workspace)
        self._add_actions()
        workspace.panes.side.add_section("Your call", self.panel, 10)

    def _add_actions(self) -> None:
        workspace, call = self._workspace, self.panel
        add = partial(workspace.actions.add, menu="Review", group=20, enabled=workspace.editing)
        tip = "Fill what you left empty with the machine's verdict"
        add(
            "call.accept",
            "Accept the verdict",
            lambda: call.accept(),
            tip=tip,
            keys="Shift+A",
            enabled=self._can_accept,
        )
        add(
            "call.accept_and_sign_off",
            "Accept, sign off and go on",
            self._accept_and_sign_off,
            tip=f"{tip}, finish this review, and open the next",
            keys=["Ctrl+Shift+Return", "Shift+F12"],
            group=10,
            enabled=self._can_accept,
        ).setAutoRepeat(False)
        answers = [(question, answer) for question in ANSWERS for answer in ANSWERS[question]]
        for number, (question, answer) in enumerate(answers, 1):
            add(
                f"call.{answer}",
                f"{capitalised(question)} {answer}",
                partial(call.answer, question, answer),
                tip=f"Give your call: {question} {answer}",
                submenu="Your call",
                keys=f"Ctrl+{number}",
            )
        add(
            "review.blind",
            "Blind mode",
            lambda: workspace.blind.switch(not workspace.blind.on),
            tip="Hide the machine's verdict on each recording until you have given your call",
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
        self.panel.accept(then=self._workspace.sign_off)


def install(workspace: Workspace) -> Calling:
    return Calling(workspace)
