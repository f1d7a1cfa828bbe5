"""The lengths of cycle, systole and diastole over the whole recording, the rhythm, and the split of S2."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.finding_marks import finding_colour
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import label, set_tone
from pcgviewer.gui.widgets.graph import Graph
from pcgviewer.methods.lubaib.peak_spacing import PeakSpacing, analyse_rhythm
from pcgviewer.model.findings import effective_verdict
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Finding, Verdict

TASK = "rhythm"
SERIES = ("cycle", "S1 to S2", "S2 to S1")  # longer than the tables' systole and diastole, which leave out the sounds
MAX_LARGE_DOTS = 150
MAX_BANDS = 300
TIP = "Lengths between the middles of the sounds. Hollow points are doubtful, and not judged. Click to go to a cycle."


class RhythmTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.rhythm: PeakSpacing | None = None
        self._judged: Segmentation | None = None
        self.graph = RhythmGraph(workspace.theme)
        self.split = SplitGraph(workspace.theme)
        self.split.follow(self.graph)
        for graph in (self.graph, self.split):
            graph.clicked.connect(lambda time_s, _: self._go_to(time_s))
        self.finding, self.detail = label(role="title", wrap=True), label(role="muted", wrap=True)

        words = QWidget()
        words.setFixedWidth(230)
        column = QVBoxLayout(words)
        column.setContentsMargins(4, 4, 8, 0)
        column.addWidget(label("BY PEAK SPACING (LUBAIB)", "heading"))
        column.addWidget(self.finding)
        column.addWidget(self.detail, 1)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 4, 0, 4)
        row.addWidget(self.graph, 3)
        row.addWidget(self.split, 2)
        row.addWidget(words)
        workspace.arrangement.only_in_research(words.setVisible)

        self._document.opened.connect(self._forget)
        self._document.review_changed.connect(self._follow)
        self._document.review_changed.connect(self._draw_findings)
        self._document.analysis_changed.connect(self._write)
        self._document.selection_changed.connect(lambda: self.graph.set_cursor(self._document.cursor_s))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self._draw_findings()

    def _forget(self) -> None:
        self._judged = None
        self.graph.show_all()
        self.split.show_all()
        self._present(None)

    def _follow(self) -> None:
        review = self._document.review
        segmentation = review.segmentation if review else None
        if segmentation is self._judged:
            return
        self._workspace.tasks.cancel(TASK)
        same_recording = self._judged is not None
        self._judged = segmentation if self.isVisible() else None
        if (not same_recording or not self._judged) and self.rhythm:
            self._present(None)
        if self._judged:
            self._workspace.tasks.start(TASK, partial(_analyse, self._judged), self._present)

    def _present(self, rhythm: PeakSpacing | None) -> None:
        self.rhythm = rhythm
        self.graph.set_rhythm(rhythm, self._judged.duration_s if self._judged else 1.0)
        self._write()

    def _write(self) -> None:
        rhythm, hidden = self.rhythm, self._document.verdict_hidden
        self.finding.setText("" if not rhythm else "Hidden" if hidden else rhythm.finding.capitalize())
        self.detail.setText("" if not rhythm else "Give your own assessment first." if hidden else rhythm.detail)
        set_tone(self.finding, "warning" if rhythm and not hidden and rhythm.finding.startswith("irregular") else "")
        self._draw_findings()

    def _draw_findings(self) -> None:
        document = self._document
        verdict = Verdict()
        if self.isVisible() and document.analysis and document.review and not document.verdict_hidden:
            verdict = effective_verdict(document.analysis.verdict, document.review.assessment)
        self.graph.set_findings([each for each in verdict.findings if each.kind in ("early beat", "irregular rhythm")])
        self.split.set_split(verdict.split_finding, document.recording.duration_s if document.recording else 1.0)
        self.split.setVisible(verdict.split_finding is not None)

    def _go_to(self, time_s: float) -> None:
        self._document.set_cursor(time_s)
        self._workspace.timeline.axis.reveal(time_s)


class RhythmGraph(Graph):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "Lengths over time", TIP, title="Length (ms)", x_unit="s")
        self._cursor: Any = None
        self._cursor_s = 0.0
        self._findings: list[Finding] = []
        self.set_rhythm(None, 1.0)

    def set_rhythm(self, rhythm: PeakSpacing | None, duration_s: float) -> None:
        self._rhythm, self._duration_s, self._cursor = rhythm, duration_s, None
        self.message = " " if not rhythm else "" if len(rhythm.cycle_s) else "No whole cycle"
        self.redraw()

    def set_findings(self, findings: list[Finding]) -> None:
        if findings != self._findings:
            self._findings = findings
            self.redraw()

    def set_cursor(self, time_s: float) -> None:
        self._cursor_s = time_s
        if self._cursor is not None:
            self._cursor.setValue(time_s)

    def draw(self) -> None:
        assert self._rhythm
        rhythm, colours = self._rhythm, self.colours
        self.set_extent((0.0, self._duration_s), (0.0, 1350 * float(np.percentile(rhythm.cycle_s, 99))))
        inks = (colours.signal, colours.series[4], colours.series[3])
        size = 6 if len(rhythm.times_s) <= MAX_LARGE_DOTS else 3
        for name, lengths_s, ink in zip(
            SERIES, (rhythm.cycle_s, rhythm.systole_s, rhythm.diastole_s), inks, strict=True
        ):
            self.add_curve(rhythm.times_s, 1000 * lengths_s, ink, name)
            for chosen, hollow in ((rhythm.trusted, False), (~rhythm.trusted, True)):
                self.add_points(rhythm.times_s[chosen], 1000 * lengths_s[chosen], ink, hollow=hollow, size=size)
        for finding in self._findings:
            for span_s in finding.spans_s[:MAX_BANDS]:
                self.add_band(*span_s, finding_colour(finding.kind, colours), wording.short_name(finding))
        self._cursor = self.add_line(colours.accent, x=self._cursor_s)


class SplitGraph(Graph):
    """A split that swings with breathing is normal, and one that stays level is fixed."""

    def __init__(self, theme: Theme) -> None:
        tip = "The time between the two parts of S2, in each beat where they can be told apart. Click to go to a beat"
        super().__init__(theme, "Split of S2 over time", tip, title="Split of S2 (ms)", x_unit="s")
        self._split: Finding | None = None
        self.message = " "
        self.redraw()

    def set_split(self, split: Finding | None, duration_s: float) -> None:
        if split is not self._split:
            self._split, self._duration_s = split, duration_s
            self.message = "" if split and split.spans_s else " "
            self.redraw()

    def draw(self) -> None:
        assert self._split
        starts_s, ends_s = np.array(self._split.spans_s).T
        split_ms = 1000 * (ends_s - starts_s)
        self.set_extent((0.0, self._duration_s), (0.0, max(80.0, 1.3 * float(split_ms.max()))))
        size = 6 if len(split_ms) <= MAX_LARGE_DOTS else 3
        self.add_points(starts_s, split_ms, finding_colour("split S2", self.colours), size=size)


def _analyse(segmentation: Segmentation, progress: object) -> PeakSpacing:
    return analyse_rhythm(segmentation.cycles)
