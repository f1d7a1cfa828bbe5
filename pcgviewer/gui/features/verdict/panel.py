"""The machine's verdict, in plain words."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QVBoxLayout, QWidget

from pcgviewer import wording as words
from pcgviewer.gui.core.analyst import JUDGING, READING_CHANNEL, SEGMENTING
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import described, label, set_tone
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.verdict import Analysis, Verdict
from pcgviewer.wording import Tone, verdict_tone

_FACTS = {
    "Class": "The classifier's own name for this sound",
    "Loudness": "The murmur's level against the heart sounds. A Levine grade is yours to give",
    "Heart rate": "Over the cycles that the verdict uses",
    "Cycles": "How many the verdict uses",
    "Doubts": "Places where the segmenter is unsure. D goes to the next",
}


class _Gauge(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.share = 0.0
        self.setFixedHeight(6)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for share, colour in ((1.0, colours.border), (self.share, colours.accent)):
                painter.setBrush(QColor(colour if self.isEnabled() else colours.border))
                painter.drawRoundedRect(QRectF(0, 0, share * self.width(), self.height()), 3, 3)


class VerdictPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: tuple[Analysis | None, bool] = (None, False)
        self.headline = described(label(role="title", wrap=True), "Verdict", "What the machine makes of the segments")
        self._detail = label(wrap=True)
        self._note = label(role="muted", wrap=True)
        self._rows: dict[str, list[QWidget]] = {}
        self._values: dict[str, QLabel] = {}
        self._gauges = {name: _Gauge(workspace.theme) for name in ("Murmur", "Abnormal")}
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(10)
        self._grid.setColumnStretch(1, 1)
        self._add_row("Murmur", "The probability of a murmur")
        self._add_row("Abnormal", "The probability that the sound is abnormal")
        for name, tip in _FACTS.items():
            self._add_row(name, tip)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(5)
        column.addWidget(self.headline)
        column.addWidget(self._detail)
        column.addLayout(self._grid)
        column.addWidget(self._note)
        column.addWidget(label(words.NOT_A_DEVICE, "small", wrap=True))
        workspace.document.analysis_changed.connect(self._follow)
        workspace.tasks.changed.connect(self._show_waiting)

    def _add_row(self, name: str, tip: str) -> None:
        row, title = len(self._rows), label(name, "muted")
        value = self._values[name] = described(label(wrap=name not in self._gauges), name, tip)
        title.setToolTip(tip)
        self._rows[name] = [title, value]
        self._grid.addWidget(title, row, 0, Qt.AlignmentFlag.AlignTop)
        if gauge := self._gauges.get(name):
            value.setAlignment(Qt.AlignmentFlag.AlignRight)
            value.setMinimumWidth(value.fontMetrics().horizontalAdvance(">99%"))
            self._rows[name].append(described(gauge, name, tip))
            self._grid.addWidget(gauge, row, 1)
            self._grid.addWidget(value, row, 2)
        else:
            self._grid.addWidget(value, row, 1, 1, 2)

    def _follow(self) -> None:
        document = self._workspace.document
        # Grey until it has caught up with the last correction.
        self.setEnabled(document.analysis_is_current or not document.analysis)
        analysis, hidden = self._shown
        if not analysis or analysis is not document.analysis or hidden != document.verdict_hidden:
            self._shown = document.analysis, document.verdict_hidden
            self._show()

    def _show(self) -> None:
        document = self._workspace.document
        analysis = document.analysis
        verdict = analysis.verdict if analysis and not document.verdict_hidden else Verdict()
        if document.verdict_hidden:
            self._say("Hidden", "The machine's verdict shows once you have given yours.")
        elif analysis:
            lines = [line for line in words.finding_lines(verdict) if line != words.headline(verdict)]
            detail = words.sentences(*lines, *words.warnings(verdict))
            self._say(words.headline(verdict), detail, verdict_tone(verdict))
        else:
            self._show_waiting()
        _set_text(self._note, words.caveat(verdict) or verdict.typical_of)
        facts = _facts(verdict) | (self._cycle_facts(analysis) if analysis else {})
        for name, probability in (("Murmur", verdict.murmur_probability), ("Abnormal", verdict.abnormal_probability)):
            if probability is not None:
                facts[name], self._gauges[name].share = words.percent(probability), probability
                self._gauges[name].update()
        for name, widgets in self._rows.items():
            self._values[name].setText(facts.get(name, ""))
            for widget in widgets:
                widget.setVisible(bool(facts.get(name)))

    def _show_waiting(self) -> None:
        document, tasks = self._workspace.document, self._workspace.tasks
        if not document.analysis and not document.verdict_hidden:
            working = not document.review or any(map(tasks.busy, (SEGMENTING, JUDGING, READING_CHANNEL)))
            self._say("Analysing…" if working else "No verdict")

    def _say(self, headline: str, detail: str = "", tone: Tone = "") -> None:
        self.headline.setText(headline)
        set_tone(self.headline, tone)
        _set_text(self._detail, detail)

    def _cycle_facts(self, analysis: Analysis) -> dict[str, str]:
        review = self._workspace.document.review
        doubts = len(doubtful_spans(review)) if review else 0
        used = sum(each.included for each in analysis.cycles)
        return {
            "Heart rate": f"{analysis.heart_rate_bpm:.0f} bpm" if analysis.heart_rate_bpm else "",
            "Cycles": f"{used} of {len(analysis.cycles)} used" if analysis.cycles else "",
            "Doubts": f"{doubts} to check" if doubts else "",
        }


def _facts(verdict: Verdict) -> dict[str, str]:
    levels = {"S1": verdict.loudness_re_s1_db, "S2": verdict.loudness_re_s2_db}
    loudness = [
        f"{abs(level_db):.0f} dB {'above' if level_db > 0 else 'below'} {sound}"
        for sound, level_db in levels.items()
        if level_db is not None and verdict.murmur == "present"
    ]
    said_already = ("no murmur", verdict.outcome, verdict.murmur, verdict.phase, words.headline(verdict).lower())
    return {"Class": "" if verdict.label.lower() in said_already else verdict.label, "Loudness": "\n".join(loudness)}


def _set_text(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))
