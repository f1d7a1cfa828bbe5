"""What a person does with a finding: go to it, hear it, accept it or reject it. Rows and keys both come here."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from pcgviewer import wording
from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.finding_marks import DrawnFinding, draw_brackets, draw_overview_bars
from pcgviewer.gui.features.verdict.selection import JudgedSelection
from pcgviewer.gui.widgets.lane import LEGEND_PX
from pcgviewer.model.findings import accepted_but_not_named
from pcgviewer.model.verdict import Finding, FindingKind
from pcgviewer.visits import site_edits


class Findings(QObject):
    """``chosen`` is the one that the keys act on: the last that was gone to, or else the first that is still open."""

    changed = Signal()

    def __init__(self, workspace: Workspace, selection: JudgedSelection) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._selection = workspace, workspace.document, selection
        self._chosen: FindingKind | None = None
        self.all: tuple[Finding, ...] = ()
        """Those of the whole recording, and any other that the person accepted."""
        self.drawn: list[DrawnFinding] = []
        self._drawn_span: Span | None = None
        timeline = workspace.timeline
        timeline.waveform.add_layer(self._draw, 35)
        timeline.overview.add_layer(self._draw_overview, 50)
        self._document.opened.connect(self._forget)
        for signal in (selection.changed, self._document.review_changed):  # the first follows every new analysis too
            signal.connect(self._follow)
        workspace.sound.changed.connect(self.changed)
        self._add_actions()

    @property
    def chosen(self) -> Finding | None:
        by_claim = sorted(self.all, key=lambda each: (each.kind != self._chosen, self.decision(each) is not None))
        return by_claim[0] if by_claim else None

    def decision(self, finding: Finding) -> bool | None:
        return self._document.review.assessment.decision_on(finding.kind) if self._document.review else None

    def is_playing(self, finding: Finding) -> bool:
        player = self._workspace.sound.player
        return player is not None and player.finding == finding

    def go_to(self, finding: Finding) -> None:
        """Select its first beat after the cursor, so that each call goes on to the next."""
        document, spans_s = self._document, finding.spans_s
        self._choose(finding)
        if spans_s:
            index = next((i for i, (start_s, _) in enumerate(spans_s) if start_s > document.cursor_s + 1e-6), 0)
            self._workspace.timeline.go_to(*spans_s[index])
            self._workspace.status.hint(f"{wording.short_name(finding)}: {index + 1} of {len(spans_s):,}")

    def hear(self, finding: Finding) -> None:
        """Or stop, if it is playing."""
        player = self._workspace.sound.player
        if player and self.is_playing(finding):
            player.stop()
        elif player and finding.spans_s:
            player.play_finding(finding, Span(finding.spans_s[0][0], finding.spans_s[-1][1]))
        self._choose(finding)

    def decide(self, finding: Finding, accepted: bool) -> None:
        """The same answer again takes it back."""
        word = None if self.decision(finding) is accepted else accepted
        edit = partial(site_edits.decide, site=self._document.site, finding=finding, accepted=word)
        self._document.apply_to_visit(site_edits.decision_words(finding, word), edit)
        self._choose(finding)

    def _choose(self, finding: Finding) -> None:
        self._chosen = finding.kind
        self.changed.emit()

    def _forget(self) -> None:
        self._chosen = None

    def _step(self, by: int) -> None:
        if chosen := self.chosen:
            by *= chosen.kind == self._chosen
            self.go_to(self.all[(self.all.index(chosen) + by) % len(self.all)])

    def _follow(self) -> None:
        """A selection adds only the kinds that the whole recording lacks."""
        document = self._document
        analysis, review = None if document.verdict_hidden else document.analysis, document.review
        whole = analysis.verdict.findings if analysis else ()
        self.all = (*whole, *accepted_but_not_named(review.assessment, analysis.verdict)) if analysis and review else ()
        extra = self._selection.analysis.verdict.findings if analysis and self._selection.analysis else ()
        named = (*whole, *(each for each in extra if all(each.kind != other.kind for other in whole)))
        kept = {id(each.finding): each for each in self.drawn}
        drawn = [kept.get(id(each)) or DrawnFinding(each) for each in named if self.decision(each) is not False]
        if (drawn, self._selection.span) != (self.drawn, self._drawn_span):
            self.drawn, self._drawn_span = drawn, self._selection.span
            self._workspace.timeline.waveform.refresh()
            self._workspace.timeline.overview.refresh()
        self.changed.emit()

    def _draw(self, canvas: Canvas) -> None:
        draw_brackets(canvas, self.drawn, LEGEND_PX if self._workspace.timeline.waveform.legend else 0)

    def _draw_overview(self, canvas: Canvas) -> None:
        for edge_s in self._selection.span or ():
            canvas.vline(edge_s, canvas.colours.text, dashed=True)
        draw_overview_bars(canvas, self.drawn)

    def _add_actions(self) -> None:
        workspace, require = self._workspace, self._workspace.actions.require

        def listed() -> bool:
            return workspace.viewing() and require(self.all, "No finding is shown.")

        def decidable() -> bool:
            return (
                listed()
                and workspace.editing()
                and require(self._document.analysis_is_current, "Wait for the verdict.")
            )

        add = partial(workspace.actions.add, menu="Go", group=35, enabled=listed)
        for name, by, key in (("next", 1, "E"), ("previous", -1, "Shift+E")):
            tip = f"Choose the {name} finding, and go to a beat that has it"
            add(f"findings.{name}", f"{name.capitalize()} finding", partial(self._step, by), tip=tip, keys=key)
        add = partial(add, menu="Review", group=25)
        for name, run, tip, key, enabled in (
            ("hear", self.hear, "Loop the clearest beat that has the chosen finding, or stop", "I", listed),
            ("accept", partial(self.decide, accepted=True), "Mark it in each beat that has it", "Ctrl+9", decidable),
            (
                "reject",
                partial(self.decide, accepted=False),
                "Leave it out of your conclusion",
                "Ctrl+Shift+X",
                decidable,
            ),
        ):
            on_chosen = partial(lambda run: self.chosen and run(self.chosen), run)
            add(f"findings.{name}", f"{name.capitalize()} the finding", on_chosen, tip=tip, keys=key, enabled=enabled)
