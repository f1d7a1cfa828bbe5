"""Above the live plots: what to do next in the exam, and what is being done to the sound."""

import sys
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QVBoxLayout

from pcgviewer import wording
from pcgviewer.audio.exam import Exam
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.guided_exam import GuidedExam
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.widgets.controls import action_button, described, label, set_tone
from pcgviewer.live import hands_free
from pcgviewer.model.recording import SITE_NAMES, Site

SITE_LANDMARKS: dict[Site, str] = {
    "AV": "the second intercostal space, right of the sternum",
    "PV": "the second intercostal space, left of the sternum",
    "TV": "the fourth intercostal space, left of the sternum",
    "MV": "the fifth intercostal space, in the left midclavicular line",
}
WHERE_TO_SWITCH_OFF = {
    "win32": "In Windows, open Settings > System > Sound, choose the input, and set Audio enhancements to Off.",
    "darwin": "In macOS, open Control Centre while listening, and set Mic Mode to Standard or Wide Spectrum.",
}.get(sys.platform, "Choose the stethoscope itself as the input, and not an echo-cancelled or noise-reduced copy.")
NO_CONTACT = "Noise may be hiding it. Ask for quiet and move the chestpiece a little, or press Record or Skip."


class Prompt(NamedTuple):
    title: str
    advice: str
    tone: wording.Tone = ""


class ExamPrompt(QFrame):
    """Large, since it is read from the bedside."""

    def __init__(self, workspace: Workspace, session: Session, guide: GuidedExam) -> None:
        super().__init__()
        self._session, self._guide = session, guide
        self.setObjectName("message")
        self.title, self.advice = label(wrap=True), label(wrap=True)
        self.title.setStyleSheet("font-size: 16pt; font-weight: 600;")
        self.beats = described(QProgressBar(), "Good beats", "How many good beats this take has")
        self.beats.setTextVisible(False)
        self.beats.setFixedWidth(200)
        self.keep_button = action_button(workspace.actions["listen.keep_failed"], "Keep it anyway")
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(self.title)
        words.addWidget(self.advice)
        row = QHBoxLayout(self)
        row.setContentsMargins(16, 6, 12, 8)
        row.addLayout(words, 1)
        row.addWidget(self.beats)
        row.addWidget(self.keep_button)
        for signal in (guide.changed, session.polled, session.changed):
            signal.connect(self._show)
        self.hide()

    def _show(self) -> None:
        exam, recording = self._guide.exam, self._session.take is not None
        self.setVisible(exam is not None)
        if exam is None:
            return
        prompt = self._prompt(exam)
        self.title.setText(prompt.title)
        self.advice.setText(prompt.advice)
        set_tone(self.title, prompt.tone)
        self.beats.setVisible(recording)
        self.keep_button.setVisible(self._guide.between_takes and exam.site in exam.failed)

    def _prompt(self, exam: Exam) -> Prompt:
        guide, status, site = self._guide, self._session.status, exam.site
        if site is None:
            left = [SITE_NAMES[each].lower() for each in SITE_LANDMARKS if each not in exam.takes]
            title = f"No good take: {', '.join(left)}" if left else "Every site has its take"
            advice = "Press Finish to read the patient, or click a site to record it."
            return Prompt(title, advice, "warning" if left else "")
        name, automatic = SITE_NAMES[site], guide.hands_free and not guide.halted
        if self._session.take:
            beats, enough = guide.pacing.good_beats(status), hands_free.ENOUGH_BEATS
            self.beats.setMaximum(enough)
            self.beats.setValue(min(beats, enough))
            ending = "It stops by itself." if automatic else f"Press Stop at about {enough}."
            return Prompt(f"{name}: recording, {wording.counted(beats, 'good beat')}", f"Hold still. {ending}")
        if guide.checking:
            return Prompt(f"{name}: checking the take…", "One moment.")
        lift = automatic and guide.pacing.must_lift(status)
        if site in exam.failed:
            again = "Lift the chestpiece for 3 s, then put it back." if lift else "It starts again by itself."
            advice = f"{exam.failed[site].fault} {again if automatic else 'Press Record to try again.'}"
            return Prompt(f"Retake {name.lower()}", advice, "warning")
        if lift:
            return Prompt(f"Lift the chestpiece. Next: {name.lower()}", "Keep it off the chest until this changes.")
        if automatic and guide.pacing.overdue(status):
            return Prompt(f"{name}: no clear heartbeat yet", NO_CONTACT, "warning")
        starting = "Recording starts by itself." if automatic else "Then press Record."
        return Prompt(name, f"Put the chestpiece on {SITE_LANDMARKS[site]}. {starting}")


class SignalWarnings(QFrame):
    """They say nothing of the heart, so blind mode shows them too."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("message")
        self.setProperty("level", "warning")
        self.words = described(label(wrap=True), "Signal warnings", "What was done to the sound before it came here")
        row = QHBoxLayout(self)
        row.setContentsMargins(16, 6, 12, 6)
        row.addWidget(self.words)
        session.polled.connect(self._show)
        session.changed.connect(self._show)
        self.hide()

    def _show(self) -> None:
        warnings = self._session.status.warnings
        lines = [wording.SIGNAL_WARNINGS[warning] for warning in warnings]
        if {"gain control", "gated"} & set(warnings):
            lines.append(WHERE_TO_SWITCH_OFF)
        self.words.setText("\n".join(lines))
        self.setVisible(bool(lines))
