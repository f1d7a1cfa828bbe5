"""The side panel's two sections that hold a verdict: on the whole recording, and on a selection."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.verdict.findings import Findings
from pcgviewer.gui.features.verdict.panel import VerdictPanel
from pcgviewer.gui.features.verdict.selection import JudgedSelection
from pcgviewer.gui.widgets.controls import described, label, set_text
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.wording.plain import clock

OTHER_METHOD = "This is not the standard analysis. Research (F8) shows which method is in use."


class WholeRecording(QWidget):
    def __init__(self, workspace: Workspace, findings: Findings) -> None:
        super().__init__()
        self._workspace = workspace
        self.verdict = VerdictPanel(workspace, findings, workspace.document)
        self.basis = described(label(role="small", wrap=True), "Basis", "D goes to the next doubtful place")
        self.other_method = label(OTHER_METHOD, "notice", wrap=True)
        column = _column(self)
        for widget in (self.verdict, self.other_method, self.basis, label(wording.NOT_A_DEVICE, "small", wrap=True)):
            column.addWidget(widget)
        workspace.panes.side.add_section("Machine's findings", self, 5)
        for signal in (workspace.document.analysis_changed, workspace.arrangement.changed):
            signal.connect(self._show)

    def _show(self) -> None:
        document, analyst = self._workspace.document, self._workspace.analyst
        analysis, review, choice = document.analysis, document.review, analyst.choice
        if not analysis or not review:
            set_text(self.basis, "")
        elif document.analysis_is_current:
            used, doubts = sum(each.included for each in analysis.cycles), len(doubtful_spans(review))
            parts = (
                f"{used:,} of {wording.counted(len(analysis.cycles), 'beat')} judged." if analysis.cycles else "",
                f"{wording.counted(doubts, 'place')} to check." if doubts else "",
            )
            set_text(self.basis, " ".join(filter(None, parts)))
        other_segmenter = review is not None and review.segmenter.name in SEGMENTERS.keys() - {DEFAULT_SEGMENTER}
        unusual = other_segmenter or choice.classifier != DEFAULT_CLASSIFIER or bool(choice.models)
        self.other_method.setVisible(unusual and not self._workspace.arrangement.research)


class SelectionAlone(QWidget):
    def __init__(self, workspace: Workspace, findings: Findings, selection: JudgedSelection) -> None:
        super().__init__()
        self._selection, self._side = selection, workspace.panes.side
        self.verdict = VerdictPanel(workspace, findings, selection)
        self._span = label(role="muted")
        self.close_button = described(QToolButton(), "Close", "Put away the verdict on the selection")
        self.close_button.setText("×")
        self.close_button.setAutoRaise(True)
        self.close_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.close_button.clicked.connect(selection.close)
        row = QHBoxLayout()
        row.addWidget(self._span, 1)
        row.addWidget(self.close_button)
        column = _column(self)
        column.addLayout(row)
        column.addWidget(self.verdict)
        self._section = self._side.add_section("Selection by itself", self, 4)
        selection.changed.connect(self._show)

    def _show(self) -> None:
        span = self._selection.span
        if span and self._section.isHidden():
            self._side.verticalScrollBar().setValue(0)
        self._section.setVisible(span is not None)
        if span:
            self._span.setText(f"{clock(span.start_s, 1)} to {clock(span.end_s, 1)}")


def _column(holder: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(3)
    return column
