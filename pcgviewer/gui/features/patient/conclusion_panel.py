"""The visit's conclusion: findings that the program drafts, the person's own words and choices, and their signature."""

from collections.abc import Mapping
from functools import partial
from typing import get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.choosers import Chooser
from pcgviewer.gui.core.text_field import TextBox, TextField
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import (
    action_button,
    described,
    keep_room,
    label,
    plain_tip,
    set_enabled,
    set_text,
    set_tone,
)
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.letter import FollowUpInterval, Plan, Recommendation, Urgency
from pcgviewer.visits.plan import with_step
from pcgviewer.visits.work import SIGNED

_RECOMMENDATIONS = {"none": "None", "echo": "Echo", "ecg": "ECG", "follow-up": "Follow-up", "repeat": "Repeat"}
_URGENCIES = {None: "Urgency", **{each: each.capitalize() for each in get_args(Urgency)}}
_INTERVALS = {None: "Follow-up in", **{each: f"In {each}" for each in get_args(FollowUpInterval)}}


class ConclusionPanel(QWidget):
    """``footer`` holds the person's words, choices and signature. It is placed apart, and never scrolls."""

    def __init__(self, workspace: Workspace, open_visit: OpenVisit) -> None:
        super().__init__()
        self._workspace, self._visits, self._open = workspace, workspace.visits, open_visit
        self._plan = Plan()
        tips = {each: f"Conclude: {each} (Ctrl+{key})" for key, each in enumerate(wording.CATEGORIES, 4)}
        self.category = Chips("Conclusion", wording.CATEGORIES | {"innocent murmur": "Innocent"}, tips)
        tip = "Drafted from what you accept and describe. To change it, change the findings"
        self.findings = described(label(wrap=True), "Findings", tip)
        self.findings.setObjectName("drafted")
        self.findings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.findings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.remarks = TextBox(
            workspace, "Your own words", "Printed after the findings", partial(self._type, "remarks")
        )
        self.diagnosis = TextField(workspace, "Diagnosis", "In your own words", partial(self._type, "diagnosis"))
        self.recommendation = Chips("Recommendation", _RECOMMENDATIONS, wording.RECOMMENDATIONS)
        self.urgency = self._chooser("urgency", "How soon the echo or the ECG is needed", _URGENCIES)
        self.interval = self._chooser("interval", "The time until the follow-up", _INTERVALS)
        tip = "Let the conclusion and the recommendation follow the findings again. Your words stay"
        self.redraft = described(QToolButton(), "Back to the draft", tip)
        self.redraft.setText("Back to the draft")
        self.redraft.setObjectName("chip")
        self.redraft.clicked.connect(workspace.actions["patient.redraft"].trigger)
        self.status = label(role="small", wrap=True)
        self.amend = action_button(workspace.actions["patient.amend"], "Amend…")
        self.sign = action_button(workspace.actions["patient.sign"], primary=True)
        self.footer = QFrame()
        self.footer.setObjectName("footer")
        self._lay_out()

        self.category.clicked.connect(lambda value, _: self._visits.conclude(f"Conclude: {value}", category=value))
        self.recommendation.clicked.connect(self._recommend)
        for button in (self.redraft, self.amend, self.sign):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        open_visit.changed.connect(self._show)

    def _chooser(self, field: str, tip: str, options: Mapping[str | None, str]) -> Chooser[str | None]:
        def current() -> str | None:
            return getattr(self._plan, field)  # type: ignore[no-any-return]

        def choose(value: str | None) -> None:
            self._visits.conclude(f"Set the {field}", recommendations=self._plan.steps, **{field: value})

        chooser = Chooser(field.capitalize(), tip, current, choose)
        chooser.show(options)
        return chooser

    def _recommend(self, step: Recommendation, wanted: bool) -> None:
        if draft := self._open.draft:
            steps = with_step(draft.plan.steps, step, wanted=wanted)
            self._visits.conclude(f"Recommend: {', '.join(steps) or 'as drafted'}", recommendations=steps)

    def _type(self, field: str, text: str, gesture: object) -> None:
        if not self._visits.conclude(f"Edit the {field}", gesture, **{field: text}):
            self._show()

    def _show(self) -> None:
        draft, own = self._open.draft, self._visits.conclusion(self._workspace.navigator.visit_path)
        # What is signed is shown as it was frozen, whatever the machine says now.
        letter = own.signed.letter if own.signed else None
        said = letter or draft
        self._plan = plan = said.plan if said else Plan()
        findings = letter.findings if letter else wording.drafted_findings(draft) if draft else ""
        comparison = letter.comparison if letter else wording.comparison(draft) if draft else ""
        set_text(self.findings, "\n\n".join(filter(None, (findings, comparison))))
        self.remarks.show_text(letter.remarks if letter else own.remarks)
        self.diagnosis.show_text(said.diagnosis if said else own.diagnosis)
        self.category.show_chosen(said and said.category, suggested=not (letter or own.category))
        self.recommendation.show_chosen(*plan.steps, suggested=not (letter or own.recommendations))
        why_not = SIGNED if letter else "" if draft else "Wait for the recordings."
        for chips in (self.category, self.recommendation):
            set_enabled(chips, why_not)
        set_enabled(self.urgency.box, why_not or "Recommend an echo or an ECG first." * (not plan.has_tests))
        set_enabled(self.interval.box, why_not or "Recommend a follow-up first." * ("follow-up" not in plan.steps))
        self.urgency.show()
        self.interval.show()
        for field in (self.remarks, self.diagnosis):
            field.setReadOnly(bool(why_not))
        self.redraft.setVisible(not why_not and bool(own.category or own.recommendations))
        self.amend.setVisible(letter is not None)
        self.sign.setText("Go on (Ctrl+Return)" if letter else "Sign and go on (Ctrl+Return)")
        words, tone = _status(draft) if draft else (self._open.fault or "Reading the recordings…", "")
        self.status.setText(words)
        self.status.setFixedHeight((3 if letter else 2) * self.status.fontMetrics().lineSpacing())
        self.status.setToolTip(plain_tip(words))
        set_tone(self.status, "danger" if self._open.fault else tone)

    def _lay_out(self) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 6)
        column.setSpacing(4)
        column.addWidget(self.findings)
        self.remarks.setFixedHeight(42)
        keep_room(self.redraft)
        self.status.ensurePolished()
        self.status.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.sign.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        below = QVBoxLayout(self.footer)
        below.setContentsMargins(12, 3, 12, 6)
        below.setSpacing(3)
        for widgets in (
            (self.remarks,),
            (self.diagnosis,),
            (label("CONCLUSION", "heading"), self.redraft),
            (self.category,),
            (label("RECOMMENDATION", "heading"),),
            (self.recommendation,),
            (self.urgency.box, self.interval.box),
            (self.status,),
            (self.amend, self.sign),
        ):
            below.addLayout(row := QHBoxLayout())
            for each in widgets:
                row.addWidget(each)


def _status(draft: Draft) -> tuple[str, wording.Tone]:
    state = wording.signature_words(draft.own)
    if draft.visit.outgrows(draft.own):
        return f"A recording has been added since you signed. Amend the visit to sign for it too. {state}", "warning"
    if (report := draft.own.signed) and wording.names_otherwise(report.letter, draft.visit):
        named = ", ".join(
            filter(None, (report.letter.name or f"patient {report.letter.patient_id}", report.letter.facts))
        )
        return (
            f"The details have changed since signing: amend the letter if they are right. It is for {named}.",
            "danger",
        )
    if draft.own.signed:
        return state, ""
    why_not = wording.obstacle(draft) or wording.loudest_where_unheard(draft)
    caveat = wording.NORMAL_CAVEAT if draft.category == "normal" else ""
    if any(each.by_level for each in draft.murmurs):
        caveat = "The loudest site goes by the recorded level. Check it by ear."
    return f"{state or 'Draft.'} {why_not or caveat}".strip(), "warning" if why_not or state else ""
