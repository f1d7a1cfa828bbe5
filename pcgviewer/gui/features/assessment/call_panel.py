"""The person's own verdict, in the side panel above the machine's."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer.gui.core.text_field import TextField
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import described, label, set_tone
from pcgviewer.gui.widgets.murmur_editor import MurmurEditor
from pcgviewer.model.call import (
    accept_verdict,
    agreement_remark,
    change_call,
    differing_descriptors,
    only_possible_answers,
    overrules,
)
from pcgviewer.model.hedging import machine_answer
from pcgviewer.model.murmurs import described as described_murmur
from pcgviewer.model.review import Call, HeardMurmur
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_edits import another_murmur, describe
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording import headline

ANSWERS = {
    "murmur": ("present", "absent", "unknown"),
    "outcome": ("abnormal", "normal", "unsure"),
}
_STATUSES = {
    "new": "Not reviewed yet.",
    "in progress": "In progress.",
    "signed off": "Signed off.",
    "flagged": "Flagged.",
}


class CallPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("call")
        self._confirm = workspace.confirm
        self._document, self._blind = workspace.document, workspace.blind
        self.choices = {
            name: Chips(name.capitalize(), {each: each.capitalize() for each in ANSWERS[name]}) for name in ANSWERS
        }
        self.murmurs = MurmurEditor()
        self.texts = {
            name: TextField(workspace, name.capitalize(), tip, partial(self._type, name))
            for name, tip in (("diagnosis", "Your diagnosis, in your own words"), ("comment", "Your comment"))
        }
        self.remark = label(role="small", wrap=True)
        self.accept_button = described(
            QToolButton(), "Accept", "Fill what you left empty with the machine's verdict (Shift+A)"
        )
        self.accept_button.setText("Accept the machine's verdict")
        self.accept_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.accept_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.accept_button.clicked.connect(lambda: self.accept())
        self._lay_out()
        for question, choice in self.choices.items():
            choice.clicked.connect(lambda value, down, name=question: self.answer(name, value if down else None))
        self.murmurs.edited.connect(self._describe)
        self.murmurs.added.connect(self._add_murmur)
        self.murmurs.removed.connect(self._remove_murmur)
        self._document.opened.connect(lambda: self.murmurs.choose(0))
        self._document.review_changed.connect(self._show)
        self._document.analysis_changed.connect(self._show)

    @property
    def call(self) -> Call:
        return self._document.review.call if self._document.review else Call()

    @property
    def can_accept(self) -> bool:
        document = self._document
        return document.editable and document.analysis_is_current and not document.verdict_hidden

    def answer(self, field: str, value: Any) -> None:
        unseen = self._blind.unseen
        description = f"Call {field.replace('_', ' ')}: {value or 'none'}"
        if self._document.verdict_hidden:
            description += " (blind)" if unseen else " (verdict hidden, but shown before)"
        self._document.apply(description, partial(change_call, unseen=unseen, **{field: value}))

    def accept(self, then: Callable[[], object] | None = None) -> None:
        """``then`` runs afterwards, unless the person was asked whether to harden a "possible" and declined."""
        document = self._document
        if not self.can_accept or not document.analysis:
            return
        verdict = document.analysis.verdict
        hedged = only_possible_answers(self.call, verdict)

        def fill() -> None:
            description = "Accept the machine's verdict" + (", which was only possible" if hedged else "")
            filled = document.apply(description, partial(accept_verdict, verdict=verdict, harden=bool(hedged)))
            if not filled and self.call != Call():
                document.refused.emit("Your call stands. Accepting fills only what you left empty.")
            if then:
                then()

        if hedged and machine_answer(verdict) == "possibly absent":
            sentence = f"{headline(verdict)}. Accepting says that you hear no murmur yourself."
            self._confirm("Accept the verdict", sentence, "Call it absent", fill)
        elif hedged:
            subject, answer = ("a murmur", "present") if "murmur" in hedged else ("an abnormal sound", "abnormal")
            sentence = f"The machine holds {subject} only possible. Accepting would make your call “{answer}”."
            self._confirm("Accept the verdict", sentence, f"Call it {answer}", fill)
        else:
            fill()

    def _type(self, field: str, text: str, gesture: object) -> None:
        self._document.apply(f"Edit the {field}", lambda review: change_call(review, **{field: text}), gesture)  # type: ignore[arg-type]

    def _site(self) -> SiteFindings:
        """A murmur that was accepted as a finding is described here too."""
        document = self._document
        verdict = document.analysis.verdict if document.analysis and not document.verdict_hidden else None
        return SiteFindings(Take(document.path or Path()), document.review, verdict)

    def _describe(self, place: int, field: str, value: object) -> None:
        def change(murmurs: list[HeardMurmur]) -> list[HeardMurmur]:
            return [described_murmur(each, **{field: value}) if n == place else each for n, each in enumerate(murmurs)]

        self._set_murmurs(f"Describe the murmur: {field}", change)

    def _add_murmur(self) -> None:
        self._set_murmurs("Add a murmur", lambda murmurs: [*murmurs, another_murmur(murmurs)])
        self.murmurs.choose(len(self._site().murmurs) - 1)

    def _remove_murmur(self, place: int) -> None:
        self._set_murmurs("Remove a murmur", lambda murmurs: murmurs[:place] + murmurs[place + 1 :])

    def _set_murmurs(self, description: str, change: Callable[[list[HeardMurmur]], list[HeardMurmur]]) -> None:
        site, unseen = self._site(), self._blind.unseen
        self._document.apply(description, lambda _: describe(site, change(list(site.murmurs)), unseen=unseen))

    def _lay_out(self) -> None:
        questions = QGridLayout()
        questions.setSpacing(3)
        questions.setColumnStretch(1, 1)
        questions.addWidget(label("Murmur", "small"), 0, 0)
        questions.addWidget(self.choices["murmur"], 0, 1)
        questions.addWidget(self.murmurs, 1, 0, 1, 2)
        questions.addWidget(label("Outcome", "small"), 2, 0)
        questions.addWidget(self.choices["outcome"], 2, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(questions)
        for field in self.texts.values():
            column.addWidget(field)
        column.addWidget(self.accept_button)
        column.addWidget(self.remark)

    def _show(self) -> None:
        call = self.call
        for question, choice in self.choices.items():
            choice.show_chosen(getattr(call, question))
        for field, text in self.texts.items():
            text.show_text(getattr(call, field))
        for widget in (*self.choices.values(), self.murmurs, *self.texts.values()):
            widget.setEnabled(self._document.editable)
        if murmurs := self._site().murmurs:
            self.murmurs.show_murmurs(murmurs)
        self.murmurs.setVisible(bool(murmurs))
        self.accept_button.setEnabled(self.can_accept)
        self.accept_button.setVisible(not self._document.verdict_hidden)
        self._show_remark(call)

    def _show_remark(self, call: Call) -> None:
        document = self._document
        verdict = document.analysis.verdict if document.analysis and not document.verdict_hidden else None
        differs = verdict is not None and (overrules(call, verdict) or differing_descriptors(call, verdict))
        remarks = [_STATUSES[document.review.status]] if document.review else []
        if document.verdict_hidden:
            remarks.append("Blind: give murmur and outcome to see the machine's verdict.")
            if not self._blind.unseen and not call.blind:
                remarks.append("You have seen it before, so this call will not count as blind.")
        elif call.blind:
            remarks.append("Given blind.")
        if verdict and (agreement := agreement_remark(call, verdict)):
            remarks.append(agreement)
        self.remark.setText(" ".join(remarks))
        set_tone(self.remark, "warning" if differs else "")
