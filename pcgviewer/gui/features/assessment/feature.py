"""The person's answers, which have the same keys in both views; their panel beside the plots; and blind mode."""

from functools import partial

from pcgviewer import wording
from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.assessment.panel import AssessmentPanel
from pcgviewer.model.assessment import LEVINE_SCALE
from pcgviewer.visits.letter import Category
from pcgviewer.visits.work import SIGNED


class Assessing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.panel = panel = AssessmentPanel(workspace)
        workspace.panes.side.add_section("Your assessment", panel, 10)
        own = partial(workspace.navigator.own, workspace.panes.review_page)
        own(Role.ANSWER, PageAction(panel.answer, workspace.editing))
        own(Role.ACCEPT, PageAction(panel.accept, self._can_accept))
        own(
            Role.GRADE, PageAction(lambda grade: panel.describe(panel.murmurs.chosen, "grade", grade), self._has_murmur)
        )
        self._add_actions()

    def _add_actions(self) -> None:
        workspace = self._workspace
        answer, accept, grade = map(workspace.navigator.shared, (Role.ANSWER, Role.ACCEPT, Role.GRADE))
        add = partial(workspace.actions.add, menu="Review", group=20)
        tip = "Take what the machine heard, where you have said nothing"
        add("assessment.accept", "Accept the findings", accept.run, tip=tip, keys="Ctrl+8", enabled=accept.enabled)
        add(
            "assessment.accept_and_sign_off",
            "Accept, sign off and go on",
            self._accept_and_sign_off,
            tip=f"{tip}, finish this review, and open the next",
            keys=["Ctrl+Shift+Return", "Shift+F12"],
            group=10,
            enabled=self._can_accept,
        ).setAutoRepeat(False)
        for number, (value, name) in enumerate(wording.ANSWERS.items(), 1):
            run, tip = partial(answer.run, value), f"Your answer on the open or chosen recording: {value}"
            keys = f"Ctrl+{number}"
            add(f"assessment.answer.{value}", name, run, tip=tip, submenu="Answer", keys=keys, enabled=answer.enabled)
        conclude = partial(add, submenu="Conclusion", enabled=self._can_conclude)
        for number, (category, name) in enumerate(wording.CATEGORIES.items(), len(wording.ANSWERS) + 1):
            choose, tip = partial(self._conclude, category), f"Conclude that this visit is: {category}"
            conclude(f"assessment.conclude.{category}", name, choose, tip=tip, keys=f"Ctrl+{number}")
        add_grade = partial(add, submenu="Murmur", tip="Grade the murmur", enabled=grade.enabled)
        for n in range(1, LEVINE_SCALE + 1):
            add_grade(f"assessment.grade.{n}", f"Grade {n}", partial(grade.run, n), keys=f"Ctrl+G, {n}")
        add(
            "review.blind",
            "Blind mode",
            lambda: workspace.blind.switch(not workspace.blind.on),
            tip="Hide the machine's verdict on each recording until you have given your own",
            group=60,
            keys="Ctrl+B",
            icon="mdi6.eye-off-outline",
            word="Blind",
            toolbar=90,
            checked=lambda: workspace.blind.on,
        ).setAutoRepeat(False)

    def _can_accept(self) -> bool:
        return self._workspace.editing() and self.panel.can_accept

    def _has_murmur(self) -> bool:
        workspace = self._workspace
        return workspace.editing() and workspace.actions.require(workspace.document.site.murmurs, wording.NO_MURMUR_YET)

    def _can_conclude(self) -> bool:
        workspace, visits = self._workspace, self._workspace.visits
        if not workspace.navigator.in_visit_view():
            return workspace.editing()
        return workspace.actions.require(not visits.conclusion(visits.path).signed, SIGNED)

    def _conclude(self, category: Category) -> None:
        if self._workspace.navigator.in_visit_view():
            self._workspace.visits.conclude(f"Conclude: {category}", category=category)
        else:
            self.panel.conclude(category)

    def _accept_and_sign_off(self) -> None:
        self.panel.accept(then=self._workspace.sign_off.run)


def install(workspace: Workspace) -> Assessing:
    return Assessing(workspace)
