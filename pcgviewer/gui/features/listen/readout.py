"""The signal light, the heart rate and the provisional verdict."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from pcgviewer import wording as words
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.widgets.controls import described, label, set_tone
from pcgviewer.live.status import CYCLES_FOR_A_VERDICT, LiveStatus, Quality
from pcgviewer.wording import Tone, verdict_tone

# The mark differs as well as the colour.
_MARKS: dict[Tone, str] = {"": "●", "warning": "◐", "danger": "○"}
_LIGHTS: dict[Quality, tuple[str, Tone, str]] = {
    "good": ("Good signal", "", "Keep the chestpiece still."),
    "poor": ("Poor signal", "warning", "Move the chestpiece a little, then hold it still on bare skin."),
    "none": ("No heartbeat", "danger", "Put the chestpiece on bare skin, or move it to where the beat is louder."),
}


class SignalReadout(QWidget):
    def __init__(self, session: Session, freeze: Freeze) -> None:
        super().__init__()
        self._session, self._freeze = session, freeze
        self.light = described(label(role="title"), "Signal quality", "Whether heart cycles can be told apart")
        self.heart_rate = described(label(), "Heart rate", "Beats a minute, over the last few seconds")
        self.heart_rate.setStyleSheet("font-size: 22pt; font-weight: 600;")
        self.advice = _lines(2)
        row = QHBoxLayout()
        row.addWidget(self.light, 1)
        row.addWidget(self.heart_rate)
        row.addWidget(label("bpm", "muted"))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(row)
        column.addWidget(self.advice)
        session.polled.connect(self._show)
        session.changed.connect(self._show)

    def _show(self) -> None:
        state, tone, advice = self._light()
        self.light.setText(f"{_MARKS[tone]} {state}")
        set_tone(self.light, tone)
        self.advice.setText(advice)
        rate_bpm = self._freeze.status.heart_rate_bpm
        self.heart_rate.setText(f"{rate_bpm:.0f}" if rate_bpm else "–")

    def _light(self) -> tuple[str, Tone, str]:
        stethoscope, analyser = self._session.stethoscope, self._session.analyser
        if not stethoscope or stethoscope.fault:
            return "No input", "danger", "Plug in the stethoscope, then press Reconnect."
        if not stethoscope.opened:
            return "Opening…", "warning", ""
        if stethoscope.zeros_advice:
            return "Silent input", "danger", stethoscope.zeros_advice
        if stethoscope.clipping:
            return "Too loud", "danger", "Hold the chestpiece still, or lower the input's level in the sound settings."
        if analyser and analyser.fault:
            return "Not analysed", "warning", analyser.fault
        status = self._session.status
        if status.quality == "good" and status.warnings:
            return "Altered sound", "warning", "The contact is good. See the warning above the plots."
        return _LIGHTS[status.quality]


class VerdictReadout(QWidget):
    def __init__(self, workspace: Workspace, session: Session, freeze: Freeze) -> None:
        super().__init__()
        self._blind, self._freeze = workspace.blind, freeze
        tip = "From the last seconds at this place. Record to get a verdict that you can check and correct."
        self.headline = described(label(role="title", wrap=True), "Provisional verdict", tip)
        self.detail = _lines(2)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.headline)
        column.addWidget(self.detail)
        session.polled.connect(self._show)
        session.changed.connect(self._show)

    def _show(self) -> None:
        headline, tone, detail = verdict_words(self._freeze.status, self._blind.on)
        self.headline.setText(headline)
        set_tone(self.headline, tone)
        self.detail.setText(f"Of the frozen trace. {detail}" if self._freeze.frozen else detail)


def verdict_words(status: LiveStatus, blind: bool) -> tuple[str, Tone, str]:
    """Return the headline, its tone and the detail. It is never green: a few unchecked seconds are no reassurance."""
    if blind:
        return "Hidden", "", "Blind mode is on."
    if not (verdict := status.verdict):
        counted = min(status.good_cycles, CYCLES_FOR_A_VERDICT)
        return "Not yet", "", f"{counted} of {CYCLES_FOR_A_VERDICT} good cycles heard."
    tone, headline = verdict_tone(verdict), words.headline(verdict)
    lines = [line.removeprefix(f"{headline}, ") for line in words.finding_lines(verdict) if line != headline]
    warnings = [line for line in words.warnings(verdict) if line not in words.SIGNAL_WARNINGS.values()]  # shown above
    detail = words.sentences(*warnings, *lines, words.caveat(verdict))
    return headline, "" if tone == "good" else tone, detail


def _lines(count: int) -> QLabel:
    """A wrapping label with room kept for it, so that the controls below stay still as its words change."""
    lines = label(role="muted", wrap=True)
    lines.setAlignment(Qt.AlignmentFlag.AlignTop)
    lines.setMinimumHeight(count * lines.fontMetrics().lineSpacing())
    return lines
