"""The visit's conclusion: drafted by the program, the person's to edit, and signed by them."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPlainTextEdit, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.reading import Reading
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import action_button, described, label, set_text, set_tone
from pcgviewer.visits.clinic import MAX_TEXT_LENGTH
from pcgviewer.visits.draft import StandingConclusion
from pcgviewer.visits.patient import VisitKey
from pcgviewer.visits.signing import obstacle

TYPING_PAUSE_MS = 1000
_RECOMMENDATIONS = {"none": "None", "follow-up": "Follow-up", "echo": "Echo", "repeat": "Repeat"}


class ConclusionPanel(QWidget):
    done_typing = Signal()

    def __init__(self, workspace: Workspace, reading: Reading) -> None:
        super().__init__()
        self._workspace, self._reading = workspace, reading
        self._typed: dict[str, str] = {}
        self._typed_for: VisitKey | None = None
        self._showing = False
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.save_typing)
        tips = {each: f"Conclude: {each} (Ctrl+{key})" for key, each in enumerate(wording.CATEGORIES, 1)}
        self.category = Chips("Conclusion", wording.CATEGORIES, tips, columns=2)
        self.impression = described(QPlainTextEdit(), "Impression", "Drafted from the findings, until you change it")
        self.impression.setTabChangesFocus(True)
        self.impression.setMinimumHeight(70)
        self.diagnosis = described(QLineEdit(maxLength=MAX_TEXT_LENGTH), "Diagnosis", "In your own words")
        self.diagnosis.setPlaceholderText("Diagnosis")
        self.recommendation = Chips("Recommendation", _RECOMMENDATIONS, wording.RECOMMENDATIONS)
        self.redraft = described(QToolButton(), "Back to the draft", "Drop your own words and choices for the draft's")
        self.redraft.setText("Back to the draft")
        self.redraft.setObjectName("chip")
        self.redraft.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.redraft.clicked.connect(workspace.actions["patient.redraft"].trigger)
        self.status = label(role="small", wrap=True)
        self.accept_all = action_button(workspace.actions["patient.accept"], "Accept all findings (Shift+A)")
        self.sign = action_button(workspace.actions["patient.sign"], primary=True)
        self._lay_out()

        self.category.clicked.connect(lambda value, _: workspace.actions[f"patient.conclude.{value}"].trigger())
        self.recommendation.clicked.connect(lambda value, _: self._choose_recommendation(value))
        self.impression.textChanged.connect(lambda: self._type("impression", self.impression.toPlainText()))
        self.diagnosis.textEdited.connect(lambda text: self._type("diagnosis", text))
        for field in (self.impression, self.diagnosis):
            field.installEventFilter(self)
        for button in (self.accept_all, self.sign):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        workspace.document.closing.connect(self.save_typing)
        workspace.patients.exam_leaving.connect(self.save_typing)
        reading.changed.connect(self._show)

    def save_typing(self) -> bool:
        """Says whether all that was typed is saved. What is not stays in its field."""
        self._pause.stop()
        if self._typed and self._typed_for and (typed := dict(self._typed)):
            save = partial(self._reading.conclude, f"Edit the {wording.listed(typed)}", self._typed_for, **typed)
            if not (save() or save()):  # the first is refused if a colleague has saved the visit, which is then read
                return False
            self._typed = {}
            self._show()
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.save_typing()
        leaving = (Qt.Key.Key_Escape, *((Qt.Key.Key_Return, Qt.Key.Key_Enter) if watched is self.diagnosis else ()))
        if (
            isinstance(event, QKeyEvent)
            and event.key() in leaving
            and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self.done_typing.emit()
            return True
        return False

    def _type(self, field: str, text: str) -> None:
        if not self._showing and (visit := self._reading.visit):
            self._typed[field], self._typed_for = text, visit.key
            self._pause.start()

    def _choose_recommendation(self, recommendation: str) -> None:
        if visit := self._reading.visit:
            self._reading.conclude(f"Recommend: {recommendation}", visit.key, recommendation=recommendation)

    def _show(self) -> None:
        visit, conclusion = self._reading.visit, self._reading.conclusion
        if not visit or visit.key != self._typed_for:
            self._typed = {}
        self._showing = True
        impression, diagnosis = (conclusion.impression, conclusion.diagnosis) if conclusion else ("", "")
        if "impression" not in self._typed and impression != self.impression.toPlainText():
            self.impression.setPlainText(impression)
        if "diagnosis" not in self._typed and diagnosis != self.diagnosis.text():
            self.diagnosis.setText(diagnosis)
        self._showing = False
        self.category.show_chosen(conclusion and conclusion.category)
        self.recommendation.show_chosen(conclusion and conclusion.recommendation)
        for widget in (self.category, self.impression, self.diagnosis, self.recommendation):
            widget.setEnabled(conclusion is not None)
        own = visit.conclusion_by(self._workspace.opener.reviewer) if visit else None
        signed = bool(conclusion and conclusion.signed_at)
        self.redraft.setVisible(bool(conclusion and own and own.edited) and not signed)
        self.accept_all.setVisible(not signed and any(site.undecided for site in self._reading.sites.values()))
        self.sign.setText("Go on (Ctrl+Return)" if signed else "Sign and go on (Ctrl+Return)")
        words, tone = _status(conclusion) if conclusion else (self._reading.fault or "Reading the recordings…", "")
        set_text(self.status, words)
        set_tone(self.status, "danger" if self._reading.fault else tone)

    def _lay_out(self) -> None:
        heading, column = QHBoxLayout(), QVBoxLayout(self)
        heading.addWidget(label("CONCLUSION", "heading"), 1)
        heading.addWidget(self.redraft)
        column.setContentsMargins(12, 8, 12, 10)
        column.setSpacing(5)
        column.addLayout(heading)
        column.addWidget(self.category)
        column.addWidget(self.impression, 1)
        column.addWidget(self.diagnosis)
        for widget in (
            label("RECOMMENDATION", "heading"),
            self.recommendation,
            self.status,
            self.accept_all,
            self.sign,
        ):
            column.addWidget(widget)


def _status(conclusion: StandingConclusion) -> tuple[str, wording.Tone]:
    if conclusion.signed_at:
        return f"Signed by {conclusion.reviewer}, {conclusion.signed_at[:16].replace('T', ' ')}.", "good"
    state = "Changed since you signed it, so it is a draft again." if conclusion.lapsed else "Draft."
    why_not = obstacle(conclusion)
    caveat = wording.NORMAL_CAVEAT if conclusion.category == "normal" else ""
    if any(each.by_level for each in conclusion.murmurs):
        caveat = "The loudest site goes by the recorded level. Check it by ear."
    return f"{state} {why_not or caveat}".strip(), "warning" if why_not or conclusion.lapsed else ""
