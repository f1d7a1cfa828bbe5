"""The verdict on a selection by itself. It keeps its span when the selection moves on, and follows corrections."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Analysis

TASK = "judge the selection"


class JudgedSelection(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.span: Span | None = None
        self.analysis: Analysis | None = None
        self.analysis_is_current = False
        self._document.opened.connect(self.close)
        self._document.analysis_changed.connect(self._follow)
        workspace.actions.add(
            "findings.judge_selection",
            "Judge the selection by itself",
            self._toggle,
            tip="Show a second verdict, on the selected beats alone. With nothing new selected, close it",
            menu="Review",
            group=25,
            keys="Ctrl+J",
            enabled=lambda: workspace.viewing() and bool(self._document.selection or self.span),
            why_not="Select some beats first.",
        )

    def close(self) -> None:
        self._judge(None)

    def _toggle(self) -> None:
        self._judge(None if self._document.selection == self.span else self._document.selection)

    def _judge(self, span: Span | None) -> None:
        self.span, self.analysis = span, None
        self._follow()

    def _follow(self) -> None:
        document, tasks = self._document, self._workspace.tasks
        tasks.cancel(TASK)
        self.analysis_is_current = False
        if not document.analysis:
            self.analysis = None
        elif self.span and document.recording and document.review and document.analysis_is_current:
            work = partial(_judge_span, document.recording, document.review, self._workspace.analyst.choice, self.span)
            tasks.start(TASK, work, self._take)
        self.changed.emit()

    def _take(self, analysis: Analysis) -> None:
        self.analysis, self.analysis_is_current = analysis, True
        self.changed.emit()


def _judge_span(recording: Recording, review: Review, choice: EngineChoice, span: Span, progress: Progress) -> Analysis:
    from pcgviewer.analysis import judge_span

    engine, choices = choice.load(), review.cycle_choices
    return judge_span(recording, review.segmentation, engine, span, choices, review.marks, review.r_peaks)
