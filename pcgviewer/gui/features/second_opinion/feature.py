"""The second row of bands, its tab, and its entries in the Review menu."""

from functools import partial

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.file_dialogs import ask_to_open
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.bands import draw_strip
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.features.second_opinion.adjudication import Adjudication
from pcgviewer.gui.features.second_opinion.adjudicator import Adjudicator
from pcgviewer.gui.features.second_opinion.comparison import Comparison
from pcgviewer.gui.features.second_opinion.drawing import draw_difference, draw_their_marks
from pcgviewer.gui.features.second_opinion.panel import Panel
from pcgviewer.io.labels.formats import READ_SUFFIXES


class SecondOpinion:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.comparison = comparison = Comparison(workspace)
        self.adjudicator = Adjudicator(workspace)
        self._add_actions()
        self.adjudication = Adjudication(workspace, self.adjudicator)
        tip = "The second opinion's segments. A red bar marks where they differ from yours."
        self.lane = workspace.timeline.add_lane("Theirs", tip, 21, height=24)
        self.lane.add_layer(self._draw_bands, 10)
        self.marks_lane = workspace.timeline.add_lane("Marked", "The second opinion's marks.", 22, height=18)
        self.marks_lane.add_layer(lambda canvas: draw_their_marks(canvas, comparison.marks), 10)
        workspace.timeline.overview.add_layer(self._draw_disagreements, 60)
        self.panel = Panel(workspace, comparison)
        workspace.panes.add_tab("Second opinion", self.panel, 70, research=True)
        own = (
            each.action.setVisible for each in workspace.actions if each.name.startswith(("second_opinion.", "study."))
        )
        workspace.arrangement.only_in_research(*own, lambda research: comparison.switch(research and comparison.on))
        self._was_on = False
        comparison.changed.connect(self._follow)
        workspace.panes.tabs.currentChanged.connect(self._start_from_tab)
        # One person's second opinion must not cost the next their independence.
        workspace.visits.reviewer_changed.connect(lambda: comparison.switch(False))
        workspace.navigator.provide(comparer=comparison)

    def _add_actions(self) -> None:
        workspace, comparison, adjudicator = self._workspace, self.comparison, self.adjudicator
        add = partial(workspace.actions.add, menu="Review", submenu="Second opinion", group=70)

        def reviewing() -> bool:
            return workspace.viewing() and workspace.document.review is not None

        def differing() -> bool:
            return workspace.viewing() and bool(comparison.disagreements or adjudicator.differences)

        def settling() -> bool:
            return workspace.editing() and comparison.current is not None

        def step(direction: int) -> None:
            (comparison if comparison.on else adjudicator).step(direction)

        add(
            "second_opinion.show",
            "Show a second opinion",
            lambda: comparison.switch(not comparison.on),
            tip="Show another reviewer's segments, or a label file's, under your own",
            keys="O",
            enabled=reviewing,
            why_not="Wait for the segments.",
            checked=lambda: comparison.on,
        )
        tip = "Choose a label file or a review from elsewhere as the second opinion"
        add(
            "second_opinion.file",
            "Compare with a file…",
            self._choose_file,
            tip=tip,
            enabled=reviewing,
            why_not="Wait for the segments.",
        )
        for name, direction, key in (("next", 1, "G"), ("previous", -1, "Shift+G")):
            tip = f"Select the {name} place where the opinions differ"
            text = f"{name.capitalize()} disagreement"
            add(
                f"second_opinion.{name}",
                text,
                partial(step, direction),
                tip=tip,
                keys=key,
                enabled=differing,
                why_not="No second opinion that differs is shown.",
            )
        tip = "Use their segments at this disagreement, and go to the next"
        add(
            "second_opinion.theirs",
            "Take their segments",
            comparison.take_theirs,
            tip=tip,
            keys="T",
            enabled=settling,
            why_not="Go to a disagreement with a second opinion first.",
        )
        tip = "Keep what you have at this disagreement, and go to the next"
        add(
            "second_opinion.own",
            "Keep mine",
            lambda: comparison.keep_own() if comparison.on else adjudicator.take(None),
            tip=tip,
            keys="Shift+T",
            enabled=lambda: settling() if comparison.on else workspace.editing() and adjudicator.current is not None,
            why_not="Go to a disagreement with a second opinion first.",
        )
        add(
            "second_opinion.answer",
            "Take their answer",
            comparison.take_answer,
            tip="Make their word on the murmur yours, and their conclusion if the visit has only this recording",
            enabled=lambda: workspace.editing() and bool(comparison.summary.murmur),
            why_not="No second opinion with an answer is shown.",
        )
        add(
            "second_opinion.marks",
            "Take their marks",
            comparison.take_marks,
            tip="Add their marks to yours",
            enabled=lambda: workspace.editing() and bool(comparison.marks),
            why_not="No second opinion with marks is shown.",
        )
        add(
            "second_opinion.agreement",
            "Agreement over the folder…",
            self._ask_for_agreement,
            tip="How far the annotators agree on segments, marks and answers, and its table",
            enabled=partial(has_recordings, workspace),
        )

    def _choose_file(self) -> None:
        if path := self._workspace.document.path:
            ask_to_open(
                self._workspace.window,
                "Compare with",
                path.parent,
                "Label files",
                READ_SUFFIXES,
                self.comparison.compare_with,
            )

    def _ask_for_agreement(self) -> None:
        from pcgviewer.gui.features.second_opinion.agreement_dialogs import ask_for_agreement

        ask_for_agreement(self._workspace)

    def _start_from_tab(self) -> None:
        if self._workspace.panes.tabs.currentWidget() is self.panel and not self.comparison.on:
            self.comparison.switch(True)

    def _follow(self) -> None:
        comparison = self.comparison
        switched_on, self._was_on = comparison.on and not self._was_on, comparison.on
        if switched_on:
            self._workspace.panes.show_tab(self.panel)
        # With no colleague at this recording, the machine's proposal must not pass for one who agrees.
        self.lane.title = comparison.opinion.kind if comparison.opinion else ""
        self.lane.setVisible(comparison.on)
        self.marks_lane.setVisible(bool(comparison.marks))
        if comparison.on or self._workspace.panes.tabs.currentWidget() is self.panel:
            self._workspace.timeline.refresh()

    def _draw_bands(self, canvas: Canvas) -> None:
        if (opinion := self.comparison.opinion) and opinion.segmentation:
            draw_strip(canvas, opinion.segmentation)
            self._draw_disagreements(canvas)

    def _draw_disagreements(self, canvas: Canvas) -> None:
        for each in self.comparison.disagreements:
            draw_difference(canvas, each.start_s, each.end_s, self.comparison.is_kept(each))


def install(workspace: Workspace) -> SecondOpinion:
    return SecondOpinion(workspace)
