"""The machine's verdict in plain words: a headline, rate and rhythm, warnings, and a row for each finding."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.analyst import JUDGING, READING_CHANNEL, SEGMENTING
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.verdict.figures import VerdictFigures
from pcgviewer.gui.features.verdict.finding_row import FindingRow
from pcgviewer.gui.features.verdict.findings import Findings
from pcgviewer.gui.features.verdict.selection import TASK, JudgedSelection
from pcgviewer.gui.widgets.controls import described, label, set_text, set_tone
from pcgviewer.model.findings import effective_verdict, nothing_stands
from pcgviewer.model.verdict import Analysis, FindingKind, Verdict
from pcgviewer.visits.patient import age_range_years
from pcgviewer.wording import Tone

# A verdict that is slow to follow a correction turns grey. A quick one would only flicker.
GREY_AFTER_MS = 150


class VerdictPanel(QWidget):
    """``source`` holds the analysis: the document, or a selection that is judged by itself."""

    def __init__(self, workspace: Workspace, findings: Findings, source: Document | JudgedSelection) -> None:
        super().__init__()
        self._workspace, self._document, self._findings, self._source = workspace, workspace.document, findings, source
        self.headline = described(label(role="title", wrap=True), "Verdict", "What the machine makes of the segments")
        self.rate = described(label(wrap=True), "Rate and rhythm", "Over the beats that the verdict uses")
        self.warnings = label(role="notice", wrap=True)
        self.rows: dict[FindingKind, FindingRow] = {}
        self._detail, self._caveat = label(wrap=True), label(role="small", wrap=True)
        self._figures = VerdictFigures(workspace.theme)
        self._greying = QTimer(self, singleShot=True, interval=GREY_AFTER_MS)
        self._greying.timeout.connect(lambda: self.setEnabled(False))
        self._list = QVBoxLayout()
        self._list.setSpacing(3)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for widget in (self.headline, self.rate, self.warnings, self._detail):
            column.addWidget(widget)
        column.addLayout(self._list)
        column.addWidget(self._figures)
        column.addWidget(self._caveat)
        workspace.arrangement.only_in_research(self._figures.setVisible)
        for signal in (findings.changed, workspace.theme.changed, workspace.visits.clinic_changed):
            signal.connect(self._show)
        workspace.tasks.changed.connect(self._show_waiting)

    def _show(self) -> None:
        document, analysis = self._document, self._source.analysis
        if self._source.analysis_is_current or not analysis:
            self._greying.stop()
            self.setEnabled(True)
        elif not self._greying.isActive():
            self._greying.start()
        told = None if document.verdict_hidden else analysis
        verdict = told.verdict if told else Verdict()
        left = effective_verdict(verdict, document.review.assessment) if document.review else verdict
        if document.verdict_hidden:
            self._say("Hidden", "The machine's verdict shows once you have given yours.")
        elif told and nothing_stands(verdict, left):
            self._say(wording.ALL_REJECTED)
        elif told:
            self._say(wording.headline(left), wording.unnamed_murmur(left), wording.verdict_tone(left))
        else:
            self._show_waiting()
        rate_bpm = analysis.heart_rate_bpm if analysis else None
        rhythm_has_a_row = any(each.kind in ("early beat", "irregular rhythm") for each in left.findings)
        rhythm_of = None if rhythm_has_a_row else left
        set_text(
            self.rate,
            wording.rate_and_rhythm(rate_bpm, rhythm_of, age_range_years(document.visit) if document.visit else None),
        )
        set_text(self.warnings, "\n".join(wording.warnings(verdict)))
        set_text(self._caveat, wording.caveat(left))
        self._figures.show_verdict(verdict)
        self._show_rows(told)

    def _show_rows(self, analysis: Analysis | None) -> None:
        named = analysis.verdict.findings if analysis else ()
        findings = {
            each.kind: each for each in (self._findings.all if analysis and self._source is self._document else named)
        }
        for kind in [kind for kind in self.rows if kind not in findings]:
            row = self.rows.pop(kind)
            self._list.removeWidget(row)
            row.hide()
            row.deleteLater()
        for place, (kind, finding) in enumerate(findings.items()):
            assert analysis
            if kind not in self.rows:
                self.rows[kind] = FindingRow(self._workspace, self._findings, finding)
                self._list.insertWidget(place, self.rows[kind])
            of_selection, stale = self._source is not self._document, not self._source.analysis_is_current
            self.rows[kind].show_finding(finding, analysis, of_selection=of_selection, stale=stale)

    def _show_waiting(self) -> None:
        document, tasks = self._document, self._workspace.tasks
        if not self._source.analysis and not document.verdict_hidden:
            working = not document.review or any(map(tasks.busy, (SEGMENTING, JUDGING, READING_CHANNEL, TASK)))
            self._say("Analysing…" if working else "No verdict")

    def _say(self, headline: str, detail: str = "", tone: Tone = "") -> None:
        self.headline.setText(headline)
        set_tone(self.headline, tone)
        set_text(self._detail, detail)
